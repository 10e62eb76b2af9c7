"""Gathering from the database what advice on the dose rests on."""

from collections import defaultdict

from pilotrig.analysis import advice
from pilotrig.analysis.inflow import DAY_S
from pilotrig.store import measurements, read
from pilotrig.store.database import Database
from pilotrig.store.rigs import StoredRig
from rigfw.settings.table import Settings


def advise_from(database: Database, rig: StoredRig, settings: Settings, now: int) -> advice.Advice:
    if rig.simulated:  # it may have run ahead of the calendar
        now = max(now, read.latest_time(database, rig.id) or 0)
    lab: dict[tuple[str, str], list[tuple[int, float]]] = defaultdict(list)
    for parameter in ("no3_n", "no2_n", "cod", "total_c"):
        for each in measurements.read(database, rig.id, parameter=parameter):
            if each.amount is not None:
                lab[each.point, parameter].append((each.time, each.amount))
    dosed = None
    if visit := advice.last_visit(advice.until(lab, now)):
        # A sample that is dated by its day alone was taken some hours into it.
        start, end = visit - advice.SETTLING_S, visit + DAY_S // 2
        batches = read.events(database, rig.id, start, end, kinds=["batch"])
        dosed = advice.dose_ml_per_m3(batch.fields for batch in batches)
    changes = read.events(database, rig.id, newest_first=True, kinds=["setting"])
    changed = next((c.time for c in changes if c.fields.get("key") == "carbon.cod_n_ratio"), None)
    return advice.advise(settings, lab, now, dosed, changed)
