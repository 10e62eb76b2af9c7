"""Small helpers that know nothing of rigs."""
