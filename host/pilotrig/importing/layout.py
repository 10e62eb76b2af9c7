"""Finding the tables in a sheet, past titles and remarks, and accounting for the rest of it."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import takewhile

from pilotrig.importing import in_columns
from pilotrig.importing.account import Account
from pilotrig.importing.dates import is_date
from pilotrig.importing.grid import Row, Sheet, text_of
from pilotrig.importing.in_rows import read_rows
from pilotrig.importing.instruments import instrument_of, line_of
from pilotrig.importing.numbers import is_result
from pilotrig.importing.renames import Renames
from pilotrig.importing.row_kinds import begins_control, has_data, holds_numbers, label_of
from pilotrig.importing.table import CONTROL, TIME_ROLES, Table
from pilotrig.importing.words import is_control_title
from pilotrig.importing.zones import zone_stated_in

SEARCH_ROWS = 2000  # for the next header
FOOT_ROWS = 5  # at the end of a table, for a remark on its unit
OUTSIDE = "outside any table of dated samples"

_UNIT_STATEMENT = re.compile(
    r"(?i)\b((results|values|concentrations)( \w+){0,2} in|^units?[\t:=])\W{0,2}"  # "Results in"
    r"(?P<unit>(([mµμu]g|[mµμu]mol)( ?N)?/l|ppb|ppm)( as (N|NO3)\b)?)"  # "µg/L as N"
)

Found = tuple[int, Table, int]  # a table, between the index of its first row and that of the next


def find_tables(sheet: Sheet, renames: Renames, account: Account) -> list[Table]:
    renames.instrument = instrument_of(sheet.rows[:SEARCH_ROWS])
    tables: list[Table] = []
    start, zone = 0, ("", "")
    if is_control_title(sheet.name):
        _leave_out(sheet.rows, CONTROL, account)
        return []
    while start < len(sheet.rows) and (found := _next_table(sheet, start, renames, account)):
        first, table, end = found
        above = sheet.rows[start:first]
        _leave_out_between((row for row in above if row.place != table.dated_by), account)
        zone = table.zone = next(_zones(above), zone)
        foot = sheet.rows[max(first, end - FOOT_ROWS) : end]
        table.unit = _unit_stated_in([*reversed(above), *sheet.rows[first : first + 3], *foot])
        if any(map(begins_control, sheet.rows[max(start, first - 2) : first + 1])):
            _leave_out(sheet.rows[first:end], CONTROL, account)
        else:
            tables.append(table)
        start = end
    _leave_out_between(sheet.rows.since(start), account)
    if not zone[0] and (below := next(_zones(sheet.rows[start : start + SEARCH_ROWS]), None)):
        for table in tables:
            table.zone = below
    return tables


def _unit_stated_in(rows: list[Row]) -> str:
    """As in "All results in µg/L as N"."""
    found = (_UNIT_STATEMENT.search(line_of(row)) for row in rows if len(row.filled()) <= 2)
    return next((each["unit"] for each in found if each), "")


def _zones(rows: Sequence[Row]) -> Iterator[tuple[str, str]]:
    """The zones that some rows state, from the last to the first."""
    short = (row for row in reversed(rows) if len(row.filled()) <= 3)
    stated = ((zone_stated_in(line_of(row)), row.place) for row in short)
    return (each for each in stated if each[0])


def _leave_out(rows: Iterable[Row], reason: str, account: Account) -> None:
    for row in filter(holds_numbers, rows):
        account.leave_out(reason, row.place)


def _leave_out_between(rows: Iterable[Row], account: Account) -> None:
    reason = OUTSIDE
    for row in rows:
        reason = CONTROL if begins_control(row) else reason
        _leave_out([row], reason, account)


def _next_table(sheet: Sheet, start: int, renames: Renames, account: Account) -> Found | None:
    rows = sheet.rows[start : start + SEARCH_ROWS]
    top, dated_at = next(_headers(rows, renames), (len(rows), None))
    above = rows[:top]
    dated = in_columns.row_of_dates(above, renames)
    # Above a table of samples in rows, a date is mostly that of the report or the download.
    if dated is not None and (dated_at is None or in_columns.has_results(above, renames)):
        found = _table_dated_by_title(sheet, start, above, dated, renames, account)
        if found:
            return found
        if transposed := in_columns.read_columns(above, dated, renames, account):
            first, table, end = transposed
            return start + first, table, start + end
    if dated_at is None:
        return None
    return read_rows(sheet, start, start + top, dated_at, renames, account)


def _headers(rows: list[Row], renames: Renames) -> Iterator[tuple[int, int | None]]:
    """Each row of names above a column of dates, with that column."""
    for top, row in enumerate(rows):
        filled = row.filled()
        if len(filled) < 2 or any(map(is_date, filled)) or all(map(is_result, filled[1:])):
            continue
        if renames.instrument.skips(row):
            continue
        column = _named_time(rows, top, renames)
        column = _unnamed_time(rows, top, renames) if column is None else column
        if column is not None:
            yield top, column


def _named_time(rows: list[Row], top: int, renames: Renames) -> int | None:
    """The column whose name says that the times are below it."""
    below = {
        column: [row.at(column) for row in rows[top + 1 : top + 8]]
        for column, cell in enumerate(rows[top].cells)
        if renames.role(cell) in (*TIME_ROLES, "year")
    }
    with_dates = [column for column, cells in below.items() if any(map(is_date, cells))]
    with_numbers = (column for column, cells in below.items() if any(map(is_result, cells)))
    return with_dates[0] if with_dates else next(with_numbers, None)


def _unnamed_time(rows: list[Row], top: int, renames: Renames) -> int | None:
    """Where the time column has a name that we do not know: a run of dates right below."""
    below = list(takewhile(has_data, rows[top + 1 : top + 50]))
    if not below or has_data(rows[top]) or label_of(below[0]).endswith(":"):
        return None
    if any(renames.role(cell) in (*TIME_ROLES, "processed") for cell in below[0].filled()):
        return None  # the dates run along that row
    for column in (at for at, cell in enumerate(below[0].cells) if is_date(cell)):
        cells = [row.at(column) for row in below if row.at(column) != ""]
        if sum(map(is_date, cells)) > 0.6 * len(cells):
            return column
    return None


def _table_dated_by_title(
    sheet: Sheet, start: int, rows: list[Row], dated: int, renames: Renames, account: Account
) -> Found | None:
    """One day's samples: the date stands in the title, and each row names a sampling point."""
    dates = list(in_columns.dates_in(rows[dated], renames).values())
    for top, row in enumerate(rows[: dated + 20] if len(dates) == 1 else []):
        roles = [renames.role(cell) for cell in row.filled()]
        named = "value" in roles or any(map(renames.names_parameter, row.filled()))
        if dated < top < len(rows) - 1 and named and {"point", "sample"} & set(roles):
            first, table, end = read_rows(sheet, start, start + top, None, renames, account)
            table.rows = [Row(each.place, [dates[0], *each.cells]) for each in table.rows]
            table.limits = {at + 1: limit for at, limit in table.limits.items()}
            table.headers.insert(0, text_of(rows[dated].filled()[0]))
            table.roles[0], table.dated_by = "sampled", rows[dated].place
            renames.meaning(table.headers[0])
            return first, table, end
    return None
