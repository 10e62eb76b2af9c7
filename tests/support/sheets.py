"""Small files, and what the reader makes of them."""

import io
import json
from contextlib import redirect_stdout
from datetime import UTC, datetime
from functools import cache

import openpyxl
import typer

from pilotrig.cli import app
from pilotrig.importing.meanings import PARAMETERS
from pilotrig.importing.options import ReadOptions
from pilotrig.importing.reader import read_table
from pilotrig.store import measurements, rigs
from pilotrig.store.database import open_database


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


@cache
def _command():
    return typer.main.get_command(app)


def run(*args):
    """Run the command line in this process, which is quick. Returns what it prints."""
    with redirect_stdout(io.StringIO()) as printed:
        _command().main(list(map(str, args)), standalone_mode=False)
    return printed.getvalue()


def imported(path, db, *flags):
    return json.loads(run("import", path, "--db", db, "--json", *flags))


def stored(db):
    with open_database(db) as database:
        return list(measurements.read(database, rigs.find_rig(database).id))


def counting(db):
    """The stored values of known parameters that count in sums, to four figures."""
    return sorted(
        (when(m.time), m.point, m.parameter, shown(m) if m.below_limit else float(f"{m.value:.4g}"))
        for m in stored(db)
        if m.parameter in PARAMETERS and m.amount is not None
    )
