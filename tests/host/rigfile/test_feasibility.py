"""The warnings of `check`."""

import pytest

from pilotrig.analysis.throughput import dose_ml_m3, throughput
from pilotrig.rigfile import rigfile
from pilotrig.rigfile.feasibility import warnings
from tests.host.rigfile.checking import warned
from tests.support.simulated_rig import DAY, SimulatedRig, recipe


@pytest.mark.parametrize("name", rigfile.recipe_names())
def test_the_recipes_give_no_warning(name):
    assert warned(name) == []


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"carbon__pump_ml_min": 9}, "carbon.pump_ml_min: 9 mL/min cannot deliver a batch's 189"),
        ({"carbon__daily_cap_l": 4.7}, "carbon.daily_cap_l: a full day of 23.9 m³ earns 4.52 L"),
        ({"carbon__drum_l": 2}, "carbon.drum_l"),
        ({"carbon__cod_n_ratio": 2}, "carbon.cod_n_ratio"),
        ({"carbon__mode": "fixed", "carbon__fixed_ml_min": 1}, "carbon.fixed_ml_min"),
        ({"water__nitrate_mg_l": 0}, "water.nitrate_mg_l"),
        ({"cycle__fill_timeout_min": 30}, "cycle.fill_timeout_min: it takes 36 min"),
        ({"cycle__empty_timeout_min": 26}, "cycle.empty_timeout_min"),
        ({"switch__high_high": None, "cycle__floats": None}, "switch.high_high: without it"),
        ({"switch__sump_low": None}, "switch.sump_low: without it"),
        ({"switch__high__contact": "no"}, "switch.high.contact: with a cut wire"),
        ({"timer__mixing": None}, "output.blower: nothing switches it"),
    ],
)
def test_one_mistake_gives_one_warning(values, words):
    (warning,) = warned(**values)
    assert warning.startswith(words)


def test_a_long_retention_time_needs_a_smaller_cap():
    assert warned(carbon__daily_cap_l=2, cycle__min_retention_h=48) == []


def test_a_continuous_rig_is_checked_too():
    assert any(
        "cannot deliver the dose" in w for w in warned("combined-cold", carbon__pump_ml_min=0.1)
    )


@pytest.mark.parametrize(("pump_ml_min", "enough"), [(10, True), (7, False)])
def test_the_firmware_bears_the_pump_warning_out(pump_ml_min, enough):
    bench = SimulatedRig(recipe(carbon__pump_ml_min=pump_ml_min), biology=False)
    bench.run(2 * DAY)
    settings = bench.file.settings
    batches = bench.controller.supply.batches
    owed_ml = batches * dose_ml_m3(settings, "carbon", throughput(settings))
    assert batches > 1
    assert (bench.controller.dosers[0].total_ml > 0.98 * owed_ml) == enough
    assert (warnings(settings) == []) == enough
