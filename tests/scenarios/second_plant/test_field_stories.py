"""Things that happen to a drainage rig in a field. Nobody comes, and nobody acknowledges."""

import dataclasses
import re

import pytest

from tests.scenarios.second_plant.build import DAY, HOUR, MINUTE, SECOND, well_built
from tests.scenarios.second_plant.cabinet import Cabinet, recipe
from tests.scenarios.second_plant.checks import MAX_AIR_MS_A_DAY, most_air_ms, wrong_dose
from tests.scenarios.second_plant.field import Field
from tests.scenarios.second_plant.stories import dry_up_at_the_low_float


def after_a_dry_day(seed):
    field = Field.commissioned(seed, 13)
    dry_up_at_the_low_float(field)
    field.run(DAY)
    return field


def assert_at_work(field, ms):
    start, before = field.now, field.meters()
    field.run(ms)
    after = field.meters()
    assert (after - before).pumped_out > 0.9 * (after - before).arrived - 1000
    assert not wrong_dose(before, after, field.cabinet.rig_file)
    assert not field.calls(start)


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("iced_h", [12, 6 * 24])
def test_floats_that_ice_after_a_dry_day_spill_nothing(seed, iced_h):
    field = after_a_dry_day(seed)
    field.begin("floats:iced")
    field.set_inflow(13)
    field.run(iced_h * HOUR)
    calls = field.calls()
    field.end("floats:iced")
    field.run(DAY)
    assert field.meters().spilled == 0
    assert calls


def test_a_pump_that_is_blocked_after_a_dry_day_stops_at_its_time_out():
    field = after_a_dry_day(3)
    field.begin("influent:blocked")
    field.set_inflow(13)
    field.run(3 * DAY)
    timeout_ms = field.cabinet.rig_file["cycle"]["fill_timeout_min"] * MINUTE
    assert field.longest_influent_run_ms <= timeout_ms + SECOND
    assert field.calls()


@pytest.mark.parametrize("m3_d", [0, 2, 5, 13, 20, 30])
def test_a_pump_whose_sump_float_sticks_off_is_rested_and_still_takes_the_water(m3_d):
    def six_days(stuck):
        field = Field.commissioned(4, 13)
        field.run_into("filling", 0)
        if stuck:
            field.begin("sump_low:stuck_off")
        field.set_inflow(m3_d)
        before = field.meters()
        field.run(6 * DAY)
        return field, field.meters() - before

    field, seen = six_days(stuck=True)
    assert most_air_ms(field) <= MAX_AIR_MS_A_DAY
    assert len(field.calls()) <= 1, field.calls()
    if m3_d <= 13:  # with more, the sump is seldom dry, and the float may never be missed
        assert field.calls()
    if seen.treated < 0.85 * seen.arrived:
        assert seen.treated >= 0.85 * six_days(stuck=False)[1].treated


@pytest.mark.parametrize("m3_d", [3, 13])
def test_a_sump_float_that_sticks_on_is_called_within_four_days(m3_d):
    field = Field.commissioned(5, m3_d)
    field.begin("sump_low:stuck_on")
    field.run(4 * DAY)
    assert field.calls()


@pytest.mark.parametrize("seed", [6, 7, 8])
@pytest.mark.parametrize("trickle_m3_d", [0, 0.05])
def test_a_true_drought_makes_no_call_and_draws_little_air(seed, trickle_m3_d):
    field = Field.commissioned(seed, 13)
    field.set_inflow(trickle_m3_d)
    field.run(14 * DAY)
    assert most_air_ms(field, 3 * DAY) <= HOUR
    assert not field.calls()
    field.set_inflow(13)
    assert_at_work(field, DAY)


def test_floats_that_were_set_500_litres_apart_are_called():
    field = Field(dataclasses.replace(well_built(9), batch_l=500))
    field.set_inflow(13)
    field.run(2 * DAY)
    assert field.calls()


def test_floats_that_slip_to_500_litres_apart_are_never_taken_as_normal():
    field = Field.commissioned(9, 13)
    field.run_into("emptying", MINUTE)
    field.begin("floats:slipped", 0.5)
    field.run(2 * DAY)
    assert field.calls()
    field.run(4 * DAY)
    assert "healthy" not in field.plant.relays
    assert len(field.calls()) == 1, field.calls()


def test_dosing_resumes_when_its_contact_comes_free_after_15_days():
    field = Field.commissioned(10, 13)
    field.begin("dosing:stuck_on")
    field.run(15 * DAY)
    assert field.calls()
    field.end("dosing:stuck_on")
    field.run(6 * HOUR)
    assert_at_work(field, 2 * DAY)


def test_rain_in_a_parked_tank_does_not_hide_a_later_fault():
    field = Field.commissioned(11, 13)
    field.say(Cabinet.end_season)
    field.run(3 * DAY)
    field.set_inflow(0)
    field.run(5 * DAY)
    field.plant.rain(200)
    field.run(2 * DAY)
    settled = field.now
    field.run(20 * DAY)
    assert not field.calls(settled)
    field.begin("blower:dead")
    field.run(DAY)
    assert field.calls(settled)


def test_seven_frost_nights_make_no_call():
    text = re.sub(r"(?m)^ack +=.*$", 'frost = { input = 8, contact = "nc" }', recipe())
    field = Field.commissioned(12, 13, Cabinet(text))
    for _ in range(7):
        field.plant.set_frost(True)
        field.run(HOUR)
        before = field.meters()
        field.begin("floats:iced")
        field.run(10 * HOUR)
        field.end("floats:iced")
        assert (field.meters() - before).taken_in == 0
        field.run(HOUR)
        field.plant.set_frost(False)
        field.run(12 * HOUR)
        assert (field.meters() - before).taken_in > 5000
    assert not field.calls()
