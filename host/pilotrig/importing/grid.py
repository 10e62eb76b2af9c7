"""Sheets of cells, before anything is made of them."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from pilotrig.errors import BadInput
from pilotrig.importing.spool import BLOCK_ROWS, Spool

MAX_CELLS = 40_000_000

Cell = str | float  # only a workbook has floats; its dates become ISO text
Progress = Callable[[str, int, int], object]  # what is going on, how much is done, and of how much

SAVE_AS = "save it as CSV or xlsx"
# A terminal's colour codes, control characters, and characters of no width.
_INVISIBLE = re.compile("\x1b\\[[\\d;]*m|[\x00-\x08\x0e-\x1f\u200b\u200e\u200f\ufeff]")
_TWICE_ENCODED = re.compile("Â(?=[°µ³²])")  # UTF-8 that was read as cp1252, and saved
_KEPT_AS_TEXT = re.compile(r"=\"(.*)\"|'(?=[-+<=\d])(.*)")  # a spreadsheet's ="08" or '08


class Row(NamedTuple):
    place: str  # "line 7", for messages
    cells: list[Cell]

    def at(self, column: int | None) -> Cell:
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell != ""]


@dataclass
class Sheet:
    name: str  # "" for a text file
    separator: str  # "" for a workbook
    rows: Spool[Row]  # without the blank ones


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def no_progress(step: str, done: int, total: int) -> None:
    pass


def too_large(limit: str) -> BadInput:
    return BadInput(f"it is larger than the limit of {limit}; split it, for example by year")


def gather(rows: Iterable[Row], advance: Callable[[], object]) -> Spool[Row]:
    kept, remaining = Spool(Row._make), MAX_CELLS
    for count, row in enumerate(rows):
        remaining -= len(row.cells) or 1
        if remaining < 0:
            raise too_large(f"{MAX_CELLS:,} cells")
        if row.cells.count("") < len(row.cells):
            kept.append(row)
        if count % BLOCK_ROWS == 0:
            advance()
    return kept


def tidy(text: str) -> str:
    if "  " in text or not (text.isascii() and text.isprintable()):
        text = _TWICE_ENCODED.sub("", text)
        text = " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).split())
    text = text.strip()
    kept = _KEPT_AS_TEXT.fullmatch(text)
    return kept[1] or kept[2] or "" if kept else text
