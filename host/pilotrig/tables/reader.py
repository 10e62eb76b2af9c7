"""The path that `pilotrig.importing.reader` had in release 0.1."""

from pilotrig.importing.reader import Column, Reading, read_table

__all__ = ["Column", "Reading", "read_table"]
