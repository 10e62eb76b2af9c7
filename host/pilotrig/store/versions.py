"""Telling whether an earlier import is a version of the file in hand.

Labs send every week's results under one name, and people rename a file when they correct it. So a
version is known by the samples that the two share, and the name only decides a close case.
"""

from collections import Counter
from functools import cached_property
from itertools import chain, islice
from typing import NamedTuple

from pilotrig.store import imports
from pilotrig.store.database import Database
from pilotrig.store.imports import Import
from pilotrig.store.incoming import DAY_S, Incoming
from pilotrig.store.measurements import COLUMNS, Measurement, from_row

MAX_EXAMINED = 500  # of an import's values, evenly spread
MISDATED_S = 300 * DAY_S  # a row that far from a file's period has a wrong year


class Match(NamedTuple):
    stored: Measurement
    new: Measurement | None  # what the file has in its place, perhaps at another point or time
    shared: bool  # the file has its sample, if only with an empty cell


class ImportOverlap:
    """How one earlier import stands to the incoming file."""

    def __init__(self, database: Database, earlier: Import, incoming: Incoming) -> None:
        self.earlier, self._incoming = earlier, incoming
        self._series = {(series.point, series.parameter) for series in incoming.series}
        self.same_name = earlier.source.file == incoming.source.file
        self.same_bytes = earlier.source[1:] == incoming.source[1:]
        incoming.index_samples()
        self._size = sum(last - first + 1 for first, last in earlier.runs)
        ids = chain.from_iterable(range(first, last + 1) for first, last in earlier.runs)
        examined = [(id, id) for id in islice(ids, 0, None, self._size // MAX_EXAMINED + 1)]
        rows = list(imports.select(database, COLUMNS, examined))
        self._matches = [self.match(from_row(row)) for row in rows]
        self.share = sum(match.shared for match in self._matches) / (len(self._matches) or 1)

    def match(self, stored: Measurement) -> Match:
        times = self._incoming.times_like(stored)
        found = [new for time in times for new in self._incoming.at(time)]
        in_series = [new for new in found if _series(new) == _series(stored)]
        in_series.sort(key=lambda new: new.time != stored.time)
        renamed = [new for new in found if _result(new) == _result(stored)]
        renamed.sort(key=lambda new: new.parameter != stored.parameter)
        new = next(iter(in_series + renamed), None)
        return Match(stored, new, bool(new or (times and _series(stored) in self._series)))

    @cached_property
    def is_version(self) -> bool:
        if self.same_bytes:
            return True
        no_larger = self._incoming.count <= self._size
        enough = self.share > 1 / 2 or (self.same_name and no_larger and self.share >= 1 / 3)
        return enough and not self._has_other_series() and not self._has_other_period()

    def moved(self) -> Match | None:
        """A sample that was stored under another time, by another zone or order of dates."""
        moved = (
            match
            for match in self._matches
            if match.new and _series(match.new) == _series(match.stored)
            if match.new.time != match.stored.time
            if match.new.written == match.stored.written or match.new.value == match.stored.value
        )
        return next(moved, None)

    @cached_property
    def shared_series(self) -> set[tuple[str, str]]:
        """The earlier import's points and parameters that the file has too, under any name."""
        held = Counter(_series(match.stored) for match in self._matches)
        found = Counter(_series(match.stored) for match in self._matches if match.new)
        return {each for each in held if each in self._series or 2 * found[each] > held[each]}

    def _has_other_series(self) -> bool:
        """Each has a point or parameter that the other lacks, as field and lab sheets do."""
        held = {_series(match.stored) for match in self._matches}
        found = {
            _series(match.new)
            for match in self._matches
            if match.new and _series(match.stored) in self.shared_series
        }
        return bool(held - self.shared_series and self._series - held - found)

    def _has_other_period(self) -> bool:
        """Each goes on past one end of the other, as downloads that overlap do."""
        first, last = self._incoming.first, self._incoming.last
        near = [m for m in self._matches if first - MISDATED_S < m.stored.time < last + MISDATED_S]
        times = [(match.new or match.stored).time for match in near]
        own = [match.stored.time for match in near if not match.shared]
        return bool(own) and (
            (min(own) < first and max(times) < last) or (max(own) > last and min(times) > first)
        )


def _series(measurement: Measurement) -> tuple[str, str]:
    return measurement.point, measurement.parameter


def _result(measurement: Measurement) -> tuple[object, ...]:
    return measurement.value, measurement.text, measurement.below_limit
