"""A table's values as release 0.1 offered them, by way of `pilotrig.importing.cells`."""

from collections.abc import Iterator
from typing import NamedTuple

from pilotrig._compat.tables.series import Entry
from pilotrig._compat.tables.timing import Timing
from pilotrig.importing import cells, samples
from pilotrig.importing.account import Account
from pilotrig.importing.grid import Row
from pilotrig.importing.meanings import with_basis
from pilotrig.importing.table import Table
from pilotrig.importing.units import with_unit


class Sample(NamedTuple):
    row: Row
    time: int
    point: str


class Cells:
    def __init__(self, table: Table, roles: list[str], timing: Timing) -> None:
        self._notes: list[str] = []
        columns, self._samples = timing.read(self._notes)
        self._cells = cells.Cells(columns, Account())
        self.layout = self._cells.layout

    def samples(self, notes: list[str]) -> list[Sample]:
        notes += self._notes
        return [
            Sample(Row(sample.place, sample.cells), time, sample.point)
            for block in self._samples.blocks(False)
            for sample, time in zip(block.samples, block.times, strict=True)
        ]

    def entries(self, samples: list[Sample]) -> Iterator[tuple[str, Entry]]:
        """Each value under the header that names it."""
        for run in self._cells.runs(_block_of(samples)) if samples else ():
            name, unit, basis, _ = run.heading
            header = with_unit(with_basis(name, basis), unit)
            for at, *cell in zip(run.rows, run.cells, run.marks, run.limits, strict=True):
                yield header, Entry(samples[at].row.place, samples[at].time, run.point, *cell)


def _block_of(given: list[Sample]) -> samples.SampleBlock:
    rows = [samples.Sample(*each.row, each.point, "") for each in given]
    return samples.SampleBlock(rows, [each.time for each in given], [0] * len(given))
