"""`design`: sizing a pilot or a whole plant."""
