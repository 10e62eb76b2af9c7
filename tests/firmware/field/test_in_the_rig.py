"""The whole firmware on the plant model, with sensors and a module."""

import pytest

from tests.support.simulated_rig import HOUR, MINUTE, SECOND, SimulatedRig, recipe

SENSORS = """
[sensor]
level = { measures = "level", source = "4-20ma", analog = 1, at_20ma = 20000, every_s = 2 }
nitrate = { measures = "no3_n", at = "influent", source = "econ", address = 2, every_s = 300 }
water = { measures = "temperature", source = "ds18b20", every_s = 60 }
"""
FLOATS = {
    "switch__low__input": None,
    "switch__low__sensor": "level",
    "switch__low__trips": "below",
    "switch__low__threshold": 14000,
    "switch__high__input": None,
    "switch__high__sensor": "level",
    "switch__high__threshold": 15000,
}
MODULE = "\n[module]\nfar = { address = 20 }\n"


def test_a_transmitter_runs_a_batch_and_a_broken_loop_stops_the_pumps():
    bench = SimulatedRig(recipe(plant__inflow__flow_m3_d=60, **FLOATS) + SENSORS)
    bench.run_until(lambda: bench.controller.supply.batches == 1, 3 * HOUR)
    assert bench.plant.level_l == pytest.approx(14000, abs=100)
    assert all(reading.good for reading in bench.controller.reading_list)
    assert not bench.alarms()
    bench.run_until(lambda: bench.on("influent"), HOUR)
    bench.plant.inject("level:dead")
    bench.run(4 * SECOND)
    assert not bench.on("influent") and not bench.on("effluent")
    assert "the loop is broken" in bench.type("io\r")


def test_a_blower_on_a_module_mixes_and_its_loss_holds_the_fill():
    bench = SimulatedRig(recipe(output__blower__module="far") + MODULE)
    bench.run_until(lambda: bench.on("blower") and bench.on("influent"), 2 * HOUR)
    bench.board.devices.dead_modules.add("far")
    bench.run(3 * SECOND)
    assert bench.alarms() == {"module_lost"}
    assert not bench.on("influent")
    bench.run(10 * SECOND)
    assert not bench.on("blower")
    bench.board.devices.dead_modules.clear()
    bench.run_until(lambda: bench.on("influent"), MINUTE)


def test_a_restart_does_not_leave_a_module_on():
    bench = SimulatedRig(recipe(output__blower__module="far") + MODULE)
    bench.run_until(lambda: bench.on("blower"), 2 * HOUR)
    bench.rig.shut_down("restart")
    assert not bench.on("blower")
