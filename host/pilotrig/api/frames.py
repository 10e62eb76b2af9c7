"""Rows as pandas frames, whose columns have the same types whether or not there are rows."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from pilotrig.errors import require_extra
from pilotrig.store import read
from pilotrig.store.database import Database

if TYPE_CHECKING:
    from pandas import DataFrame

TIME, NUMBER, WHOLE, TEXT, FLAG = "time", "float64", "Int64", "string", "boolean"

_RECORD = {"time": TIME, "journal": WHOLE, "seq": WHOLE}
_DOSED = ("nitrate_mg_l", "carbon_earned_ml", "carbon_ml", "phosphorus_ml")
VIEWS = {
    "batches": {
        **_RECORD,
        "number": WHOLE,
        **dict.fromkeys(("volume_l", "fill_s", "empty_s", *_DOSED), NUMBER),
        "flags": TEXT,
    },
    "days": {
        "time": TIME,
        **dict.fromkeys(("hours", "treated_m3", "carbon_l", "phosphorus_l", "energy_kwh"), NUMBER),
    },
    "events": {
        **_RECORD,
        **dict.fromkeys(("kind", "name", "subject"), TEXT),
        "active": FLAG,
        **dict.fromkeys(("severity", "text", "fields"), TEXT),
    },
    "measurements": {
        "time": TIME,
        "day_only": FLAG,
        "point": TEXT,
        "parameter": TEXT,
        "value": NUMBER,
        "unit": TEXT,
        "below_limit": FLAG,
        "value_in_sums": NUMBER,
        "quality": TEXT,
        "bad_value": NUMBER,
        "text": TEXT,
        "source": TEXT,
        "import_id": WHOLE,
    },
}


def frame(types: Mapping[str, str], rows: Iterable[Sequence[Any]]) -> DataFrame:
    """A column of the type TIME takes Unix times, and holds datetimes in UTC."""
    require_extra("pandas", "pandas")
    import pandas

    table = pandas.DataFrame(list(rows), columns=list(types), dtype=object)
    table = table.astype({name: WHOLE if kind == TIME else kind for name, kind in types.items()})
    for name in (name for name, kind in types.items() if kind == TIME):
        table[name] = pandas.to_datetime(table[name], unit="s", utc=True).dt.as_unit("s")
    return table


def from_view(
    database: Database, view: str, rig: str, start: int | None, end: int | None
) -> DataFrame:
    return frame(VIEWS[view], read.view(database, view, rig, VIEWS[view], start, end))


def samples(database: Database, rig_id: int, start: int | None, end: int | None) -> DataFrame:
    """A column for each channel. The view has a row for each, which takes ten times the memory."""
    columns = _columns(read.channels(database, rig_id))
    types = dict(_RECORD)
    types |= {name: TEXT if unit is None else NUMBER for (_, unit), name in columns.items()}
    places = {name: at for at, name in enumerate(types)}
    rows = []
    for entry in read.samples(database, rig_id, start, end):
        row: list[Any] = [entry.time, entry.journal, entry.seq] + [None] * len(columns)
        for channel in entry.channels:
            value = entry.fields.get(channel.name)
            at = places[columns[channel.name, _unit(channel)]]
            row[at] = " ".join(value) if isinstance(value, list) else value
        rows.append(row)
    table = frame(types, rows)
    table.attrs["units"] = {name: unit for (_, unit), name in columns.items() if unit is not None}
    return table


def _unit(channel: read.StoredChannel) -> str | None:
    """None for a channel of words."""
    return channel.unit if channel.kind in ("value", "total") else None


def _columns(channels: list[read.StoredChannel]) -> dict[tuple[str, str | None], str]:
    """A channel whose unit changed has a column for each unit, so that the two never mix."""
    names = [*_RECORD, *(channel.name for channel in channels)]
    return {
        (c.name, _unit(c)): f"{c.name} ({_unit(c) or c.kind})"
        if names.count(c.name) > 1
        else c.name
        for c in channels
    }
