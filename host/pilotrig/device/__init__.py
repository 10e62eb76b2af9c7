"""A board on USB: flashing it, the terminal, and what fits it."""
