import pytest

from tests.scenarios.safety.rules import Rules
from tests.support.flashes import FailingFlash
from tests.support.simulated_rig import SimulatedRig, recipe


@pytest.fixture
def field():
    """Makes a drainage rig with ample water and no hard-wired guards, under the safety rules."""

    def make(text=None, **values):
        values.setdefault("plant__inflow__flow_m3_d", 60)
        text = text or recipe(**values)
        bench = SimulatedRig(text, flash_kind=FailingFlash, biology=False, hard_wired=False)
        bench.rules = Rules(bench)
        bench.batches = lambda count: bench.run_until(
            lambda: bench.controller.supply.batches >= count, count * 86_400_000
        )
        return bench

    return make
