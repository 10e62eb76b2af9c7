"""A table that was found in a sheet, and the kinds of row that stand around one."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from pilotrig.importing.dates import is_date
from pilotrig.importing.grid import Cell, Row, text_of
from pilotrig.importing.instruments import line_of
from pilotrig.importing.numbers import is_result
from pilotrig.importing.words import is_control_title, known_point, role_of

TIME_ROLES = ("sampled", "time")
CONTROL = "quality control, such as blanks and spikes"

_NUMBER = re.compile(r"(?<![\w.])\d[\d.,]*(?!\w)")


@dataclass
class Table:
    """One header for each column and one row for each sample, however the sheet had them."""

    headers: list[str]
    rows: Sequence[Row]
    layout: str = "samples in rows"
    limits: dict[int, Cell] = field(default_factory=dict)  # detection limits, by column
    roles: dict[int, str] = field(default_factory=dict)  # of the columns that the layout settles
    sections: dict[str, str] = field(default_factory=dict)  # a point, by the place where it begins
    zone: tuple[str, str] = ("", "")  # as a line above the table names it, and that line's place
    unit: str = ""  # as such a line gives it for all results
    dated_by: str = ""  # the place of the title that has its one date
    width: int = 0  # of a text file's whole rows

    def __post_init__(self) -> None:
        seen: Counter[str] = Counter()
        for at, header in enumerate(self.headers):
            seen[header] += 1
            if not header:
                self.headers[at] = f"column {at + 1}"
            elif seen[header] > 1:
                self.headers[at] = f"{header} #{seen[header]}"


def has_data(row: Row) -> bool:
    return any(is_result(cell) or is_date(cell) for cell in row.filled())


def holds_numbers(row: Row) -> bool:
    return has_data(row) or bool(_NUMBER.search(line_of(row)))


def label_of(row: Row) -> str:
    return text_of(row.filled()[0])


def begins_control(row: Row) -> bool:
    """Whether a row is a title such as "Quality control" or "QC results: batch 12"."""
    return len(row.filled()) == 1 and is_control_title(re.split("[:(]| - ", label_of(row))[0])


def section_of(row: Row) -> str:
    """The point that a title names: "Influent", or "Site: North"."""
    filled = row.filled()
    if len(filled) == 1 and (known := known_point(label_of(row))):
        return known
    label, colon, name = " ".join(map(text_of, filled)).partition(":")
    named = len(filled) <= 2 and colon and role_of(label) == "point"
    return known_point(name) or name.strip() if named else ""
