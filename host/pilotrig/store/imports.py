"""The files that were imported, and withdrawing one.

An import holds every value of its file, also those that an earlier file had brought already.
A value stays for as long as one import holds it.
"""

import time
from collections.abc import Iterator
from typing import NamedTuple

from pilotrig.store.database import Database
from pilotrig.store.measurements import trim_holdings

STEP = 50_000  # values written or deleted at a time, so that a logger never waits long
PAUSE_S = 0.11  # between steps: a program that waits for SQLite's lock tries every 0.1 s

HELD = "holdings CROSS JOIN measurements AS m ON m.id BETWEEN first_id AND last_id"


class Source(NamedTuple):
    """A file, and the part of it that was read."""

    file: str
    digest: str
    part: str = ""


class Import(NamedTuple):
    number: int
    rig: str
    source: Source
    time: int | None  # None for all that release 0.1 imported under this name
    values: int
    first: int
    last: int


def listed(database: Database, rig_id: int | None = None) -> list[Import]:
    rows = database.rows(
        "SELECT i.id, rigs.name, file, digest, part, i.time, count(*), min(m.time), max(m.time)"
        f" FROM imports AS i JOIN rigs ON rigs.id = i.rig_id CROSS JOIN {HELD}"
        " WHERE holdings.import_id = i.id AND state = 'done' AND (?1 IS NULL OR i.rig_id = ?1)"
        " GROUP BY i.id",
        rig_id,
    )
    return [Import(row[0], row[1], Source(*row[2:5]), *row[5:]) for row in rows]


def withdraw(database: Database, number: int) -> int:
    """Remove the values that no other import holds, and return how many those were.

    If this is cut short, the import is still listed, with the values that are left.
    """
    discard_unfinished(database)
    return _remove(database, number)


def discard_unfinished(database: Database) -> None:
    """Clear away what an import left when it was stopped halfway."""
    for (number,) in list(database.rows("SELECT id FROM imports WHERE state = 'writing'")):
        _remove(database, number)


def _remove(database: Database, number: int) -> int:
    removed, more = 0, True
    while more:
        with database.transaction():
            room = STEP
            for first, last in _shorten(database, number):
                database.run(
                    "WITH others AS MATERIALIZED"
                    " (SELECT * FROM holdings WHERE first_id <= ?2 AND last_id >= ?1)"
                    " DELETE FROM measurements WHERE id BETWEEN ?1 AND ?2 AND NOT EXISTS"
                    " (SELECT 1 FROM others WHERE measurements.id BETWEEN first_id AND last_id)",
                    *(first, last),
                )
                removed += database.value("SELECT changes()")
                if (room := room - (last - first + 1)) <= 0:
                    break
            else:
                end(database, number, "withdrawn")
                more = False
            trim_holdings(database)
        time.sleep(PAUSE_S * more)
    return removed


def _shorten(database: Database, number: int) -> Iterator[tuple[int, int]]:
    """Take runs of at most a step off an import's holdings, one by one."""
    while found := database.row(
        "SELECT first_id, last_id FROM holdings WHERE import_id = ?", number
    ):
        first, last = found[0], min(found[1], found[0] + STEP - 1)
        database.run("DELETE FROM holdings WHERE import_id = ? AND first_id = ?", number, first)
        if last < found[1]:
            hold(database, number, last + 1, found[1])
        yield first, last


def begin(database: Database, rig_id: int, source: Source) -> int:
    return database.run(
        "INSERT INTO imports (rig_id, file, digest, part, time, state)"
        " VALUES (?, ?, ?, ?, ?, 'writing')",
        *(rig_id, *source, int(time.time())),
    )


def hold(database: Database, number: int, first_id: int, last_id: int) -> None:
    database.run("INSERT INTO holdings VALUES (?, ?, ?)", number, first_id, last_id)


def end(database: Database, number: int, state: str) -> None:
    database.run("UPDATE imports SET state = ? WHERE id = ?", state, number)
    if state != "done":
        database.run("DELETE FROM holdings WHERE import_id = ?", number)


def revision(database: Database) -> tuple[object, ...]:
    """Something that changes with every step of any import or withdrawal."""
    return tuple(
        database.row(
            "SELECT count(*), total(first_id), total(last_id),"
            " (SELECT group_concat(state) FROM imports) FROM holdings"
        )
    )
