"""How far each rig's journal had come at its last visits.

A visit is one more destination that is told the news, so this needs no table of its own. It goes
by record numbers, because a logger may collect between visits and a clock may be wrong.
"""

from typing import NamedTuple

from pilotrig.store import deliveries
from pilotrig.store.database import Database

_DESTINATION = "visit"


class Bookmark(NamedTuple):
    journal: int  # as in `read.Entry`
    seq: int
    time: int | None  # by the rig's clock


def last_two(database: Database, rig_id: int) -> tuple[Bookmark | None, Bookmark | None]:
    """The visit before the last, and the last."""
    stored = deliveries.load(database, _subject(rig_id), _DESTINATION) or (None, None)
    before, last = (Bookmark(*each) if each else None for each in stored)
    return before, last


def save(database: Database, rig_id: int, before: Bookmark | None, last: Bookmark) -> None:
    deliveries.save(database, _subject(rig_id), _DESTINATION, (before, last))


def _subject(rig_id: int) -> str:
    return f"rig {rig_id}"
