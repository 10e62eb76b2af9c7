"""Judges results, so that a closed `healthy` contact means that the rig does its job."""
