"""Which rig a controller's journal belongs to.

A journal is known by its identity, wherever it turns up. A new one goes on from the rig of the
same name, as after a wipe or a swap. When a controller moves to another rig, its journal is split
at the change of name. No choice made here overwrites a record.
"""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from pilotrig.store import rigs
from pilotrig.store.append import add_journal
from pilotrig.store.database import Database

INSTALLING_S = 86_400  # a controller that is renamed so soon after power-on was just put in


@dataclass(frozen=True)
class StoredJournal:
    id: int
    next_seq: int
    last_record: bytes


@dataclass(frozen=True)
class Sighting:
    address: str
    name: str  # "" on a blank controller
    virtual: bool
    may_have_moved: Callable[[str], bool]  # whether a rig last seen at that address may be this one
    others: frozenset[str] = frozenset()  # the addresses at which other rigs are being logged


class _Renaming(NamedTuple):
    seq: int
    old: str
    new: str


def with_identity(database: Database, identity: int) -> list[StoredJournal]:
    """Newest first. There are several only after a rollback."""
    sql = "SELECT id, next_seq, last_record FROM journals WHERE identity = ? ORDER BY id DESC"
    return [StoredJournal(*row) for row in database.rows(sql, identity)]


def begin(database: Database, identity: int, seen: Sighting) -> tuple[StoredJournal, bool]:
    """A new journal, and whether it follows an earlier one of its rig."""
    rig_id = _earlier_rig(database, seen) or _new_rig(database, seen)
    follows = database.row("SELECT 1 FROM journals WHERE rig_id = ?", rig_id) is not None
    return StoredJournal(add_journal(database, rig_id, identity, seen.name), 1, b""), follows


def rig_of(database: Database, journal: StoredJournal) -> rigs.StoredRig:
    sql = "SELECT rig_id FROM journals WHERE id = ?"
    return rigs.with_id(database, database.value(sql, journal.id))


def begun_elsewhere(database: Database, rig_id: int) -> set[int]:
    """Which of a rig's journals, counted from 1, go on from totals that are not the rig's own."""
    rows = database.rows(
        "SELECT EXISTS (SELECT 1 FROM journals WHERE identity = own.identity AND id < own.id)"
        " FROM journals AS own WHERE rig_id = ? ORDER BY id",
        rig_id,
    )
    return {number for number, (inherited,) in enumerate(rows, 1) if inherited}


def is_renamed(database: Database, journal: StoredJournal, seen: Sighting) -> bool:
    """If so, store the records up to now before calling `record_contact`."""
    name = database.value("SELECT name FROM journals WHERE id = ?", journal.id)
    return bool(name and seen.name and name != seen.name)


def record_contact(database: Database, journal: StoredJournal, seen: Sighting) -> rigs.StoredRig:
    """Note where the controller is and what it calls itself. Returns its rig."""
    rig_id, old_name = database.row("SELECT rig_id, name FROM journals WHERE id = ?", journal.id)
    if is_renamed(database, journal, seen):
        rig_id = _follow_name(database, journal, old_name, seen)
    elif seen.name and not old_name:
        rig_id = _rehome(database, journal.id, rig_id, seen)
        database.run("UPDATE journals SET name = ? WHERE id = ?", seen.name, journal.id)
    database.run("UPDATE rigs SET simulated = max(simulated, ?) WHERE id = ?", seen.virtual, rig_id)
    # While its own address is still being logged, a rig does not follow its controller away.
    if _address(database, rig_id) not in seen.others:
        database.run("UPDATE rigs SET address = ? WHERE id = ?", seen.address, rig_id)
    return rigs.with_id(database, rig_id)


def part_from_earlier_rig(
    database: Database, journal: StoredJournal, seen: Sighting
) -> rigs.StoredRig | None:
    """A replacement controller may bring records from another site, which was never logged here.

    Those go to a rig of the name that it had then, which is returned.
    """
    with database.transaction():
        rig = rig_of(database, journal)
        replaces = database.row(
            "SELECT 1 FROM journals WHERE rig_id = ? AND name = ? AND id < ?3"
            " AND identity != (SELECT identity FROM journals WHERE id = ?3)",
            *(rig.id, seen.name, journal.id),
        )
        renamings = _renamings(database, journal.id) if replaces else []
        if not renamings or renamings[0].old == seen.name:
            return None
        old_name, seq = renamings[-1].old, _start_of_push(database, journal.id, renamings[-1].seq)
        sql = "SELECT 1 FROM records WHERE journal_id = ? AND seq < ? AND kind = 'sample'"
        if not database.row(sql, journal.id, seq):
            return None
        _split(database, journal.id, seq, rig.id, seen.name)
        earlier = _named(database, old_name, seen) or rigs.add_rig(database, old_name, seen.virtual)
        sql = "UPDATE journals SET rig_id = ?, name = ? WHERE id = ?"
        database.run(sql, earlier.id, old_name, journal.id)
        return earlier


def _follow_name(database: Database, journal: StoredJournal, old_name: str, seen: Sighting) -> int:
    """Either the rig was renamed, or its controller has moved. Returns the controller's rig."""
    rig, seq = rig_of(database, journal), _renamed_at(database, journal, old_name)
    home = _named(database, seen.name, seen)
    if home and home.id != rig.id and _address(database, home.id) not in seen.others:
        home_id = home.id
    elif home != rig and _was_moved(database, journal.id, rig, seq, seen):
        home_id = rigs.add_rig(database, seen.name, seen.virtual).id
    else:
        if rigs.free_name(database, seen.name) == seen.name:
            _rename(database, rig.id, seen.name)
        database.run("UPDATE journals SET name = ? WHERE id = ?", seen.name, journal.id)
        return rig.id
    _split(database, journal.id, seq, home_id, seen.name)
    return home_id


def _was_moved(
    database: Database, journal_id: int, rig: rigs.StoredRig, seq: int, seen: Sighting
) -> bool:
    old_place, place = (
        re.sub(r"@\d+$", "", at) for at in (_address(database, rig.id), seen.address)
    )
    if old_place != place or "://" in place:  # a gateway stays at its site
        return old_place != place
    # A laptop has the same port at every site. But a controller that moves loses its power.
    boot, running_s = database.row(
        "SELECT boot, time - (SELECT min(time) FROM records WHERE journal_id = ?1"
        " AND boot = renaming.boot) FROM records AS renaming WHERE journal_id = ?1 AND seq = ?2",
        *(journal_id, seq),
    ) or (None, None)
    last_boot = (rig.status or {}).get("boot")
    return None not in (boot, last_boot) and boot != last_boot and (running_s or 0) < INSTALLING_S


def _renamed_at(database: Database, journal: StoredJournal, old_name: str) -> int:
    """The first number under the new name."""
    for renaming in reversed(_renamings(database, journal.id)):
        if renaming.old == old_name:
            return _start_of_push(database, journal.id, renaming.seq)
    # `flash` leaves no such record, but it restarts the controller.
    last_boot = (rig_of(database, journal).status or {}).get("boot")
    sql = "SELECT min(seq) FROM records WHERE journal_id = ? AND boot > ?"
    return int(database.value(sql, journal.id, last_boot) or journal.next_seq)


def _renamings(database: Database, journal_id: int) -> list[_Renaming]:
    sql = "SELECT seq, fields FROM records WHERE journal_id = ? AND kind = 'setting' ORDER BY seq"
    changes = ((seq, json.loads(fields)) for seq, fields in database.rows(sql, journal_id))
    return [_Renaming(seq, c["old"], c["new"]) for seq, c in changes if c["key"] == "rig.name"]


def _start_of_push(database: Database, journal_id: int, seq: int) -> int:
    """The first of the changes of settings that came together with record `seq`."""
    sql = "SELECT seq FROM records WHERE journal_id = ? AND seq < ? AND kind != 'setting'"
    return int(database.value(f"{sql} ORDER BY seq DESC", journal_id, seq) or 0) + 1


def _split(database: Database, journal_id: int, seq: int, rig_id: int, name: str) -> None:
    """From `seq` on, the journal goes on as a new one of that rig."""
    rest = database.run(
        "INSERT INTO journals (rig_id, identity, name, next_seq, last_record, layout_id)"
        " SELECT ?, identity, ?, next_seq, last_record, layout_id FROM journals WHERE id = ?",
        *(rig_id, name, journal_id),
    )
    for table, number in (("records", "seq"), ("gaps", "first_seq")):
        sql = f"UPDATE {table} SET journal_id = ? WHERE journal_id = ? AND {number} >= ?"
        database.run(sql, rest, journal_id, seq)
    database.run(
        "UPDATE journals SET next_seq = ?2, last_record = coalesce("
        " (SELECT raw FROM records WHERE journal_id = ?1 ORDER BY seq DESC), x'') WHERE id = ?1",
        *(journal_id, seq),
    )


def _named(database: Database, name: str, seen: Sighting) -> rigs.StoredRig | None:
    """A rehearsal never mixes with a real rig."""
    alike = (rig for rig in rigs.rigs(database) if rig.simulated == seen.virtual)
    return next((rig for rig in alike if rig.name == name), None)


def _address(database: Database, rig_id: int) -> str:
    return str(database.value("SELECT address FROM rigs WHERE id = ?", rig_id))


def _earlier_rig(database: Database, seen: Sighting) -> int | None:
    """The logged rig of that name; for a blank controller, the one at that address."""
    for id, address in database.rows(
        "SELECT rigs.id, address FROM rigs JOIN journals ON rig_id = rigs.id"
        " WHERE simulated = ?1 AND address != '' AND ?2 IN (journals.name, '')"
        " ORDER BY address = ?3 DESC, seen DESC",
        *(seen.virtual, seen.name, seen.address),
    ):
        if address == seen.address or (seen.name and seen.may_have_moved(address)):
            return int(id)
    return None


def _new_rig(database: Database, seen: Sighting) -> int:
    # Lab results may have been imported before the rig was first logged.
    id = database.value(
        "SELECT id FROM rigs WHERE name IN (?1, ?2) AND NOT simulated"
        " AND id NOT IN (SELECT rig_id FROM journals) ORDER BY name = ?1 DESC",
        *(seen.name, rigs.DEFAULT_NAME),
    )
    if id is None:
        return rigs.add_rig(database, seen.name or rigs.DEFAULT_NAME, seen.virtual).id
    if seen.name:
        _rename(database, id, seen.name)
    return int(id)


def _rehome(database: Database, journal_id: int, rig_id: int, seen: Sighting) -> int:
    """A blank controller was filed by its address alone. Now it has said who it is."""
    home = _earlier_rig(database, seen)
    if not (home or database.row("SELECT 1 FROM journals WHERE rig_id = ? AND name != ''", rig_id)):
        _rename(database, rig_id, seen.name)
        return rig_id
    home = home or _new_rig(database, seen)
    database.run("UPDATE journals SET rig_id = ? WHERE id = ?", home, journal_id)
    database.run(
        "DELETE FROM rigs WHERE id = ?1 AND NOT EXISTS (SELECT 1 FROM journals WHERE rig_id = ?1)"
        " AND NOT EXISTS (SELECT 1 FROM measurements WHERE rig_id = ?1)",
        rig_id,
    )
    return home


def _rename(database: Database, rig_id: int, name: str) -> None:
    if rigs.with_id(database, rig_id).name != name:
        database.run(
            "UPDATE rigs SET name = ? WHERE id = ?", rigs.free_name(database, name), rig_id
        )
