"""Orders to a rig from afar: acknowledge, mode, refill, nitrate and note."""
