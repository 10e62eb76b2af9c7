"""Remote commands to a rig: acknowledge, mode, refill, nitrate and note."""
