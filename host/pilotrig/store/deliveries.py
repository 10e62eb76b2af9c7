"""What the logger has passed on to each alert service and broker, kept across restarts."""

import hashlib
import json
from typing import Any

from pilotrig.store.database import Database


def load(database: Database, subject: str, destination: str) -> Any:
    sql = "SELECT state FROM deliveries WHERE subject = ? AND destination = ?"
    return json.loads(database.value(sql, subject, _digest(destination)) or "null")


def save(database: Database, subject: str, destination: str, state: object) -> None:
    sql = "INSERT OR REPLACE INTO deliveries VALUES (?, ?, ?)"
    with database.transaction():
        database.run(sql, subject, _digest(destination), json.dumps(state))


def _digest(destination: str) -> str:
    # A URL may hold a password, and databases get passed around. So short a digest gives none away.
    return hashlib.sha256(destination.encode(errors="replace")).hexdigest()[:6]
