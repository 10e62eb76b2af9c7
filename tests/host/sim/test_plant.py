"""The plant as its wiring shows it: floats, pumps, faults and sensors."""

import json
from statistics import mean, pstdev

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pilotrig.errors import BadInput
from pilotrig.sim.plant import Plant
from pilotrig.sim.season import DAY_MS, reference_season
from tests.support.plants import WET, rig

HOUR = 3_600_000
FILL, EMPTY = {"influent": 1000}, {"effluent": 1000}
SWITCHES = ("low", "high", "high_high", "sump_low", "stop")
PROBE = """
[sensor]
nitrate = { measures = "no3_n", at = "influent", source = "econ", address = 4, every_s = 60 }
"""
WET_RIG = rig(WET, more=PROBE)


def active(plant):
    """The recipe's contacts are all normally closed."""
    return {name for bit, name in enumerate(SWITCHES) if not plant.contacts() >> bit & 1}


def pump_until(plant, levels, switch):
    while switch not in active(plant):
        plant.advance(plant.next_change_ms(levels), levels)


def test_the_stroke_between_the_floats_is_one_batch():
    plant = Plant(WET_RIG)
    assert active(plant) == {"low"}
    pump_until(plant, FILL, "high")
    assert plant.time_ms == pytest.approx(HOUR * 1000 / 1660, abs=2)
    pump_until(plant, EMPTY, "low")
    assert (plant.totals.in_l, plant.totals.out_l) == pytest.approx((1000, 1000), abs=0.01)


def test_the_true_pumps_and_floats_may_differ_from_the_settings():
    plant = Plant(rig(WET | {"plant.batch_l": 800, "plant.output.influent.l_h": 1600}))
    plant.configure(rig({"cycle.batch_l": 500, "cycle.influent_l_h": 900}).settings)
    pump_until(plant, FILL, "high")
    assert plant.time_ms == pytest.approx(HOUR / 2, abs=2)


def test_a_dry_sump_feeds_only_what_arrives():
    plant = Plant(rig({"plant.inflow.flow_m3_d": 2.4}), sump_filled=False)
    plant.advance(5 * HOUR, FILL)
    assert "sump_low" in active(plant)
    assert plant.totals.in_l == pytest.approx(100 + 500)


def test_storm_water_bypasses_a_full_sump():
    plant = Plant(WET_RIG)
    plant.advance(DAY_MS, {})
    assert plant.totals.bypassed_l == pytest.approx(50_000 - 2400)


@pytest.mark.parametrize("hard_wired", [True, False])
def test_only_the_hard_wired_float_stops_a_welded_pump(hard_wired):
    plant = Plant(WET_RIG, hard_wired=hard_wired)
    plant.inject("influent:welded")
    plant.advance(2 * HOUR, {})
    assert plant.level_l == pytest.approx(15_250 if hard_wired else 15_600, abs=0.01)
    assert plant.totals.overflowed_l == pytest.approx(0 if hard_wired else 3320 - 1600)


def test_the_stop_switch_breaks_every_circuit():
    plant = Plant(WET_RIG)
    plant.inject("stop:stuck_on")
    plant.advance(HOUR, FILL | {"carbon": 1000})
    assert (plant.totals.in_l, plant.totals.dosed_l) == (0, {})


@pytest.mark.parametrize(
    ("fault", "litres"), [("carbon:dead", 0), ("carbon:empty", 0), ("carbon:clogged", 1.8)]
)
def test_a_faulty_doser_gives_less_until_it_is_cured(fault, litres):
    plant = Plant(WET_RIG)
    plant.inject(fault)
    plant.advance(HOUR, {"carbon": 1000})
    plant.cure(fault)
    plant.advance(HOUR, {"carbon": 1000})
    assert plant.totals.dosed_l["carbon"] == pytest.approx(litres + 3)


@pytest.mark.parametrize(
    ("fault", "switches"),
    [
        ("low:stuck_off", set()),
        ("high:stuck_on", {"low", "high"}),
        ("high:cut", {"low", "high"}),
        ("sump:dry", {"low", "sump_low"}),
    ],
)
def test_a_fault_shows_on_the_contacts(fault, switches):
    plant = Plant(WET_RIG)
    plant.inject(fault)
    assert active(plant) == switches


def test_a_chattering_float_changes_at_every_promised_moment():
    plant = Plant(WET_RIG)
    plant.inject("high:chatter")
    seen = []
    for _ in range(4):
        plant.advance(plant.next_change_ms({}), {})
        seen.append("high" in active(plant))
    assert seen == [True, False, True, False]


def test_a_siphon_drains_the_tank_with_the_pump_off():
    plant = Plant(WET_RIG)
    plant.inject("tank:siphon")
    plant.advance(HOUR, {})
    assert plant.level_l == pytest.approx(13_500)
    plant.advance(2 * DAY_MS, {})
    assert plant.level_l == pytest.approx(0, abs=1e-6)


def test_frost_trips_the_frost_switch():
    plant = Plant(rig({"switch.frost.input": 6}))
    assert plant.contacts() & 32
    plant.inject("weather:frost")
    assert not plant.contacts() & 32


def test_an_endless_supply_comes_back_as_soon_as_a_dry_spell_ends():
    plant = Plant(rig(recipe="nitrification"))
    before = plant.contacts()
    plant.inject("sump:dry")
    assert plant.contacts() != before
    plant.cure("sump:dry")
    assert plant.contacts() == before


def test_an_unknown_fault_is_answered_with_those_of_its_target():
    with pytest.raises(BadInput, match="high has high:stuck_on"):
        Plant(WET_RIG).inject("high:broken")


def test_planned_changes_come_on_their_day():
    changes = (
        '[[plant.change]]\nday = 1\nno3_n = 45\ninject = "nitrate:dead"\n'
        '[[plant.change]]\nday = 2\ncure = "nitrate:dead"\n'
    )
    plant = Plant(rig(WET, more=PROBE + changes))
    shown = []
    for _ in range(3):
        shown.append(plant.measure("nitrate"))
        plant.advance(DAY_MS, {})
    assert shown == [pytest.approx(30, abs=0.5), None, pytest.approx(45, abs=0.5)]


def test_a_probe_has_noise_lag_and_drift():
    habits = "[plant.sensor.nitrate]\nnoise = 0.2\nlag_s = 600\ndrift_per_d = 0.5\n"
    step = "[[plant.change]]\nday = 2\nno3_n = 40\n"
    plant = Plant(rig(WET, more=PROBE + habits + step), biology=False)
    assert pstdev(plant.measure("nitrate") for _ in range(500)) == pytest.approx(0.2, rel=0.15)
    plant.advance(2 * DAY_MS - 1, {})
    plant.measure("nitrate")
    plant.advance(600_000, {})
    assert mean(plant.measure("nitrate") for _ in range(500)) == pytest.approx(37.32, abs=0.05)


@pytest.mark.parametrize(("at", "litres"), [("tank", 14_000), ("sump", 600)])
def test_a_level_transmitter_reads_where_it_hangs(at, litres):
    transmitter = {"measures": "level", "at": at, "source": "modbus", "address": 7, "register": 0}
    assert Plant(rig({"sensor.level": transmitter})).measure("level") == pytest.approx(
        litres, abs=1
    )


def test_a_probe_sticks_or_drifts_away():
    plant = Plant(WET_RIG, biology=False)
    last = plant.measure("nitrate")
    plant.inject("nitrate:stuck")
    plant.inject("nitrate:drift")
    plant.advance(10 * DAY_MS, {})
    assert plant.measure("nitrate") == last
    plant.cure("nitrate:stuck")
    assert plant.measure("nitrate") == pytest.approx(32, abs=0.5)


def test_a_restored_plant_goes_on_as_the_first_does():
    first, second = Plant(WET_RIG), Plant(WET_RIG)
    first.inject("effluent:clogged")
    first.advance(HOUR, FILL | {"carbon": 1000})
    second.restore(json.loads(json.dumps(first.snapshot())))
    for plant in (first, second):
        plant.advance(HOUR, EMPTY | {"blower": 1000})
    assert second.snapshot() == first.snapshot()


def test_how_time_is_cut_into_steps_makes_no_difference():
    whole, cut = Plant(WET_RIG), Plant(WET_RIG)
    for levels in (FILL, EMPTY | {"carbon": 1000}, {"blower": 1000}, {}):
        whole.advance(1_800_000, levels)
        for _ in range(2000):
            cut.advance(900, levels)
    assert cut.snapshot() == whole.snapshot()


MOVES = st.tuples(
    st.sets(st.sampled_from(["influent", "effluent", "blower", "carbon"])),
    st.integers(1, 8 * HOUR),
    st.sampled_from(["", "", "tank:siphon", "sump:dry", "influent:welded", "effluent:clogged"]),
)


@settings(max_examples=40, deadline=None)
@given(st.lists(MOVES, max_size=10))
def test_whatever_is_switched_nothing_is_lost_and_no_contact_changes_unannounced(moves):
    plant = Plant(WET_RIG, hard_wired=False)
    start_l = plant.level_l + plant.sump_l
    for outputs, ms, fault in moves:
        if fault:
            (plant.cure if fault in plant.faults else plant.inject)(fault)
        levels = dict.fromkeys(outputs, 1000)
        quiet_ms, contacts = plant.next_change_ms(levels) - 1, plant.contacts()
        plant.advance(min(ms, quiet_ms), levels)
        assert plant.contacts() == contacts
        plant.advance(ms, levels)
    totals = plant.totals
    gone_l = totals.bypassed_l + totals.out_l + totals.overflowed_l
    assert start_l + totals.arrived_l - gone_l == pytest.approx(
        plant.level_l + plant.sump_l, abs=1e-3
    )
    plant.books()
    assert max(plant.train.balance_errors()) < 1e-9
    assert min(plant.train.tanks[0].c[:6]) >= 0


def test_the_reference_season_has_the_published_figures():
    season = reference_season()
    assert season.synthetic and "synthetic" in season.label
    assert (season.days, season.volume_m3) == pytest.approx((221, 2910))
    assert (min(season.flow_m3_d), max(season.flow_m3_d)) == pytest.approx((1.2, 41.2))
    assert (season.temp_c[0], season.temp_c[120], season.temp_c[-1]) == (14.9, 6.0, 14.9)
    assert mean(season.temp_c) == pytest.approx(9.4, abs=0.1)
    assert mean(season.no3_n_mg_l[10:161]) == pytest.approx(34.6, abs=0.1)
    assert mean(season.no3_n_mg_l[161:]) == pytest.approx(24, abs=0.1)


def test_the_season_repeats_when_a_rig_outruns_it():
    plant = Plant(rig(), biology=False)
    plant.advance(2 * 221 * DAY_MS, {})
    assert plant.totals.arrived_l == pytest.approx(2 * 2_910_000)
