"""`visit`: what happened since someone was last at the rig, and what to do today."""
