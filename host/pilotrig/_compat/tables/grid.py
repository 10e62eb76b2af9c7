"""The names that `pilotrig.importing` had under this path in release 0.1."""

from pilotrig.importing.files import MOST_BYTES, read_sheets
from pilotrig.importing.grid import MOST_CELLS, Cell, Row, Sheet, text_of
from pilotrig.importing.workbook import MOST_UNPACKED_BYTES

__all__ = [
    "MOST_BYTES",
    "MOST_CELLS",
    "MOST_UNPACKED_BYTES",
    "Cell",
    "Row",
    "Sheet",
    "read_sheets",
    "text_of",
]
