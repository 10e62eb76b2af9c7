"""The level cycle: fill to the high float, empty to the low one. Begin with `cycle`."""
