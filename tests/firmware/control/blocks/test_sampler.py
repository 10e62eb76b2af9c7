"""An autosampler on a relay."""

import pytest

from pilotrig.errors import BadInput
from tests.support.simulated_rig import HOUR, SimulatedRig, recipe


class Sampled:
    def __init__(self, **values):
        values = {f"sampler__effluent__{key}": value for key, value in values.items()}
        text = recipe(output__trigger__relay=5, sampler__effluent__output="trigger", **values)
        self.bench = SimulatedRig(text + "\n[plant.inflow]\nflow_m3_d = 30\n", biology=False)
        self.bench.watch = self._watch
        self.pulses = []  # each [began, ended]

    def _watch(self):
        now_ms, pulsing = self.bench.board.now_ms, self.pulses and not self.pulses[-1][1]
        if self.bench.on("trigger") and not pulsing:
            self.pulses.append([now_ms, 0])
        elif pulsing and not self.bench.on("trigger"):
            self.pulses[-1][1] = now_ms


@pytest.mark.parametrize("every_l", [250, 2000])
def test_samples_follow_the_water_through_power_cuts(every_l):
    rig = Sampled(every_l=every_l)
    for _ in range(3):
        rig.bench.run(2 * HOUR)
        rig.bench.run_to_phase("filling")
        rig.bench.power_cut()
    assert len(rig.pulses) == rig.bench.controller.supply.treated_l // every_l > 2
    assert {ended - began for began, ended in rig.pulses} == {1000}
    assert min(b[0] - a[1] for a, b in zip(rig.pulses, rig.pulses[1:], strict=False)) >= 50_000


def test_samples_by_time_come_in_a_dry_spell_too_but_not_after_the_season():
    rig = Sampled(every_min=60)
    rig.bench.plant.inject("sump:dry")
    rig.bench.run(3 * HOUR + 5000)
    rig.bench.type("season end\r")
    rig.bench.run(3 * HOUR)
    assert [began for began, _ in rig.pulses] == [HOUR, 2 * HOUR, 3 * HOUR]
    assert "effluent_samples=3" in rig.bench.type("status\r")


def test_a_sampler_with_no_pace_is_refused():
    with pytest.raises(BadInput, match="give every_l or every_min"):
        Sampled()
