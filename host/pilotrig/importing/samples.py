"""Which rows of a table are samples, and at which point and time each was taken."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from pilotrig.errors import BadInput
from pilotrig.importing.account import Account
from pilotrig.importing.columns import Columns
from pilotrig.importing.grid import Cell, Row, text_of
from pilotrig.importing.numbers import has_number, is_missing
from pilotrig.importing.options import ReadOptions
from pilotrig.importing.spool import BLOCK, Spool, blocks
from pilotrig.importing.table import CONTROL
from pilotrig.importing.timing import DAY_S, TimeColumns, Times
from pilotrig.importing.words import (
    is_control,
    is_control_title,
    known_point,
    may_be_control,
    take_point,
    words,
)
from pilotrig.importing.zones import day_range

STRAY_D = 300  # days between a row and the rest of its table, from which its date is in doubt


class Sample(NamedTuple):
    place: str
    cells: list[Cell]
    point: str  # as the file names it
    written: str  # its time, likewise


class Block(NamedTuple):
    """Some samples that follow each other, with a time for each."""

    samples: list[Sample]
    times: list[int]
    day_only: list[int]


class Samples:
    def __init__(
        self, columns: Columns, options: ReadOptions, account: Account, wanted: set[str]
    ) -> None:
        """`wanted` has the words of the points that flags name, wherever in the table those are."""
        self._columns, self._account, self._wanted = columns, account, wanted
        self._options = options
        self._when = TimeColumns(columns)
        columns.find_parameter_column()
        self._start = columns.table.rows[:BLOCK]
        self._of_samples = columns.with_role("sample")
        self._point_at = self._point_columns()
        self._control_in = self._control_columns()
        self._times = Times(columns, self._when, options, account)
        self._spool = Spool(Sample._make)
        self.points: dict[str, None] = {}
        self._gather()
        if self._spool:
            self._times.settle()
            self._point_out_strays()
        self.zone = self._times.zone

    def __len__(self) -> int:
        return len(self._spool)

    def blocks(self, ranged: bool) -> Iterator[Block]:
        """If `ranged`, only those between --from and --to."""
        days = (self._options.first, self._options.last) if ranged else (None, None)
        start, end = day_range(*days, self.zone)
        days_start, days_end = day_range(*days)  # a day alone stands at midnight UTC
        for number, samples in enumerate(blocks(self._spool)):
            rows = slice(number * BLOCK, (number + 1) * BLOCK)
            block = Block(samples, list(self._times.times[rows]), list(self._times.day_only[rows]))
            if any(days):
                kept = []
                for sample, time, alone in zip(*block, strict=True):
                    first, last = (days_start, days_end) if alone else (start, end)
                    if (first is None or first <= time) and (last is None or time < last):
                        kept.append((sample, time, alone))
                    else:
                        self._account.leave_out("outside --from and --to", sample.place)
                block = Block(*([each[at] for each in kept] for at in range(3)))  # type: ignore[arg-type]
            if block.samples:
                yield block

    def _gather(self) -> None:
        """Like the date, the point may be written once for several rows."""
        when, table, name_at = self._when, self._columns.table, self._columns.name_at
        grouped = bool(self._point_at) or name_at is not None
        dated, section, own, series = None, "", "", dict[tuple[str, Cell], int]()
        for row in table.rows:
            undated, section = when.is_blank(row), table.sections.get(row.place, section)
            dated = dated if undated else row
            if self._point_at:
                own = self._point_of(row) or (own if undated else "")
            if undated and not any(has_number(c) and not is_missing(c) for c in row.cells):
                continue
            if self._control_in and self._is_control(row, own):
                self._account.leave_out(CONTROL, row.place)
                continue
            if not dated or (undated and not (grouped or when.has_clock(row))):
                raise BadInput(f"{row.place} has values but no date; add one, or remove the row")
            if undated:
                self._account.mention("no date in {places}: taken from the row above", row.place)
            if len(row.cells) < table.width:
                self._account.mention(
                    "cells lack at the end of {places}: taken as empty", row.place
                )
            point = f"{own} {section}".strip() if section and known_point(own) != section else own
            self.points[point] = None
            text, zone = when.read(dated, row)
            key = point, row.at(name_at)
            self._times.add(text, zone, series.setdefault(key, len(series)), row.place)
            self._spool.append(Sample(row.place, row.cells, point, f"{text} {zone}".rstrip()))
            if self._point_at and not point and self._columns.texts[self._point_at[-1]]:
                self._account.mention("no point is named in {places}", row.place)

    def _point_of(self, row: Row) -> str:
        if len(self._point_at) == 1:
            return text_of(row.at(self._point_at[0]))
        names = (text_of(row.at(at)) for at in self._point_at)
        return " ".join(known_point(name) or name for name in names).strip()

    def _point_columns(self) -> list[int]:
        """Best is a column of words such as "Inlet", whatever its name. A sample's name or number
        stands for its point only where the time does not tell the samples apart."""
        columns, ranked = self._columns, []
        for at in columns.with_role("", "point", "sample", "kind", "parameter", "aside"):
            role, texts = columns.roles[at], columns.texts[at]
            if at == columns.name_at or at in columns.values or not texts or columns.is_known(at):
                continue
            if at in columns.flagged and role not in ("point", "sample"):
                continue
            names = [text for text in texts[:200] if not may_be_control(text)]
            known = sum(1 for name in names if known_point(name))
            labels = role in ("point", "sample") or columns.share(at, has_number) < 0.5
            if role == "point" and at in columns.flagged:
                ranked.append((0, False, at))
            elif labels and any(words(text) in self._wanted for text in texts):
                ranked.append((1, role != "point", at))
            elif (role in ("point", "sample") and known) or known > len(names) / 2:
                ranked.append((2, role != "point", at))
            elif role == "point" or (role == "sample" and self._clashing([])):
                ranked.append((3 + (role != "point"), len(texts) == 1, at))
        chosen = [min(ranked)[-1]] if ranked else []
        for *_, at in sorted(ranked)[1:]:  # a farm, and a plot on it
            if columns.roles[at] == "point" and self._splits(chosen, at):
                chosen = sorted([*chosen, at])
        for at in chosen:
            columns.roles[at] = "where"
        return chosen

    def _splits(self, chosen: list[int], at: int) -> bool:
        """Whether another column tells apart rows that have one name in the chosen ones."""
        rows = [row for row in self._start if row.at(at) != ""]
        names = {tuple(map(row.at, chosen)) for row in rows}
        return len({tuple(map(row.at, (*chosen, at))) for row in rows}) > len(names)

    def _clashing(self, point_at: list[int]) -> int:
        """How many of the first rows these columns leave with the time and point of another."""
        key = [*self._when.all, self._columns.name_at, *point_at]
        rows = self._start
        return len(rows) - len({tuple(map(row.at, key)) for row in rows})

    def column_of_points(self) -> tuple[str, str] | None:
        """The header and a cell of a column of names that would tell replicates apart."""
        columns, clashing = self._columns, self._clashing(self._point_at)
        for at in columns.with_role("", "kind", "sample", "aside") if clashing else []:
            labels = all(text.isdigit() or not has_number(text) for text in columns.texts[at])
            few = 1 < len(columns.texts[at]) <= max(2, len(self._start) // 2)
            other = columns.is_known(at) or at in columns.values
            if labels and few and not other and not self._clashing([*self._point_at, at]):
                return columns.headers[at], columns.texts[at][0]
        return None

    def _control_columns(self) -> dict[int, bool]:
        """The columns that may mark quality control, and whether short forms count in each."""
        columns, found = self._columns, {}
        for at in columns.with_role("where", "point", "sample", "kind"):
            found[at] = True
        for at in columns.with_role("", "remark", "aside", "status", "qualifier"):
            if columns.share(at, has_number) < 0.5 and any(map(_says_control, columns.texts[at])):
                found[at] = columns.roles[at] == "" and len(columns.texts[at]) < 20  # of types
        return found

    def _is_control(self, row: Row, point: str) -> bool:
        for at, short in self._control_in.items():
            role = self._columns.roles[at]
            text = point if role == "where" else text_of(row.at(at))
            if not text or words(text) in self._wanted:
                continue
            if role in ("where", "point") and at not in self._of_samples:
                at_known_point = take_point(words(text))[0]  # MS-1 may be a monitoring station
                found = is_control(text) or bool(at_known_point and may_be_control(text))
            elif at in self._of_samples:
                found = may_be_control(text)
            elif short:
                found = may_be_control(text) or words(text) in ("dup", "duplicate", "fd", "ld")
            else:
                found = _says_control(text)
            if found:
                return True
        return False

    def _point_out_strays(self) -> None:
        """A logger that loses its clock starts again in 2000, and people mistype a year."""
        times = self._times.times
        rows_on = Counter(time // DAY_S for time in times)
        days = sorted(rows_on)
        gaps = sorted(after - before for before, after in pairwise(days))
        far = max(STRAY_D, 5 * median(gaps[:-1] or [0]))
        periods = [[days[0]]]
        for before, day in pairwise(days):
            periods += [[]] * (day - before > far)
            periods[-1].append(day)
        main = max(periods, key=lambda period: (sum(rows_on[day] for day in period), period))
        for row, time in enumerate(times if len(periods) > 1 else ()):
            if not main[0] <= time // DAY_S <= main[-1]:
                self._account.mention(
                    "some dates lie far from the rest, first {first}; they are stored. If a clock "
                    "was reset or a year mistyped, correct the file and import it with --replace",
                    self._times.place(row),
                    repr(self._spool[row].written),
                )


def _says_control(text: str) -> bool:
    """A remark may speak of a blank without being one."""
    return is_control(text) and (is_control_title(text) or len(text) <= 6)
