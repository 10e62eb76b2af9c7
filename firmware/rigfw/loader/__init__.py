"""The packed firmware, and all that fits it into an RP2040."""
