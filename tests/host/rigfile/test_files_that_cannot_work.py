"""`check` on rig files that are valid, but whose thresholds or limits stand in each other's way."""

from pathlib import Path

import pytest

from tests.host.rigfile.checking import warned
from tests.support.simulated_rig import HOUR, SimulatedRig, recipe
from tests.support.tools import pilotrig

FILES = Path(__file__).with_name("rig-files")


def transmitter(at_4ma=10_000, at_20ma=16_000, low=14_000, high=15_000, **more):
    """The drainage recipe with a level transmitter in place of two floats."""
    level = {"measures": "level", "source": "4-20ma", "analog": 1, "every_s": 1}
    level |= {"at_4ma": at_4ma, "at_20ma": at_20ma}
    values = {f"sensor__level__{key}": value for key, value in level.items()}
    for name, trips, threshold in (("low", "below", low), ("high", "above", high)):
        switch = {"input": None, "sensor": "level", "trips": trips, "threshold": threshold}
        values |= {f"switch__{name}__{key}": value for key, value in switch.items()}
    return values | more


METRES = {"sensor__level__measures": "other", "sensor__level__unit": "m"}
DOWNWARDS = METRES | {"switch__low__trips": "above", "switch__high__trips": "below"}
SEQUENCE, SERIES = {"name": "deammonification"}, {"name": "combined-cold"}
ON_A_RELAY = SERIES | {"output__influent__analog": None}


@pytest.mark.parametrize(
    ("file", "words"),
    [
        ("level-in-metres", ["sensor.level: a level is taken as litres"]),
        ("stroke-is-not-the-batch", ["are 1000 L apart"]),
        ("limits-against-timer", ["output.influent.max_on_min", "output.blower.min_off_s"]),
        ("held-by-a-switch", []),  # the file is sound: the rig must tell when it is held
    ],
)
def test_check_warns_and_the_file_still_loads(file, words):
    done = pilotrig("check", FILES / f"{file}.toml")
    warnings = [line for line in done.stderr.splitlines() if line.startswith("warning: ")]
    assert (done.returncode, bool(warnings)) == (0, bool(words))
    assert all(any(each in line for line in warnings) for each in words)


# What is wrong, how its warning begins, and the cure that the warning names.
# fmt: off
MISTAKES = [
    (transmitter(0, 250, 180, 200), "sensor.level: a level is taken as litres", transmitter()),
    (transmitter(0, 100, 80, 90), "sensor.level: a level is taken as litres", METRES),
    (transmitter(0, 2500, 1800, 2000), "cycle.batch_l: it says 1000 L, but", transmitter()),
    (transmitter(low=13_000), "cycle.batch_l: it says 1000 L", {"switch__low__threshold": 14_000}),
    (transmitter(low=14_500), "cycle.batch_l: it says 1000 L", {"cycle__batch_l": 500}),
    (transmitter(cycle__tank_l=14_000), "cycle.tank_l", {"cycle__tank_l": 15_000}),
    (transmitter(low=15_000, high=14_000), "switch.low.threshold: at 15000", transmitter()),
    (transmitter(0, 3, 0.5, 0.8) | DOWNWARDS, "switch.low.threshold: at 0.5",
     {"switch__low__threshold": 0.8, "switch__high__threshold": 0.5}),
    (transmitter(0, 3, 1.8, 2) | METRES | {"switch__low__trips": None}, "switch.low.trips",
     {"switch__low__trips": "below"}),
    (transmitter(switch__low__trips=None), "switch.low.trips", {"switch__low__trips": "below"}),
    (transmitter(switch__high__band=1200), "switch.high.band", {"switch__high__band": 50}),
    (transmitter(at_20ma=14_800), "switch.high.threshold: sensor level reads from 10000 to 14800 "
     "L, so at 15000 the switch is never active", {"sensor__level__at_20ma": 16_000}),
    (transmitter(low=1.8), "switch.low.threshold: sensor level reads", transmitter()),
    (SEQUENCE | {"switch__too_hot__threshold": 100}, "switch.too_hot.threshold",
     {"switch__too_hot__threshold": 38}),
    (SEQUENCE | {"switch__nitrite_high__threshold": None}, "switch.nitrite_high.threshold: sensor "
     "nitrite reads from 0 to 1000 mg N/L, so at 0 the switch is always",
     {"switch__nitrite_high__threshold": 30}),
    (SEQUENCE | {"switch__oxygen_high__band": 1}, "switch.oxygen_high.band",
     {"switch__oxygen_high__band": 0.8}),
    (SEQUENCE | {"loop__heating__setpoint": 90}, "loop.heating.setpoint",
     {"loop__heating__setpoint": 32}),
    ({"output__effluent__max_on_min": 20}, "output.effluent.max_on_min: each emptying runs it for "
     "24 min", {"output__effluent__max_on_min": 48}),
    ({"output__blower__max_on_min": 4}, "output.blower.max_on_min: timer.mixing",
     {"output__blower__max_on_min": 10}),
    ({"output__blower__max_on_min": 600, "timer__mixing__on_min": 60}, "output.blower.max_on_min: "
     "timer.mixing runs it without a rest", {"output__blower__max_on_min": 0}),
    ({"output__blower__min_off_s": 3500}, "output.blower.min_off_s",
     {"output__blower__min_off_s": 3300}),
    ({"output__carbon__min_off_s": 1800}, "output.carbon.min_off_s",
     {"output__carbon__min_off_s": 600}),
    ({"output__carbon__max_on_min": 1, "carbon__pump_ml_min": 12}, "output.carbon.max_on_min",
     {"output__carbon__max_on_min": 5}),
    ({"output__influent__stop_on": "low"}, "output.influent.stop_on",
     {"output__influent__stop_on": None}),
    (SERIES | {"output__influent__max_on_min": 600}, "output.influent.max_on_min: [feed]",
     {"output__influent__max_on_min": 0}),
    (SERIES | {"output__recycle__max_on_min": 600}, "output.recycle.max_on_min: [pacer.recycle]",
     {"output__recycle__max_on_min": 0}),
    (SERIES | {"output__mixer2__max_on_min": 600}, "output.mixer2.max_on_min: swing.stage2",
     {"output__mixer2__max_on_min": 0}),
    (ON_A_RELAY | {"output__influent__min_off_s": 240}, "output.influent.min_off_s: [feed]",
     {"output__influent__min_off_s": 150}),
    (SEQUENCE | {"output__influent__max_on_min": 2}, "output.influent.max_on_min: [sequence]",
     {"output__influent__max_on_min": 7}),
    (SEQUENCE | {"phase__react__end_on": None, "output__mixer__max_on_min": 30},
     "output.mixer.max_on_min: the sequence runs it for 40 min", {"output__mixer__max_on_min": 80}),
    (SEQUENCE | {"loop__heating__mode": "pi", "output__heater__min_off_s": 600},
     "output.heater.min_off_s", {"output__heater__min_off_s": 300}),
]
# fmt: on


@pytest.mark.parametrize(("values", "words", "cure"), MISTAKES, ids=[m[1][:30] for m in MISTAKES])
def test_one_mistake_gives_one_warning_and_its_cure_none(values, words, cure):
    (warning,) = warned(**values)
    assert warning.startswith(words)
    assert warned(**values | cure) == []


@pytest.mark.parametrize(
    "values",
    [
        transmitter(switch__low__band=40, switch__high__band=40),
        transmitter(0, 1500, 200, 1230),  # it hangs in the top of the tank
        transmitter(0, 3, 0.8, 0.5) | DOWNWARDS,  # it gives the distance to the water
        transmitter(16_000, 10_000),
        {"output__influent__max_on_min": 60, "output__effluent__min_off_s": 600},
        {"output__blower__max_on_min": 5},
        {"timer__mixing__on_min": 60},
        SEQUENCE | {"output__heater__max_on_min": 240, "output__effluent__max_on_min": 25},
        SEQUENCE | {"sequence__flow_l_h": 60},
        ON_A_RELAY | {"feed__flow_l_h": 500, "feed__pump_l_h": 505},
    ],
)
def test_a_sound_file_gives_no_warning(values):
    assert warned(**values) == []


@pytest.mark.parametrize(("min_off_s", "sound"), [(1500, True), (1700, False)])
def test_the_firmware_bears_the_warning_of_a_long_rest_out(min_off_s, sound):
    values = {"timer__mixing__every_min": 30, "output__blower__min_off_s": min_off_s}
    bench, aerated = SimulatedRig(recipe(**values), biology=False), 0
    bench.run(HOUR)
    for _ in range(240):
        bench.run(HOUR // 120)
        aerated += bool(bench.on("blower"))
    assert (aerated >= 0.95 * 240 * 5 / 30) == sound == (warned(**values) == [])


@pytest.mark.parametrize(("max_on_min", "sound"), [(40, True), (35, False)])
def test_the_firmware_bears_the_warning_of_a_short_run_out(max_on_min, sound):
    values = {"output__influent__max_on_min": max_on_min, "plant__inflow__flow_m3_d": 60}
    bench = SimulatedRig(recipe(**values), biology=False)
    alarm = bench.controller.alarms.get("ran_too_long", "influent")
    assert bench.run(2 * HOUR, lambda: alarm.active) != sound == (warned(**values) == [])
