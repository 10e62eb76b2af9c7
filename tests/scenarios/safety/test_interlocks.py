"""Each rule, put to the test by someone who tries to break it by hand."""

import pytest

from rigfw.control.outputs import AUTO, ON, RIVAL
from tests.scenarios.safety.mishaps import Mishaps
from tests.support.simulated_rig import HOUR, MINUTE, SECOND


@pytest.fixture
def world():
    """Half way through a fill, in manual mode: every output could run."""
    world = Mishaps()
    world.bench.run_until(lambda: world.bench.plant.level_l > 14_500)
    world.mode("manual")
    world.wait(MINUTE)
    return world


@pytest.mark.parametrize(
    ("output", "switch"),
    [
        ("influent", "high"),
        ("influent", "high_high"),
        ("influent", "sump_low"),
        ("effluent", "low"),
        ("influent", "stop"),
        ("effluent", "stop"),
        ("blower", "stop"),
        ("carbon", "stop"),
    ],
)
def test_a_switch_stops_a_manual_run_for_good(world, output, switch):
    world.run_by_hand(output, 300)
    world.wait(5 * SECOND)
    assert world.bench.on(output)
    world.inject(switch + ":stuck_on")
    world.wait(5 * SECOND)
    world.cure()
    assert not world.bench.run(10 * MINUTE, lambda: world.bench.on(output))


@pytest.mark.parametrize("pumps", [("influent", "effluent"), ("effluent", "influent")])
def test_the_two_pumps_never_run_together(world, pumps):
    for pump in pumps:
        world.run_by_hand(pump, 60)
        world.wait(SECOND)
    assert world.rules.on == {pumps[0]}


def test_nor_does_a_block_that_asks_for_both_get_both(world):
    world.mode("auto")
    world.bench.run_until(lambda: world.bench.on("influent"))
    effluent = world.bench.controller.outputs["effluent"]
    effluent.ask(ON, "a faulty block asks")
    effluent.decide(AUTO)
    assert not effluent.level and effluent.reason is RIVAL


def test_a_manual_run_ends_by_itself(world):
    world.run_by_hand("blower", 60)
    world.wait(MINUTE - 1)
    assert world.bench.on("blower")
    world.wait(HOUR)
    assert not world.bench.on("blower")
    with pytest.raises(ValueError, match="60 min at most"):
        world.bench.orders.run("blower", 2 * HOUR, "console")


def test_a_manual_run_gets_no_way_round_the_shortest_rest(world):
    for _ in range(2):
        world.run_by_hand("influent", 5)
        world.wait(10 * SECOND)
    with pytest.raises(ValueError, match="resting"):
        world.bench.orders.run("influent", SECOND, "console")


def test_a_manual_run_gets_no_way_round_the_longest_run(world):
    world.run_by_hand("carbon", 1200)
    world.wait(30 * MINUTE)
    assert world.bench.controller.doser("carbon").total_ml == 500  # ten minutes


def test_carbon_stops_with_the_effluent_pump():
    world = Mishaps()
    world.bench.run_until(lambda: world.bench.on("carbon"))
    world.bench.plant.inject("low:stuck_on")
    # Not through SimulatedRig, which would let a second step mend what the first let slip.
    world.bench.rig.control()
    world.bench.board.pass_time(SECOND)
    world.bench.rig.control()
    assert world.bench.board.relays & 0b1010 == 0
