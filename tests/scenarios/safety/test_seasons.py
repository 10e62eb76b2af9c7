"""Whole seasons of the whole firmware, with random faults, under the safety rules."""

import random

import pytest

from tests.scenarios.safety.mishaps import Mishaps
from tests.support.simulated_rig import DAY, HOUR, MINUTE, SECOND


def live_through(seed, days):
    """About one mishap a day. Returns what happened, by count."""
    chance = random.Random(seed)
    world = Mishaps(ms_to_wrap=chance.randrange(12 * DAY), wet=False)
    bench = world.bench
    end = bench.board.now_ms + days * DAY
    counts = {"faults": 0, "restarts": 0, "orders": 0}
    while bench.board.now_ms < end:
        world.wait(int(chance.expovariate(1 / DAY)))
        luck = chance.random()
        if luck < 0.45:
            faults = chance.sample(world.faults, chance.choice([1, 1, 1, 2]))
            for fault in faults:
                world.inject(fault)
            chatter = any(fault.endswith("chatter") for fault in faults)
            world.wait(chance.randrange(7 * MINUTE if chatter else 2 * DAY))
            if chance.random() < 0.3:
                world.restart("power", SECOND)
            world.cure()
            world.wait(chance.randrange(DAY))
            world.refill()
            counts["faults"] += len(faults)
        elif luck < 0.75:
            world.restart(chance.choice(["power", "watchdog"]), chance.randrange(1, 3 * HOUR))
            counts["restarts"] += 1
        elif luck < 0.9:
            world.tune(chance.randrange(100), chance.choice([0.5, 1, 1, 2]))
            counts["orders"] += 1
        else:
            world.mode("manual")
            world.run_by_hand(chance.choice(world.outputs), chance.randrange(1, 3600))
            world.wait(chance.randrange(HOUR))
            world.mode("auto")
            counts["orders"] += 1
    return counts | {"batches": bench.controller.supply.batches}


def test_a_month_of_mishaps_breaks_no_rule():
    assert live_through(0, 30)["batches"] > 20


@pytest.mark.soak
@pytest.mark.parametrize("seed", range(1, 101))
def test_a_season_of_mishaps_breaks_no_rule(seed):
    counts = live_through(seed, 221)
    print(counts)
    assert counts["batches"] > 1000
