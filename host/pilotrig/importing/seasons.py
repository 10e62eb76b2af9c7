"""Tells from a log's own times that its clock followed summer time, whatever its header says."""

from collections import Counter
from collections.abc import Callable, Sequence
from datetime import timedelta, tzinfo
from itertools import pairwise
from typing import NamedTuple

from pilotrig.importing.zones import EPOCH

HOUR_S = 3600
MIN_REGULAR_ROWS = 10  # a step apart, for a log to count as regular


class Jump(NamedTuple):
    """Between two rows of a regular log, the clock gained or lost an hour."""

    place: str
    before: int  # the clock's readings, in seconds since 1970
    after: int
    gained_s: int

    def __str__(self) -> str:
        direction = "forward" if self.gained_s > 0 else "back"
        return f"the clock goes {direction} an hour in {self.place}, as if it followed summer time"

    def is_explained_by(self, zone: tzinfo) -> bool:
        before = zone.utcoffset(EPOCH + timedelta(seconds=self.before))
        after = zone.utcoffset((EPOCH + timedelta(seconds=self.after)).replace(fold=1))
        return (after or timedelta()) - (before or timedelta()) == timedelta(seconds=self.gained_s)


def jumps_in(readings: Sequence[int], place: Callable[[int], str]) -> list[Jump]:
    steps = [b - a for a, b in pairwise(readings)]
    interval, count = max(Counter(steps).items(), key=lambda each: each[1], default=(0, 0))
    if not 0 < abs(interval) <= HOUR_S or count < MIN_REGULAR_ROWS:
        return []
    found = []
    for at, step in enumerate(steps):
        if abs(step - interval) == HOUR_S:
            earlier, later = (at, at + 1) if interval > 0 else (at + 1, at)
            gained = step - interval if interval > 0 else interval - step
            found.append(Jump(place(at + 1), readings[earlier], readings[later], gained))
    return found
