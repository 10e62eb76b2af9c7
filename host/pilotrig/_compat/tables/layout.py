"""Finding a sheet's table as release 0.1 offered it, by way of `pilotrig.importing.layout`."""

from pilotrig.importing.account import Account
from pilotrig.importing.grid import Row, Sheet
from pilotrig.importing.layout import SEARCH_ROWS, find_tables
from pilotrig.importing.renames import Renames
from pilotrig.importing.table import TIME_ROLES, Table
from pilotrig.importing.units import with_unit

__all__ = ["SEARCH_ROWS", "TIME_ROLES", "Renames", "Table", "find_table", "with_unit"]


def find_table(sheet: Sheet, renames: Renames, notes: list[str]) -> Table | None:
    """The sheet's longest table, with its rows in a list."""
    account = Account()
    tables = find_tables(sheet, renames, account)
    notes += account.all_notes()
    table = max(tables, key=lambda each: len(each.rows), default=None)
    if table:
        table.rows = list[Row](table.rows)
    return table
