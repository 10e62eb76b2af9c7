"""The path that `pilotrig.importing.options` had in release 0.1."""

from pilotrig.importing.options import NO_OPTIONS, DateOrder, DecimalMark, NitrateAs, ReadOptions

__all__ = ["NO_OPTIONS", "DateOrder", "DecimalMark", "NitrateAs", "ReadOptions"]
