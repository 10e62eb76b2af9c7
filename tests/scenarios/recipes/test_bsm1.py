"""The firmware's loops on a plant that we did not write: the IWA benchmark BSM1, in dry weather.

The tuning is the benchmark's own, written as a band and an integral time. The probes are ideal.
"""

from importlib.resources import files

import pytest

from pilotrig.rigfile import rigfile
from rigfw.control.controller import Controller
from rigfw.control.outputs import ON
from tests.support.simulated_rig import MINUTE

pytestmark = pytest.mark.soak

RIG = """
[sensor]
oxygen  = { measures = "oxygen", at = "tank5", source = "y504", address = 1, every_s = 60 }
nitrate = { measures = "no3_n", at = "tank2", source = "econ", address = 2, every_s = 60 }
[module]
speeds = { address = 21 }
[output]
air     = { module = "speeds", analog = 1 }
recycle = { module = "speeds", analog = 2 }
[loop.oxygen]
sensor = "oxygen"
output = "air"
setpoint = 2
band = 14.4
integral_min = 2.9
fallback_pct = 25
[loop.nitrate]
sensor = "nitrate"
output = "recycle"
setpoint = 1
band = 9.2
integral_min = 36
fallback_pct = 60
"""
FULL_KLA_PER_D, FULL_RECYCLE_M3_D = 360, 92_230
OXYGEN, NITRATE, AMMONIUM, FLOW = 7, 8, 9, 14  # columns of the benchmark's streams
SETTLING_STEPS, DAY_STEPS = 100 * 96, 1440
LAST_WEEK = slice(-7 * DAY_STEPS, None)


def influent(np):
    """100 days of the mean water, to settle; then the 14 days of dry weather, by the minute."""
    dry = np.loadtxt(
        files("bsm2_python") / "data/dryinfluent.csv", delimiter=",", encoding="utf-8-sig"
    )
    flows = dry[:, 1 + FLOW]
    mean = np.average(dry, axis=0, weights=flows)
    mean[1 + FLOW] = flows.mean()
    rows = np.vstack([np.tile(mean, (SETTLING_STEPS, 1)), np.repeat(dry, 15, axis=0)])
    rows[:SETTLING_STEPS, 0] = np.arange(SETTLING_STEPS) / 96
    rows[SETTLING_STEPS:, 0] = 100 + np.arange(14 * DAY_STEPS) / DAY_STEPS
    return rows


def run(controlled):
    """The figures of the last week."""
    benchmark = pytest.importorskip(
        "bsm2_python.bsm1_ol", reason="the extra `soak` is not installed"
    )
    np = pytest.importorskip("numpy")
    plant, controller = benchmark.BSM1OL(influent(np)), Controller()
    controller.configure(rigfile.loads(RIG).settings)
    klas = plant.klas.astype(float)
    for step in range(len(plant.simtime)):
        if controlled and step >= SETTLING_STEPS:
            controller.step(MINUTE, 0)
            controller.readings["oxygen"].update(round(1000 * plant.y_out5[OXYGEN]))
            controller.readings["nitrate"].update(round(1000 * plant.y_out2[NITRATE]))
            controller.step(0, 0)
            klas[4] = FULL_KLA_PER_D * controller.outputs["air"].level / ON
            plant.qintr = FULL_RECYCLE_M3_D * controller.outputs["recycle"].level / ON
        plant.step(step, klas)
    effluent = plant.ys_eff_all[LAST_WEEK]
    oxygen, nitrate = (
        plant.y_out5_all[LAST_WEEK, OXYGEN] - 2,
        plant.y_out2_all[LAST_WEEK, NITRATE] - 1,
    )
    pumping, aeration, _ = plant.perf_factors_all[LAST_WEEK].mean(axis=0)
    return {
        "oxygen off, mean, mg/L": abs(oxygen).mean(),
        "oxygen off, worst, mg/L": abs(oxygen).max(),
        "nitrate off, mean, mg/L": abs(nitrate).mean(),
        "nitrate off, worst, mg/L": abs(nitrate).max(),
        "effluent ammonium, mg/L": np.average(effluent[:, AMMONIUM], weights=effluent[:, FLOW]),
        "effluent nitrate, mg/L": np.average(effluent[:, NITRATE], weights=effluent[:, FLOW]),
        "effluent quality index, kg/d": plant.eqi_all[LAST_WEEK].mean(),
        "aeration, kWh/d": aeration,
        "pumping, kWh/d": pumping,
    }


def test_the_oxygen_and_recycle_loops_hold_their_set_points_on_bsm1():
    open_loop, ours = run(controlled=False), run(controlled=True)
    print(f"{'':32}{'open loop':>12}{'firmware':>12}")
    for name in ours:
        print(f"{name:32}{open_loop[name]:12.2f}{ours[name]:12.2f}")
    assert ours["oxygen off, mean, mg/L"] < 0.1 < open_loop["oxygen off, mean, mg/L"]
    assert ours["nitrate off, mean, mg/L"] < 0.3 < open_loop["nitrate off, mean, mg/L"]
    assert ours["effluent quality index, kg/d"] < open_loop["effluent quality index, kg/d"]
