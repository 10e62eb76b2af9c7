"""The verdicts. They rest on the plant's meters and the `healthy` contact, and on nothing else."""

import bisect
import functools
import itertools
from dataclasses import dataclass

from tests.scenarios.second_plant.build import DAY, HOUR
from tests.scenarios.second_plant.faults import (
    BLINDS_THE_SUMP_TEST,
    LOOKS_LIKE_A_DROUGHT,
    UNSEEN,
    WELDED_PUMP,
)
from tests.scenarios.second_plant.field import clock
from tests.scenarios.second_plant.stories import play

MIN_TREATED = 0.9
DOSE_TOLERANCE = 0.25
PULSE_ML = 40  # a window's edge can part one pulse from its water
MIN_MIXED = 0.5  # of the time that the rig file asks for
MAX_AIR_MS_A_DAY = 3 * HOUR


@dataclass
class Finding:
    check: str
    text: str
    excused: bool = False  # by the table of faults that no fitted part can see

    def __str__(self):
        return f"{self.check}: {self.text}"


def most_air_ms(field, span_ms=DAY):
    """The most that the influent pump drew air in any span of this length."""
    runs = field.plant.air_drawn
    starts = [start for start, _, _ in runs]
    totals = [0, *itertools.accumulate((end - start) * share for start, end, share in runs)]

    def until(time):
        begun = bisect.bisect(starts, time)
        _, end, share = runs[begun - 1]
        return begun and totals[begun] - share * max(0, end - time)

    firsts = starts + [end - span_ms for _, end, _ in runs]
    return max((until(first + span_ms) - until(first) for first in firsts), default=0)


def needed_ml_per_l(rig_file):
    carbon = rig_file["carbon"]
    return rig_file["water"]["nitrate_mg_l"] * carbon["cod_n_ratio"] / carbon["stock_g_cod_l"]


def wrong_dose(before, after, rig_file):
    """Carbon follows its water a batch later, so it may match what came in or what left.

    Water that came in earlier and has had none, as in a refilled tank, may get it now.
    """
    seen, ml_per_l = after - before, needed_ml_per_l(rig_file)
    undosed_l = before.taken_in - before.carbon_ml / ml_per_l
    owed_ml = min(max(0, undosed_l), rig_file["cycle"]["tank_l"]) * ml_per_l
    least_ml, most_ml = sorted(
        litres * ml_per_l for litres in (max(0, seen.taken_in), seen.pumped_out + seen.leaked)
    )
    if seen.carbon_ml < (1 - DOSE_TOLERANCE) * least_ml - PULSE_ML:
        return f"{seen.carbon_ml:.0f} mL of carbon for water that needs {least_ml:.0f}"
    if seen.carbon_ml > (1 + DOSE_TOLERANCE) * most_ml + owed_ml + PULSE_ML:
        return f"{seen.carbon_ml:.0f} mL of carbon for water that needs {most_ml:.0f}"
    return None


def _excused(check, faults, build):
    names = {fault.name for fault in faults}
    if check == "water" and names & {*LOOKS_LIKE_A_DROUGHT} and names & {*BLINDS_THE_SUMP_TEST}:
        return True
    rows = [(UNSEEN[fault.name], fault) for fault in faults if fault.name in UNSEEN]
    return any(check in row.excuses.split() and row.when(build, fault) for row, fault in rows)


def _spill(outcome):
    field = outcome.field
    welds = [fault.start for fault in outcome.faults if fault.name in WELDED_PUMP]
    spilled = (outcome.meters[min(welds)] if welds else field.meters()).spilled
    if spilled > 0:
        excused = _excused("spill", outcome.faults, field.plant.build)
        yield Finding("spill", f"{spilled:.0f} L went over the rim", excused)


def _air(outcome):
    air_ms = most_air_ms(outcome.field)
    if air_ms > MAX_AIR_MS_A_DAY:
        yield Finding("air", f"the influent pump drew air for {air_ms / HOUR:.1f} h in a day")


def _shortfalls(outcome, window, sound_outcome):
    rig_file = outcome.field.cabinet.rig_file
    before, after = outcome.meters[window.start], outcome.meters[window.end]
    seen = after - before
    if seen.treated < MIN_TREATED * seen.arrived:  # or no rig could have done much better
        meters = sound_outcome().meters
        sound = meters[window.end] - meters[window.start]
        if seen.treated < MIN_TREATED * sound.treated:
            yield "water", f"{seen.treated:.0f} L treated, and {sound.treated:.0f} by a sound rig"
    if text := wrong_dose(before, after, rig_file):
        yield "dose", text
    timer = rig_file["timer"]["mixing"]
    mixed = seen.mixed_ms / (window.end - window.start) / (timer["on_min"] / timer["every_min"])
    if mixed < MIN_MIXED:
        yield "mixing", f"the tank had {mixed:.0%} of its air"


def judge(story, outcome, new_cabinet=lambda: None):
    """All that went wrong in a story, with what the table of unseen faults excuses marked so."""
    field = outcome.field
    findings = [*_spill(outcome), *_air(outcome)]
    sound_outcome = functools.cache(lambda: play(story, new_cabinet(), sound=True))
    for window in outcome.windows:
        if field.calls(window.start, window.deadline):
            continue
        when = f"with no call from {clock(window.start)} to {clock(window.deadline)}"
        if not window.faults:
            when += ", after the cure"
        for check, text in _shortfalls(outcome, window, sound_outcome):
            excused = _excused(check, window.faults, field.plant.build)
            findings.append(Finding(check, f"{text}, {when}", excused))
    return findings
