"""The virtual rig: the unchanged firmware on the plant model, with ports to connect to."""
