"""The model beside the Palmdale pilots, run by the recipes that describe them."""

import pytest

from pilotrig.sim.simulate import simulate
from tests.support.plants import PALMDALE, palmdale_ammonium, rig


@pytest.mark.parametrize(("flow", "temp_c", "oxygen", "ammonium"), PALMDALE)
def test_two_tanks_remove_the_ammonium_that_the_pilot_did(flow, temp_c, oxygen, ammonium):
    fed, *measured = ammonium
    simulated = palmdale_ammonium(flow, temp_c, oxygen, fed)
    assert [fed - left for left in simulated] == pytest.approx(
        [fed - left for left in measured], rel=0.25
    )


@pytest.mark.parametrize("days", [3, pytest.param(90, marks=pytest.mark.soak)])
def test_three_tanks_remove_three_quarters_of_the_nitrogen(days):
    season = simulate(rig(recipe="pre-denitrification"), days=days)
    assert season.between(days - 1)["n_removed_pct"] == pytest.approx(75, abs=8)
    assert max(season.figures["n_balance_error"], season.figures["cod_balance_error"]) < 1e-9


def test_without_its_recycle_the_anoxic_tank_has_no_nitrate_to_remove():
    season = simulate(rig({"plant.output.recycle.l_h": 0}, "pre-denitrification"), days=2)
    assert season.between(1)["n_removed_pct"] < 50
