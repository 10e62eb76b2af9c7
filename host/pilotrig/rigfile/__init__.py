"""Reading, writing and checking rig files, and the index of the recipes."""
