"""The times of a table as release 0.1 offered them, by way of `pilotrig.importing.timing`."""

from collections.abc import Hashable, Sequence
from datetime import UTC, tzinfo

from pilotrig.importing.account import Account
from pilotrig.importing.columns import Columns
from pilotrig.importing.grid import Row
from pilotrig.importing.options import ReadOptions
from pilotrig.importing.renames import Renames
from pilotrig.importing.samples import Samples
from pilotrig.importing.table import Table
from pilotrig.importing.timing import TimeColumns


class Timing:
    """The roles of the columns are found anew, from their headers and values."""

    def __init__(self, table: Table, roles: list[str], options: ReadOptions) -> None:
        self._table, self._options = table, options
        self._where = TimeColumns(Columns(table, Renames(options)))
        self.columns = self._where.all
        self.zone: tzinfo = UTC
        self.written: dict[int, tuple[str, bool]] = {}  # time -> its text; whether a day alone

    def is_blank(self, row: Row) -> bool:
        return self._where.is_blank(row)

    def times(self, series: Sequence[Hashable], grouped: bool, notes: list[str]) -> list[int]:
        """The Unix time of each sample."""
        return [time for block in self.read(notes)[1].blocks(False) for time in block.times]

    def read(self, notes: list[str]) -> tuple[Columns, Samples]:
        account, columns = Account(), Columns(self._table, Renames(self._options))
        samples = Samples(columns, self._options, account, set())
        notes += account.all_notes()
        self.zone = samples.zone
        for block in samples.blocks(False):
            for sample, time, alone in zip(*block, strict=True):
                self.written[time] = sample.written, bool(alone)
        return columns, samples
