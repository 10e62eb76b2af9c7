"""The report of a season by name, and seasons or rigs side by side."""

from collections.abc import Sequence
from dataclasses import replace

from pilotrig.store.database import Database
from pilotrig.store.rigs import StoredRig
from pilotrig.store.seasons import NamedSeason, seasons
from pilotrig.web.reading import read_history
from pilotrig.web.report import Report, make_report
from rigfw.settings.table import Settings


def season_report(
    database: Database, rig: StoredRig, settings: Settings, season: NamedSeason
) -> Report:
    history = read_history(database, rig, settings, season.start, season.end)
    return replace(make_report(history), name=season.name)


def period_report(
    database: Database, rig: StoredRig, settings: Settings, start: int | None, end: int | None
) -> Report:
    """The report of a whole log also has each of its seasons, if there are several."""
    report = make_report(read_history(database, rig, settings, start, end))
    known: Sequence[NamedSeason] = seasons(database, rig.id) if start is end is None else ()
    if len(known) < 2:
        return report
    histories = ((s.name, read_history(database, rig, settings, s.start, s.end)) for s in known)
    parts = [replace(make_report(h), name=name) for name, h in histories if h.first is not None]
    return replace(report, parts=parts)
