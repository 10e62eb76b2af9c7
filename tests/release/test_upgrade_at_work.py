"""0.1-states holds the state that release 0.1 left on a drainage rig's flash, in each situation."""

from pathlib import Path

import pytest

from pilotrig.rigfile import rigfile
from pilotrig.virtual.flash import MemoryFlash
from rigfw.settings.stored import StoredSettings
from tests.support.simulated_rig import DAY, SimulatedRig, recipe

# The situation: the level in litres, and the batches and litres counted
LEFT = {
    "mid-fill": (14_553, 6, 6000),
    "mid-emptying": (14_633, 6, 7000),
    "influent-dead": (13_999, 6, 6000),
    "effluent-dead": (15_000, 6, 7000),
    "low-stuck": (10_000, 6, 7000),
    "high-stuck": (13_999, 9, 9000),
}


def upgraded(situation):
    level_l, batches, treated_l = LEFT[situation]
    text, flash = recipe(plant__inflow__flow_m3_d=60, plant__start_l=level_l), MemoryFlash()
    StoredSettings(flash).save(rigfile.loads(text).settings)
    for path in (Path(__file__).with_name("0.1-states") / situation).iterdir():
        flash.write("kept/" + path.name, path.read_bytes())
    return text, flash, batches, treated_l


@pytest.mark.parametrize(
    ("situation", "fault"),
    [
        *((name, "") for name in LEFT),
        ("low-stuck", "low:stuck_off"),
        ("high-stuck", "high:stuck_off"),
    ],
)
def test_a_rig_that_0_1_left_in_a_batch_or_latched_goes_on(situation, fault):
    text, flash, batches, treated_l = upgraded(situation)
    if fault:
        text += f'[[plant.change]]\nday = 0\ninject = "{fault}"\n'
    bench = SimulatedRig(text, flash, biology=False)
    assert bench.controller.supply.treated_l == treated_l
    bench.run(DAY)
    supply, totals = bench.controller.supply, bench.plant.totals
    assert supply.batches >= batches + 15 and totals.overflowed_l == 0
    assert supply.treated_l - treated_l == pytest.approx(totals.in_l, abs=1100)
    assert bench.alarms() == ({fault.partition(":")[0] + "_missed"} if fault else set())
