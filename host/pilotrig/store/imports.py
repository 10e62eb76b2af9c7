"""The files that were imported, and withdrawing one.

An import holds every value of its file, also those that an earlier file had brought already.
A value stays for as long as one import holds it.
"""

import time
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from pilotrig.store.database import Database
from pilotrig.store.measurements import trim_holdings

STEP = 100_000  # values written or deleted at a time, so that a logger never waits long
PAUSE_S = 0.11  # between steps: a program that waits for SQLite's lock tries every 0.1 s

Runs = list[tuple[int, int]]  # of the ids of measurements: the first and the last of each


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
    runs: Runs


def listed(database: Database, rig_id: int | None = None) -> list[Import]:
    rows = database.rows(
        "SELECT i.id, rigs.name, file, digest, part, time FROM imports AS i"
        " JOIN rigs ON rigs.id = rig_id WHERE state = 'done' AND (?1 IS NULL OR rig_id = ?1)"
        " ORDER BY i.id",
        rig_id,
    )
    return [
        Import(id, rig, Source(*source), when, _runs(database, "import_id = ?", id))
        for id, rig, *source, when in list(rows)
    ]


def _runs(database: Database, where: str, number: int) -> Runs:
    sql = f"SELECT first_id, last_id FROM holdings WHERE {where} ORDER BY first_id"
    return list(database.rows(sql, number))


def without(runs: Runs, others: Iterable[tuple[int, int]]) -> Runs:
    """The parts of rising runs that lie in none of the others."""
    left, ahead = [], sorted(others, reverse=True)
    for first, last in runs:
        while ahead and ahead[-1][0] <= last:
            start, end = ahead[-1]
            left += [(first, start - 1)] * (first < start)
            first = max(first, end + 1)
            if end > last:
                break
            ahead.pop()
        left += [(first, last)] * (first <= last)
    return left


def select(database: Database, columns: str, runs: Runs) -> Iterator[Any]:
    """One query of the measurements for each run."""
    for run in runs:
        yield from database.rows(
            f"SELECT {columns} FROM measurements WHERE id BETWEEN ? AND ?", *run
        )


def count(database: Database, runs: Runs) -> int:
    """It may be less than their length, as a value that was contradicted leaves a hole."""
    return sum(found for (found,) in select(database, "count(*)", runs))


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
            own, room = _runs(database, "import_id = ?", number), STEP
            taken = []
            for first, last in own:
                if room > 0:
                    taken.append((first, min(last, first + room - 1)))
                    room -= last - first + 1
            for run in without(taken, _runs(database, "import_id != ?", number)):
                database.run("DELETE FROM measurements WHERE id BETWEEN ? AND ?", *run)
                removed += database.value("SELECT changes()")
            database.run("DELETE FROM holdings WHERE import_id = ?", number)
            for run in (left := without(own, taken)):
                hold(database, number, *run)
            if not (more := bool(left)):
                end(database, number, "withdrawn")
            trim_holdings(database)
        time.sleep(PAUSE_S * more)
    return removed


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
