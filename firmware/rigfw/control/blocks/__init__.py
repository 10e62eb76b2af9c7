"""The general blocks: timer, loop, feed, sequence and the rest."""
