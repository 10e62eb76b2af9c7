"""The kinds of row that stand in and around a table."""

import re

from pilotrig.importing.dates import is_date
from pilotrig.importing.grid import Row, text_of
from pilotrig.importing.instruments import line_of
from pilotrig.importing.numbers import is_result
from pilotrig.importing.words import is_control_title, known_point, role_of

_NUMBER = re.compile(r"(?<![\w.])\d[\d.,]*(?!\w)")  # a word of its own, unlike the 3 of NO3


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
