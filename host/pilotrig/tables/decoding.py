"""The path that `pilotrig.importing.decoding` had in release 0.1."""

from pilotrig.importing.decoding import decode

__all__ = ["decode"]
