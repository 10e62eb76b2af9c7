"""The rigs in a database, with their latest settings and status."""

import json
import threading
from binascii import crc32
from dataclasses import dataclass
from typing import Any

from pilotrig.errors import BadInput, Option
from pilotrig.store.database import Database
from rigfw.base.text import did_you_mean
from rigfw.settings import document
from rigfw.settings.check import SettingsError

DEFAULT_NAME = "rig"
_checking = threading.Lock()  # the firmware loads its tables on use, and knows nothing of threads


@dataclass(frozen=True)
class StoredRig:
    id: int
    name: str
    simulated: bool
    document: str  # the latest settings document; "" if none was ever read
    status: dict[str, Any] | None  # as `rigfw.modbus.status` gives it
    seen: int | None  # when the status was read, by the host's clock

    @property
    def settings_crc(self) -> int:
        return crc32(self.document.encode())

    @property
    def settings(self) -> dict[str, dict[str, Any]]:
        """The latest settings, checked; {} if none are known."""
        try:
            with _checking:
                return document.loads(self.document.encode()) if self.document else {}
        except SettingsError as error:
            raise BadInput(
                f"{self.name} has settings that this pilotrig cannot read; upgrade it. {error}"
            ) from None


def rigs(database: Database) -> list[StoredRig]:
    return _select(database, "ORDER BY name")


def with_id(database: Database, id: int) -> StoredRig:
    return _select(database, "WHERE id = ?", id)[0]


def at_address(database: Database, address: str) -> StoredRig | None:
    """The rig that was last seen there."""
    return next(iter(_select(database, "WHERE address = ? ORDER BY seen DESC", address)), None)


def _select(database: Database, clause: str, *values: object) -> list[StoredRig]:
    sql = f"SELECT id, name, simulated, settings, status, seen FROM rigs {clause}"
    rows = database.rows(sql, *values)
    return [
        StoredRig(id, name, bool(simulated), settings, json.loads(status) if status else None, seen)
        for id, name, simulated, settings, status, seen in rows
    ]


def find_rig(database: Database, name: str | None = None, create: bool = False) -> StoredRig:
    """The rig of that name, or the only one. With `create`, an empty database gains one."""
    known = {rig.name: rig for rig in rigs(database)}
    if name in known:
        return known[name or ""]
    if name is None and len(known) == 1:
        return next(iter(known.values()))
    if create and not known:
        return add_rig(database, name or DEFAULT_NAME)
    if not known:
        raise BadInput(f"{database.path} holds no data yet; `log` or `import` some first")
    listed = ", ".join(rig.name + " (simulated)" * rig.simulated for rig in known.values())
    if name is None:
        raise BadInput(
            f"{database.path} holds several rigs; choose with ", Option("name"), f": {listed}"
        )
    hint = did_you_mean(name, known) or "."
    raise BadInput(f"{database.path} has no rig {name}{hint} It holds {listed}")


def add_rig(database: Database, name: str, simulated: bool = False) -> StoredRig:
    """A new rig. If the name is taken, it gets a number after it."""
    name = free_name(database, name)
    id = database.run("INSERT INTO rigs (name, simulated) VALUES (?, ?)", name, simulated)
    return StoredRig(id, name, simulated, "", None, None)


def free_name(database: Database, name: str) -> str:
    candidate, number = name, 1
    while database.row("SELECT 1 FROM rigs WHERE name = ?", candidate):
        number += 1
        candidate = f"{name}-{number}"
    return candidate


def save_settings(database: Database, rig_id: int, settings_document: bytes) -> None:
    text = settings_document.decode(errors="replace")
    with database.transaction():
        database.run("UPDATE rigs SET settings = ? WHERE id = ?", text, rig_id)


def save_status(database: Database, rig_id: int, status: dict[str, Any], seen: int) -> None:
    sql = "UPDATE rigs SET status = ?, seen = ? WHERE id = ?"
    with database.transaction():
        database.run(sql, json.dumps(status), seen, rig_id)
