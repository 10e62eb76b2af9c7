"""The reference season, with a passing fault about every week and no visitor."""

import random
from functools import cache

import pytest

from tests.scenarios.liveness.harm import assert_unharmed
from tests.scenarios.liveness.site import PASSING_FAULTS, Site
from tests.support.simulated_rig import DAY, HOUR, MINUTE

SEASON_D = 221
SEEDS_EACH = 10


def live_through(seed, days):
    """With no seed, nothing fails. Returns the litres treated."""
    # One pulse for each batch halves the time that this takes, and moves no water.
    chance, site = random.Random(seed), Site(flow_m3_d=None, carbon__pulse_every_s=1800)
    while site.plant.time_ms < days * DAY:
        calm_ms = days * DAY if seed is None else int(chance.expovariate(1 / (7 * DAY)))
        site.run(min(calm_ms, days * DAY - site.plant.time_ms))
        fault, ms = chance.choice(PASSING_FAULTS), chance.randrange(MINUTE, 12 * HOUR)
        assert_unharmed(site, [])
        if site.plant.time_ms + ms > days * DAY:
            continue
        if fault.endswith("chatter"):  # it counts as stuck on, and is slow to simulate for hours
            site.suffer(MINUTE, fault)
            fault = fault.replace("chatter", "stuck_on")
        site.suffer(ms, fault)
        assert_unharmed(site, [fault])
        if fault.endswith("welded"):
            site.dry_by_day.clear()
    return site.plant.totals.in_l


@cache
def healthy_l(days):
    return live_through(None, days)


def test_a_month_of_faults_cost_little_water():
    assert live_through(3, 30) >= 0.93 * healthy_l(30)


@pytest.mark.soak
@pytest.mark.parametrize("first", range(0, 200, SEEDS_EACH))
def test_no_season_loses_much_water(first):
    seeds = range(first, first + SEEDS_EACH)
    shares = [live_through(seed, SEASON_D) / healthy_l(SEASON_D) for seed in seeds]
    print(f"worst {min(shares):.4f}, mean {sum(shares) / len(shares):.4f}")
    assert min(shares) >= 0.95
