"""A wrong [plant] table is answered with the key and the cure."""

import pytest

from pilotrig.rigfile import rigfile
from pilotrig.sim.layout import Layout
from pilotrig.sim.plant import Plant
from tests.support.plants import rig


@pytest.mark.parametrize("recipe", rigfile.recipe_names())
def test_every_recipe_describes_what_each_of_its_outputs_does(recipe):
    assert Plant(rig(recipe=recipe)).layout.idle_outputs() == []


@pytest.mark.parametrize(
    ("text", "key", "cure"),
    [
        ("rate_facter = 1", "plant.rate_facter", "Did you mean rate_factor?"),
        ("rate_factor = nan", "plant.rate_factor", "a number from 0 to 20"),
        ("rate_factor = true", "plant.rate_factor", "a number from 0 to 20"),
        ("batch_l = 20000", "plant.batch_l", "15000 L"),
        ("inflow = 5", "plant.inflow", "as a table"),
        ("inflow.flow_m3_d = -1", "plant.inflow.flow_m3_d", "from 0 to"),
        ('inflow.no3_n = "30"', "plant.inflow.no3_n", "a number"),
        ("tank2.volume_l = 500", "plant.tank2", "no gap"),
        ('tank1.biomass = "anammox"', "plant.tank1.biomass", "a list of any of heterotrophs"),
        ("output = 1", "plant.output", "as a table"),
        ("output.blowr.nm3_h = 5", "plant.output.blowr", "Did you mean blower?"),
        ("output.blower.tank = 2", "plant.output.blower", "no [plant.tank2]"),
        ("output.blower.tank = 1.0", "plant.output.blower.tank", "a whole number"),
        ("output.carbon.l_h = 3", "plant.output.carbon", "it takes ml_min"),
        ('output.blower.does = "heat"', "plant.output.blower", "give watts"),
        ('output.blower = { does = "recycle", l_h = 9 }', "plant.output.blower", "lower number"),
        ("output.alarm.watts = 3", "plant.output.alarm", "say what it does"),
        ("sensor.ph.noise = 1", "plant.sensor.ph", "no such entry under [sensor]"),
        ("change.day = 1", "plant.change", "double brackets"),
        ("change = [{ no3_n = 4 }]", "plant.change 1", "give day"),
        ('change = [{ day = 1, inject = "low:dead" }]', "plant.change", "low:stuck_on"),
    ],
)
def test_a_fault_names_its_key_and_its_cure(text, key, cure):
    [(found, problem)] = Layout(rig(more=f"\n[plant]\n{text}\n")).faults
    assert found == key and cure in problem


def test_a_plant_is_refused_with_all_its_faults_at_once():
    with pytest.raises(rigfile.RigFileError, match="has 2 faults"):
        Plant(rig({"plant.start_l": -1, "plant.inflow.ph": 15}))
