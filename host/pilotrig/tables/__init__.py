"""Rig files, exports and the other files that pilotrig writes.

The reading of lab and logger files is in `pilotrig.importing`. The modules here that name release
0.1 only keep the programs working that were written for it.
"""
