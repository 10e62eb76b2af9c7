"""The pilotrig firmware. It runs on MicroPython 1.24 or later, and on CPython for the host."""

import sys

__version__ = "0.3.0"

# MicroPython has no `typing`. Names needed only for annotations are imported under this flag.
TYPE_CHECKING = False

if sys.implementation.name != "micropython":
    import rigfw._compat  # noqa: F401
