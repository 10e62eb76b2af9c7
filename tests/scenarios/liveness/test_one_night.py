"""The stock drainage rig at 20 m³/d. Something fails for a night, and nobody comes."""

from itertools import combinations

import pytest

from tests.scenarios.liveness.harm import assert_unharmed
from tests.scenarios.liveness.site import PASSING_FAULTS, Site
from tests.support.simulated_rig import DAY, HOUR, MINUTE

NIGHT = 12 * HOUR
MAX_SLOW_PAIRS, MIN_PAIR_SHARE = 0, 0.95
DRAINING = {"tank:siphon", "effluent:welded"}  # a refill comes 16 hours after the failed fill
# A cut wire and a chattering float both read as one that is stuck on.
DISTINCT = [
    fault for fault in PASSING_FAULTS if not fault.endswith(("chatter", "high:cut", "low:cut"))
]


def after_a_night(minutes_in, *faults):
    """Returns the site, and the share of the inflow that it treats on the next three days."""
    site = Site()
    site.run(7 * HOUR + minutes_in * MINUTE)
    site.suffer(NIGHT, *faults)
    site.run(DAY - NIGHT if DRAINING.isdisjoint(faults) else 17 * HOUR)
    return site, site.treated_share(3 * DAY)


def assert_recovers(minutes_in, fault):
    site, share = after_a_night(minutes_in, fault)
    assert share >= 0.95
    assert site.alarms() == set()
    assert_unharmed(site, [fault])
    assert site.carbon_l() <= site.plant.totals.in_l * 30.7 * 8 / 1300 / 1000


@pytest.mark.parametrize("fault", DISTINCT)
def test_it_is_back_at_work_the_next_day(fault):
    assert_recovers(15, fault)


@pytest.mark.soak
@pytest.mark.parametrize("fault", PASSING_FAULTS)
def test_it_is_back_at_work_whenever_the_fault_began(fault):
    for minutes_in in (30,) if fault.endswith("chatter") else range(0, 72, 6):
        assert_recovers(minutes_in, fault)


@pytest.mark.soak
def test_pairs_of_faults():
    pairs = [p for p in combinations(DISTINCT, 2) if len({f.partition(":")[0] for f in p}) == 2]
    slow, spilt = [], []
    for pair in pairs:
        for minutes_in in (15, 50):
            site, share = after_a_night(minutes_in, *pair)
            if share < 0.95:
                slow.append((*pair, minutes_in, round(share, 2)))
            if site.plant.totals.overflowed_l:
                spilt.append((*pair, minutes_in, round(site.plant.totals.overflowed_l)))
    print(len(pairs), "pairs. Under 95 %:", *slow, "Overflowed, L:", *spilt, sep="\n")
    assert not spilt
    assert len(slow) <= MAX_SLOW_PAIRS and all(share >= MIN_PAIR_SHARE for *_, share in slow)
