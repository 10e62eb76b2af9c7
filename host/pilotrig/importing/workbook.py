"""The sheets of an xlsx workbook."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from functools import partial
from typing import IO, Any

from pilotrig.errors import BadInput, require_extra
from pilotrig.importing.grid import SAVE_AS, Cell, Progress, Row, Sheet, gather, tidy, too_large

MAX_UNPACKED_BYTES = 100_000_000

_UNCALCULATED = re.compile(
    rb'<c r="(\w+)"(?![^>]*t="str")[^>]*>'  # a cell whose result is no text,
    rb"<f>[^<]*</f>(<v ?/>|<v></v>)?</c>"  # with a formula and no value
)


def read_workbook(
    file: IO[bytes], wanted: str | None, notes: list[str], progress: Progress
) -> list[Sheet]:
    require_extra("xlsx", "openpyxl")
    import openpyxl

    try:
        _check_archive(zipfile.ZipFile(file), notes)
        with warnings.catch_warnings(action="ignore"):  # about styles and other decoration
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            pages, sheets = _chosen_pages(book.worksheets, wanted, notes), []
            for done, page in enumerate(pages):
                advance = partial(progress, "Reading", done, len(pages))
                sheets.append(Sheet(page.title, "", gather(_page_rows(page), advance)))
            return sheets
    except BadInput:
        raise
    except Exception as error:  # a damaged archive can fail in any layer of zip, XML or openpyxl
        raise BadInput(f"it is damaged, or no xlsx workbook ({error}); {SAVE_AS}") from None


def _check_archive(archive: zipfile.ZipFile, notes: list[str]) -> None:
    if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise too_large(f"{MAX_UNPACKED_BYTES // 10**6} MB unpacked")
    for name in archive.namelist():
        if name.startswith("xl/worksheets/") and (cell := _UNCALCULATED.search(archive.read(name))):
            notes.append(
                f"formulas that were never calculated, as in {cell[1].decode()}, count as empty; "
                "to include them, open the workbook and save it"
            )


def _chosen_pages(pages: list[Any], wanted: str | None, notes: list[str]) -> list[Any]:
    if wanted:
        chosen = [page for page in pages if page.title.casefold() == wanted.casefold()]
        if not chosen:
            titles = ", ".join(repr(page.title) for page in pages)
            raise BadInput(f"--sheet: it has no sheet {wanted!r}, only {titles}")
        return chosen
    for page in pages:
        if page.sheet_state != "visible":
            notes.append(f"left out the hidden sheet {page.title!r}; --sheet reads it")
    return [page for page in pages if page.sheet_state == "visible"]


def _page_rows(page: Any) -> Iterator[Row]:
    page.reset_dimensions()  # some programs state a wrong size, which would cut the table short
    for number, cells in enumerate(page.iter_rows(), 1):
        yield Row(f"row {number}", [_workbook_cell(cell) for cell in cells])


def _workbook_cell(cell: Any) -> Cell:
    value = cell.value
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, datetime):
        rounded = value + timedelta(milliseconds=500)
        return rounded.isoformat(" ", "seconds").removesuffix(" 00:00:00")
    if isinstance(value, time):
        return value.isoformat("seconds")
    if isinstance(value, int | float) and not isinstance(value, bool):
        # Some labs store the limit as a number, and show the < by the cell's format.
        if re.match(r'["\\]?<', cell.number_format or ""):
            return f"<{value:.12e}"
        return float(value)
    return "" if value is None else tidy(str(value))
