"""Two seasons of the whole firmware, with a parked summer and a controller that dies."""

import json

from pytest import approx

from pilotrig.rigfile import rigfile
from pilotrig.virtual.flash import MemoryFlash
from rigfw.settings.stored import StoredSettings
from tests.host.link.wiring import Bus, bench, collect, gaps
from tests.support.simulated_rig import DAY, HOUR
from tests.support.tools import pilotrig


def done(*args):
    result = pilotrig(*args)
    assert result.returncode == 0, result.stderr
    return result.stdout


def sample(rig, effluent):
    rig.type(f"sample influent no3_n 30\rsample effluent no3_n {effluent}\r")


def park(rig):
    """Returns the water and the carbon that the plant has truly had so far."""
    rig.type("season end\r")
    rig.run_to_phase("parked", 3 * DAY)
    rig.run(HOUR)
    return rig.plant.totals.in_l / 1000, rig.plant.totals.dosed_l["carbon"]


def fit_a_spare(rig, rig_file):
    rig.flash = rig.board.flash = MemoryFlash()
    StoredSettings(rig.flash).save(rigfile.load(rig_file).settings)
    rig.power_cut(2 * HOUR)


def test_each_season_has_its_own_figures_across_a_parked_summer_and_a_swapped_controller(tmp_path):
    db, rig_file = tmp_path / "season.db", tmp_path / "spare.toml"
    rig = bench(virtual=True, plant__inflow__flow_m3_d=24)
    rig.type("season start wet\r")
    rig.run(2 * DAY)
    sample(rig, effluent=6)
    wet_m3, wet_l = park(rig)
    rig.run(5 * DAY)

    rig.type("season start dry\rset cod_n_ratio 6\r")
    rig.run(DAY)
    rig.run_to_phase("emptying")
    rig.run(HOUR // 4)
    collect(Bus(rig), db)
    done("pull", rig_file, "--db", db)
    fit_a_spare(rig, rig_file)
    assert "= 6" in rig.type("get cod_n_ratio\r")
    rig.type("season start dry\r")
    rig.run(2 * DAY)
    sample(rig, effluent=12)
    all_m3, all_l = park(rig)
    collect(Bus(rig), db)

    whole = json.loads(done("report", "--db", db, "--json"))
    wet, dry = whole["seasons"]
    assert (wet["season"], dry["season"]) == ("wet", "dry")
    assert wet["treated_m3"] == approx(wet_m3, abs=1)  # a batch
    assert dry["treated_m3"] == approx(all_m3 - wet_m3, abs=1)
    assert wet["stock_l"]["carbon"] == approx(wet_l, rel=0.02)
    assert dry["stock_l"]["carbon"] == approx(all_l - wet_l, rel=0.02)
    assert wet["n_removed_kg"] == approx(wet["treated_m3"] * (30 - 6) / 1000)
    assert dry["n_removed_kg"] == approx(dry["treated_m3"] * (30 - 12) / 1000)
    assert whole["treated_m3"] == approx(wet["treated_m3"] + dry["treated_m3"])
    assert whole["operation"]["parked_days"] == approx(5, abs=0.2)
    assert not whole["operation"]["alarms"] and not gaps(db)
    assert "carbon_short" not in [finding["name"] for finding in whole["findings"]]
    assert json.loads(done("report", "--db", db, "--season", "dry", "--json")) == dry
