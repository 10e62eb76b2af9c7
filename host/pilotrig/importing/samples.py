"""Which rows of a table are samples, and at which point and time each was taken."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from pilotrig.errors import BadInput
from pilotrig.importing.account import Account
from pilotrig.importing.columns import Columns
from pilotrig.importing.grid import Cell, Row
from pilotrig.importing.numbers import has_number, is_missing
from pilotrig.importing.options import ReadOptions
from pilotrig.importing.point_columns import PointColumns
from pilotrig.importing.quality_control import ControlFilter
from pilotrig.importing.spool import BLOCK_ROWS, Spool, blocks
from pilotrig.importing.table import CONTROL
from pilotrig.importing.timing import DAY_S, TimeColumns, Times
from pilotrig.importing.words import known_point
from pilotrig.importing.zones import day_range

OUTLIER_DAYS = 300  # between a row and the rest of its table, from which its date is in doubt


class Sample(NamedTuple):
    place: str
    cells: list[Cell]
    point: str  # as the file names it
    written: str  # its time, likewise


class SampleBlock(NamedTuple):
    """Some samples that follow each other, with a time for each."""

    samples: list[Sample]
    times: list[int]
    day_only: list[int]


class Samples:
    def __init__(
        self, columns: Columns, options: ReadOptions, account: Account, wanted: set[str]
    ) -> None:
        """`wanted` has the words of the points that flags name, wherever in the table those are."""
        self._columns, self._account, self._options = columns, account, options
        self._when = TimeColumns(columns)
        columns.find_parameter_column()
        sample_names = columns.with_role("sample")  # before one of them becomes the point
        self._where = PointColumns(columns, self._when.all, wanted)
        self._control = ControlFilter(columns, sample_names, wanted)
        self._times = Times(columns, self._when, options, account)
        self._spool = Spool(Sample._make)
        self.points: dict[str, None] = {}
        self._series: dict[tuple[str, Cell], int] = {}  # a number for each point and parameter
        self._gather()
        if self._spool:
            self._times.settle()
            self._note_outliers()
        self.zone = self._times.zone

    def __len__(self) -> int:
        return len(self._spool)

    def blocks(self, ranged: bool) -> Iterator[SampleBlock]:
        """If `ranged`, only those between --from and --to."""
        for number, samples in enumerate(blocks(self._spool)):
            rows = slice(number * BLOCK_ROWS, (number + 1) * BLOCK_ROWS)
            block = SampleBlock(
                samples, list(self._times.times[rows]), list(self._times.day_only[rows])
            )
            if ranged and (self._options.first or self._options.last):
                block = self._in_range(block)
            if block.samples:
                yield block

    def _in_range(self, block: SampleBlock) -> SampleBlock:
        local = day_range(self._options.first, self._options.last, self.zone)
        utc = day_range(self._options.first, self._options.last)  # a day alone is at midnight UTC
        kept = SampleBlock([], [], [])
        for sample, time, day_only in zip(*block, strict=True):
            first, last = utc if day_only else local
            if (first is None or first <= time) and (last is None or time < last):
                kept.samples.append(sample)
                kept.times.append(time)
                kept.day_only.append(day_only)
            else:
                self._account.leave_out("outside --from and --to", sample.place)
        return kept

    def _gather(self) -> None:
        """Like the date, the point may be written once for several rows."""
        when, where, table = self._when, self._where, self._columns.table
        grouped = bool(where.all) or self._columns.name_at is not None
        dated, section, own = None, "", ""
        for row in table.rows:
            undated, section = when.is_blank(row), table.sections.get(row.place, section)
            dated = dated if undated else row
            if where.all:
                own = where.name_in(row) or (own if undated else "")
            if undated and not any(has_number(c) and not is_missing(c) for c in row.cells):
                continue
            if self._control.columns and self._control.matches(row, own):
                self._account.leave_out(CONTROL, row.place)
                continue
            if not dated or (undated and not (grouped or when.has_clock(row))):
                raise BadInput(f"{row.place} has values but no date; add one, or remove the row")
            point = f"{own} {section}".strip() if section and known_point(own) != section else own
            self._add(row, dated, point)

    def _add(self, row: Row, dated: Row, point: str) -> None:
        columns, mention = self._columns, self._account.mention
        if dated is not row:
            mention("no date in {places}: taken from the row above", row.place)
        if len(row.cells) < columns.table.width:
            mention("cells are missing at the end of {places}: taken as empty", row.place)
        self.points[point] = None
        text, zone = self._when.read(dated, row)
        series = self._series.setdefault((point, row.at(columns.name_at)), len(self._series))
        self._times.add(text, zone, series, row.place)
        self._spool.append(Sample(row.place, row.cells, point, f"{text} {zone}".rstrip()))
        if not point and self._where.all and columns.texts[self._where.all[-1]]:
            mention("no point is named in {places}", row.place)

    def column_of_points(self) -> tuple[str, str] | None:
        return self._where.suggestion()

    def _note_outliers(self) -> None:
        """A logger that loses its clock starts again in 2000, and people mistype a year."""
        times = self._times.times
        rows_on = Counter(time // DAY_S for time in times)
        days = sorted(rows_on)
        gaps = sorted(after - before for before, after in pairwise(days))
        far = max(OUTLIER_DAYS, 5 * median(gaps[:-1] or [0]))
        periods = [[days[0]]]
        for before, day in pairwise(days):
            periods += [[]] * (day - before > far)
            periods[-1].append(day)
        main = max(reversed(periods), key=lambda period: sum(rows_on[day] for day in period))
        for row, time in enumerate(times if len(periods) > 1 else ()):
            if not main[0] <= time // DAY_S <= main[-1]:
                self._account.mention(
                    "some dates lie far from the rest, first {first}; they are stored. If a clock "
                    "was reset or a year mistyped, correct the file and import it with --replace",
                    self._times.place(row),
                    repr(self._spool[row].written),
                )
