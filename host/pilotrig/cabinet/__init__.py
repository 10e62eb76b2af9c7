"""`wiring`: the cabinet that a rig file calls for, down to each wire, and the card for its door."""
