"""A sound rig treats its water and leaves people alone, or they stop answering."""

import csv
import random

import pytest

from tests.scenarios.second_plant.build import DAY, HOUR, SECOND
from tests.scenarios.second_plant.checks import most_air_ms, wrong_dose
from tests.scenarios.second_plant.field import Field
from tests.support.tools import need_shared

MAX_CALLS = 2
FIELD_M3_PER_MM = 14.3  # 1.43 ha
SURE_M3_D = 20  # a worn rig still takes this much


def assert_sound(field, days):
    """`days` is a list of inflows in m³/d, each with the hours that it lasts."""
    before = field.meters()
    for m3_d, hours in days:
        field.set_inflow(m3_d)
        field.run(hours * HOUR)
    after = field.meters()
    assert after.carbon_ml < 1000 * field.cabinet.rig_file["carbon"]["drum_l"]
    assert len(field.calls()) <= MAX_CALLS, field.calls()
    assert after.spilled == 0
    within_reach_l = sum(min(m3_d, SURE_M3_D) * 1000 * hours / 24 for m3_d, hours in days)
    assert (after - before).treated >= 0.97 * within_reach_l
    assert not wrong_dose(before, after, field.cabinet.rig_file)
    assert most_air_ms(field, 3 * DAY) <= HOUR


def wet_weeks(rng, days):
    """Showers that recede, in steps of six hours."""
    m3_d = 10
    for _ in range(4 * days):
        m3_d = max(0.3, 0.92 * m3_d) + (rng.expovariate(1 / 12) if rng.random() < 0.07 else 0)
        yield m3_d, 6


def untidy_season(seed, wet_days, flood_days):
    rng = random.Random(seed)
    receding = [(4 * 0.5**day, 24) for day in range(6)]
    return [
        *wet_weeks(rng, wet_days),
        (160, 24 * flood_days),
        *wet_weeks(rng, wet_days),
        *receding,
        (0, 28 * 24),
        (0.2, 48),
        *wet_weeks(rng, wet_days),
    ]


def on_a_rural_supply(seed, cut_every_ms):
    field = Field.commissioned(seed, 13)
    field.begin("supply:flickers", cut_every_ms + 17 * SECOND)  # cuts of a few seconds
    return field


def test_a_short_season_with_a_flood_and_a_four_week_drought():
    assert_sound(on_a_rural_supply(0, 3.3 * DAY), untidy_season(0, wet_days=3, flood_days=2))


@pytest.mark.soak
@pytest.mark.parametrize("seed", range(1, 7))
def test_an_untidy_season_with_a_flood_and_a_four_week_drought(seed):
    assert_sound(on_a_rural_supply(seed, 9.3 * DAY), untidy_season(seed, wet_days=60, flood_days=7))


@pytest.mark.soak
@pytest.mark.parametrize("year", range(2008, 2017))
def test_a_water_year_of_a_real_drain(year):
    with open(need_shared("data/dpac_in_input.txt"), newline="") as file:
        days = [
            (float(row["dflw"]) * FIELD_M3_PER_MM, 24)
            for row in csv.DictReader(file, delimiter="\t")
            if int(row["year"]) + (int(row["month"]) >= 10) == year
        ]
    assert len(days) >= 365
    assert_sound(Field.commissioned(year, 13), days)
