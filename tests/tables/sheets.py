"""Small files, and what the reader makes of them."""

from datetime import UTC, datetime

import openpyxl

from pilotrig.importing.options import ReadOptions
from pilotrig.importing.reader import read_table


def write(folder, content, name="lab.csv"):
    """Text, bytes, or for a workbook {sheet: rows}."""
    if isinstance(content, dict):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in content.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(folder / "lab.xlsx")
        return folder / "lab.xlsx"
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / name


def read(folder, content, **flags):
    return read_table(write(folder, content), ReadOptions(**flags))


def when(time):
    return f"{datetime.fromtimestamp(time, UTC):%Y-%m-%d %H:%M}".removesuffix(" 00:00")


def shown(measurement):
    """A number, "<0.5", "ND", or the text."""
    if measurement.below_limit:
        return "ND" if measurement.value is None else f"<{measurement.value:g}"
    return measurement.text if measurement.value is None else measurement.value


def results(folder, content, **flags):
    found = read(folder, content, **flags).measurements()
    rows = [(when(m.time), m.point, m.parameter, shown(m)) for m in found]
    return sorted(rows, key=lambda row: row[:3])
