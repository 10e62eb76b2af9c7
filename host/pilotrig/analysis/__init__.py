"""A season's figures, findings and comparisons: plain functions, no I/O."""
