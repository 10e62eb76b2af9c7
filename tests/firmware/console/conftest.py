import pytest

from tests.support.simulated_rig import MINUTE, SimulatedRig, recipe


@pytest.fixture
def bench():
    """The drainage rig in a wet week, ten minutes into a fill."""
    rig = SimulatedRig(recipe() + "\n[plant.inflow]\nflow_m3_d = 50\n", biology=False)
    rig.run_to_phase("filling")
    rig.run(10 * MINUTE)
    return rig
