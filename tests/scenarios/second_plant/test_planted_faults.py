"""Each check of the search can fail, and the plant under it keeps its own rules.

The controller here is a stand-in that obeys its floats and notices nothing.
"""

import pytest

from tests.scenarios.second_plant.build import DAY, HOUR, MINUTE, SECOND, well_built
from tests.scenarios.second_plant.cabinet import Cabinet, recipe
from tests.scenarios.second_plant.checks import judge
from tests.scenarios.second_plant.faults import FAULTS, UNSEEN
from tests.scenarios.second_plant.field import Field
from tests.scenarios.second_plant.stories import STATES, Fault, Story, play

DOSE_MS = 227 * SECOND  # 189 mL at 50 mL/min


class Naive(Cabinet):
    def __init__(self, healthy=lambda now: True):
        super().__init__(recipe())
        self.healthy = healthy
        self.now = self.dose_until = 0
        self.emptying = False

    def step(self, dt_ms, active):
        self.now += dt_ms
        if "low" in active:
            self.emptying = False
        elif "high" in active and not self.emptying:
            self.emptying, self.dose_until = True, self.now + DOSE_MS
        dosing = self.now < self.dose_until
        relays = {
            "influent": not self.emptying and not active & {"sump_low", "high"},
            "effluent": self.emptying,
            "blower": self.now % HOUR < 5 * MINUTE,
            "carbon": dosing,
            "guard": dosing,
            "healthy": self.healthy(self.now),
        }
        wake_ms = 5 * MINUTE - self.now % (5 * MINUTE)
        if dosing:
            wake_ms = min(wake_ms, self.dose_until - self.now)
        return frozenset(name for name, closed in relays.items() if closed), wake_ms


def story_of(name, size=None, lasts_ms=5 * DAY, state="filling"):
    return Story(1, (Fault(name, size, lasts_ms),), state=state, into_state_ms=MINUTE)


def failed_checks(story, cabinet, excused=False):
    findings = judge(story, play(story, cabinet), Naive)
    return {finding.check for finding in findings if finding.excused == excused}


@pytest.mark.parametrize(
    ("fault", "size", "checks"),
    [
        ("ack:cut", None, set()),
        ("floats:iced", None, {"spill", "water"}),
        ("influent:dead", None, {"water"}),
        ("sump_low:stuck_on", None, {"water"}),
        ("sump_low:stuck_off", None, {"air"}),
        ("floats:slipped", 0.5, {"dose"}),
        ("carbon:dead", None, {"dose"}),
        ("blower:dead", None, {"mixing"}),
    ],
)
def test_a_rig_that_notices_nothing_fails_the_check_for_its_fault(fault, size, checks):
    assert failed_checks(story_of(fault, size), Naive()) == checks


def test_a_call_answers_for_lost_water_but_not_for_a_spill():
    assert failed_checks(story_of("floats:iced"), Naive(lambda now: False)) == {"spill"}


def test_a_call_that_comes_on_the_third_day_is_too_late():
    story = story_of("influent:dead", lasts_ms=3 * DAY)
    began = play(story, Naive()).faults[0].start
    assert failed_checks(story, Naive(lambda now: now < began + 47 * HOUR)) == set()
    assert failed_checks(story, Naive(lambda now: now < began + 49 * HOUR)) == {"water"}


def test_a_call_does_not_answer_for_a_rig_that_then_says_it_is_well():
    story = story_of("influent:dead", lasts_ms=5 * DAY)
    assert failed_checks(story, Naive(lambda now: not DAY < now < DAY + HOUR)) == {"water"}


def test_only_a_contact_that_is_open_for_a_minute_is_a_call():
    field = Field.commissioned(1, 13, Naive())
    for seconds, calls in ((55, 0), (65, 1), (3600, 2)):
        field.cut_power(seconds * SECOND)
        field.run(2 * HOUR)
        assert len(field.calls()) == calls


def test_a_fault_that_no_part_can_see_is_excused_its_own_check_and_no_other():
    assert UNSEEN.keys() <= FAULTS.keys()
    faults = (Fault("carbon:weak", 0.5, 2 * DAY), Fault("blower:dead", None, 2 * DAY))
    assert failed_checks(Story(1, faults), Naive(), excused=True) == {"dose"}
    assert failed_checks(Story(1, faults), Naive()) == {"mixing"}


def test_the_hard_wired_float_stops_a_welded_relay_but_not_a_welded_contactor():
    def spilled(weld):
        field = Field.commissioned(1, 13, Naive())
        field.begin("effluent:dead")
        field.begin(weld)
        field.run(DAY)
        return field.meters().spilled

    assert spilled("influent:welded") == 0
    assert spilled("influent:contactor_welded") > 10_000


@pytest.mark.parametrize("state", [state for state in STATES if state != "holding"])
def test_a_fault_begins_in_the_state_that_its_story_names(state):
    story = Story(2, (Fault("ack:cut", None, MINUTE),), m3_d=3, state=state)
    assert play(story, Naive()).state == state


@pytest.mark.parametrize(
    "fault", ["floats:iced", "tank:leaks", "effluent:welded", "influent:siphons", "low:stuck_off"]
)
def test_the_plant_loses_no_water(fault):
    field = Field(well_built(2), Naive())
    plant = field.plant
    tank_l, sump_l = plant.tank_l, plant.sump_l
    field.set_inflow(20)
    field.run(5 * HOUR)
    field.begin(fault, 500)
    field.run(2 * DAY)
    seen = field.meters()
    left_l = seen.pumped_out + seen.leaked + seen.spilled
    assert plant.tank_l - tank_l == pytest.approx(seen.taken_in - left_l, abs=1)
    stayed_l = seen.arrived - seen.bypassed - seen.taken_in
    assert plant.sump_l + plant.pipe_l - sump_l == pytest.approx(stayed_l, abs=1)
