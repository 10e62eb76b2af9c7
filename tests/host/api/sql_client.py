"""Reading the SQL views with nothing but sqlite3."""

import sqlite3
from contextlib import closing


def ask(path, sql):
    with closing(sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True)) as client:
        client.row_factory = sqlite3.Row
        return [dict(row) for row in client.execute(sql)]


def north(path, view, where="1"):
    return ask(path, f"SELECT * FROM pilotrig_{view} WHERE rig = 'north' AND {where}")
