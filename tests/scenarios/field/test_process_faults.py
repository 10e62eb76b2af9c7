"""One thing breaks in the field. With no hard-wired guards, the software stands alone."""

import pytest

from tests.support.simulated_rig import DAY, HOUR, MINUTE

# fault -> an alarm that must rise
FAULTS = {
    "low:stuck_on": "level_conflict",
    "low:cut": "level_conflict",
    "low:chatter": "chatter",
    "low:stuck_off": "low_missed",
    "high:stuck_on": "level_conflict",
    "high:cut": "level_conflict",
    "high:chatter": "chatter",
    "high:stuck_off": "high_missed",
    "high_high:stuck_on": "high_high",
    "high_high:cut": "high_high",
    "high_high:chatter": "chatter",
    "sump_low:stuck_on": "no_water",
    "sump_low:cut": "no_water",
    "sump_low:chatter": "chatter",
    "stop:stuck_on": "stop",
    "stop:cut": "stop",
    "stop:chatter": "chatter",
    "influent:dead": "fill_timeout",
    "effluent:dead": "empty_timeout",
    "effluent:welded": "fill_timeout",
}


def raised(rig):
    return {alarm.name for alarm in rig.controller.alarms.listed()}


@pytest.mark.parametrize("minutes_in", [10, 45], ids=["filling", "emptying"])
@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_named_does_no_harm_and_passes(field, fault, minutes_in):
    rig = field(cycle__dry_alarm_d=1)
    rig.batches(6)
    rig.run(minutes_in * MINUTE)
    rig.plant.inject(fault)
    rig.run(17 * MINUTE if fault.endswith("chatter") else 30 * HOUR)
    assert FAULTS[fault] in rig.alarms()
    assert rig.on("alarm")
    assert rig.plant.level_l < 15_400
    rig.plant.cure(fault)
    done = rig.controller.supply.batches
    if fault == "low:stuck_off":
        assert rig.plant.level_l > 13_900
    rig.batches(done + (16 if fault == "influent:dead" else 4))  # a rested pump is slow to trust
    assert rig.alarms() == set()
    assert rig.records("batch")[-1].fields["volume_l"] == 1000


def test_a_pump_that_frees_itself_is_tried_again_without_help(field):
    rig = field()
    rig.plant.inject("effluent:dead")
    rig.run_until(lambda: "empty_timeout" in rig.alarms())
    rig.plant.cure("effluent:dead")
    rig.batches(2)
    assert rig.alarms() == set()
    assert not rig.on("alarm")


def test_a_restart_does_not_give_a_dead_pump_a_shorter_rest(field):
    rig = field()
    rig.batches(1)
    rig.plant.inject("influent:dead")
    rig.run(DAY)
    rig.run_until(lambda: rig.on("influent"))
    rig.run_until(lambda: not rig.on("influent"))
    rig.power_cut()
    assert not rig.run(HOUR, lambda: rig.on("influent"))
    assert "fill_timeout" in rig.alarms()


def test_a_sump_float_that_never_drops_ends_in_a_time_out(field):
    rig = field(cycle__floats="may_freeze")
    rig.batches(1)
    rig.plant.inject("sump_low:stuck_off")
    rig.plant.inject("sump:dry")
    rig.run(DAY)
    assert "fill_timeout" in rig.alarms()
    assert not rig.on("influent")


def test_a_dead_high_high_float_is_harmless_alone(field):
    rig = field()
    rig.plant.inject("high_high:stuck_off")
    rig.batches(5)
    assert rig.alarms() == set()


@pytest.mark.parametrize("pump", ["influent", "effluent"])
def test_a_clogged_pump_that_loses_water_is_a_fault_until_someone_relearns(field, pump):
    rig = field(cycle__fill_timeout_min=120, cycle__empty_timeout_min=90)
    rig.batches(8)
    rig.plant.inject(pump + ":clogged")
    rig.batches(30)
    active = {(alarm.name, alarm.subject) for alarm in rig.controller.alarms.all if alarm.active}
    assert active == {("drift", pump), ("slow_pumps", "")}
    rig.orders.relearn("console")
    rig.batches(36)
    assert rig.alarms() == set()


def test_a_pump_faster_than_its_setting_is_learnt(field):
    rig = field(plant__output__influent__l_h=2200)
    rig.batches(12)
    batches = [record.fields for record in rig.records("batch")]
    assert batches[0]["carbon_ul"] < 150_000  # in doubt it doses less, until the emptying shows
    assert [batch["volume_l"] for batch in batches] == [1000] * 12
    assert rig.alarms() == set()


def test_a_false_high_float_earns_only_the_water_that_came_in(field):
    rig = field()
    rig.batches(6)
    rig.run(9 * MINUTE + 30_000)
    rig.plant.inject("high:stuck_on")
    rig.run(MINUTE)
    rig.plant.cure("high:stuck_on")
    rig.batches(7)
    batch = rig.records("batch")[-1].fields
    assert batch["volume_l"] == pytest.approx(9 / 60 * 1660, abs=20)
    assert batch["carbon_ul"] < 52_000


def test_a_welded_influent_relay_is_seen_while_the_pumps_should_rest(field):
    rig = field(cycle__min_retention_h=60)
    rig.run_to_phase("holding")
    rig.run(5 * MINUTE)
    dosed = rig.controller.doser("carbon").total_ml
    rig.plant.inject("influent:welded")
    rig.run_until(lambda: "level_rose" in rig.alarms(), HOUR)
    rig.run(30 * MINUTE)
    assert rig.on("effluent")  # it pumps the water out rather than let it flood
    assert rig.controller.doser("carbon").total_ml == dosed


def test_a_siphon_is_seen_while_the_fill_is_paused(field):
    rig = field()
    rig.batches(1)
    rig.run(20 * MINUTE)
    rig.plant.inject("sump:dry")
    rig.plant.inject("tank:siphon")
    rig.run_until(lambda: "level_fell" in rig.alarms())
    assert rig.on("alarm")


def test_frost_holds_the_pumps_and_mixing_goes_on(field):
    rig = field(switch__frost__input=6)
    rig.run_until(lambda: rig.on("carbon"))
    rig.plant.inject("weather:frost")
    rig.run_until(lambda: "frost" in rig.alarms())
    assert not rig.run(DAY, lambda: rig.rules.on - {"blower", "alarm"})
    rig.run_until(lambda: rig.on("blower"), HOUR)
    rig.plant.cure("weather:frost")
    rig.batches(3)
    assert rig.alarms() == set()


def test_acknowledging_drops_the_relay_and_keeps_the_alarm(field):
    rig = field()
    rig.plant.inject("stop:stuck_on")
    rig.run(MINUTE)
    rig.orders.acknowledge("console")
    rig.run(MINUTE)
    assert rig.alarms() == {"stop"}
    assert not rig.on("alarm")
    rig.plant.cure("stop:stuck_on")
    rig.run(MINUTE)
    assert raised(rig) == set()
