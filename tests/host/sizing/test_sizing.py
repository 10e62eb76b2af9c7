"""The published worked figures, and the designs that rest on them."""

import json

import pytest
from pytest import approx

from pilotrig.analysis import stoichiometry as sizing
from pilotrig.analysis.inflow import DAY_S, Inflow
from pilotrig.analysis.stoichiometry import Carriers
from pilotrig.analysis.throughput import throughput
from pilotrig.errors import BadInput
from pilotrig.rigfile.feasibility import warnings
from pilotrig.sizing import chemicals as sizing_chemicals
from pilotrig.sizing import drainage as sizing_drainage
from pilotrig.sizing import nitrogen as sizing_nitrogen
from pilotrig.sizing.designfile import write_drainage_rig
from tests.support.simulated_rig import DAY, SimulatedRig
from tests.support.tools import pilotrig

FIELD = "drainage --flow-m3-d 24 --nitrate-mg-l 45.2 --temp-c 6 --fill 0.29"
M3_D_PER_GPM = 5.451


def design(line, *more):
    done = pilotrig("design", *line.split(), *more, "--json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def site(flow=24, nitrate=45.2, temp=6):
    return sizing_drainage.Drainage(
        flow, nitrate, temp, Carriers(0.29, 800), 11.3, 8, 1300, 1.58, 1.4713, 0.08
    )


def town(**changes):
    water = {"flow_m3_d": 1000, "bod_mg_l": 150, "total_n_mg_l": 40, "temp_c": 10}
    aims = {"effluent_n_mg_l": 10, "effluent_nh4_mg_l": 2, "recycle": 2, "depth_m": 4}
    kit = {"pretreatment": "settling", "ethanol": False, "carriers": Carriers(0.5, 500)}
    return sizing_nitrogen.combined(sizing_nitrogen.Combined(**water | aims | kit | changes))


def test_the_field_case_is_reproduced_within_one_per_cent():
    published = {
        "load_kg_d": 1.08,
        "rate_g_m2_d": 0.378,
        "rate_g_m3_d": 302,
        "carrier_m3": 3.59,
        "reactor_m3": 12.4,
        "cod_kg_d": 8.68,
        "carbon_l_d": 6.68,
        "carbon_cost_d": 9.82,
        "acid_ml_100l": 44,
    }
    sized = design(FIELD, "--acid-kg-l", 1.36)
    assert {key: sized[key] for key in published} == approx(published, rel=0.01)
    assert round(sized["acid_ml_d"]) == 3  # published to one digit
    assert sized["reactor_for_limit_m3"] == approx(12.4 * (45.2 - 11.3) / 45.2, rel=0.01)


def test_in_warm_water_the_retention_time_sets_the_tank():
    sized = sizing_drainage.design(site(temp=20))
    assert (sized.reactor_m3, sized.tank_m3) == (approx(4.68, rel=0.01), 12)


@pytest.mark.parametrize("flow", [0.5, 24, 400])
@pytest.mark.parametrize(("nitrate", "temp"), [(5, 15), (45.2, 6), (100, 2)])
def test_a_written_rig_passes_check_and_moves_the_design_flow(tmp_path, flow, nitrate, temp):
    wanted = site(flow, nitrate, temp)
    settings = write_drainage_rig(
        tmp_path / "r.toml", wanted, sizing_drainage.design(wanted)
    ).settings
    assert warnings(settings) == []
    assert flow <= throughput(settings).day_m3 <= 1.25 * flow


def test_a_written_rig_gives_the_designed_dose(tmp_path):
    sized = design(FIELD, "--write", tmp_path / "rig.toml")
    bench = SimulatedRig((tmp_path / "rig.toml").read_text(), biology=False)
    bench.run(2 * DAY)
    carbon = bench.controller.dosers[0]
    assert carbon.batch_earned_ul / 1000 == approx(sized["carbon_ml_batch"], rel=0.01)
    assert carbon.total_ml > sized["carbon_ml_batch"]
    again = pilotrig("design", *FIELD.split(), "--write", tmp_path / "rig.toml")
    assert again.returncode == 2 and "exists already" in again.stderr


def test_a_storm_bypasses_a_small_tank_and_cold_limits_the_rest():
    storm = Inflow([0, 9 * DAY_S], 10 * DAY_S, [10, 110], [20, 50], [20, 6])
    share = sizing_drainage.share(site(), 10, storm)
    assert share.water_pct == approx(100 * (90 + 20) / 200)
    assert share.nitrogen_pct == approx(100 * (1.8 + 1.0) / 7.3)
    assert share.removed_kg == approx(1.8 + 2320 * 0.378 / 1000, rel=1e-3)


def test_a_series_alone_is_enough_to_size_from(tmp_path):
    (tmp_path / "in.csv").write_text(
        "time,flow_m3_d,no3_n_mg_l\n2020-11-01,0,5\n2020-11-02,24,45.2\n"
    )
    sized = design("drainage --temp-c 6 --inflow", tmp_path / "in.csv")
    assert sized["reactor_m3"] == approx(12.4, rel=0.01)
    assert [round(size["water_pct"]) for size in sized["sizes"][:4]] == [26, 52, 78, 100]


@pytest.mark.parametrize("wrong", ["--flow-m3-d -1", "--temp-c nan", "--fill 0", "--fill 0.95"])
def test_an_impossible_figure_is_refused(wrong):
    done = pilotrig("design", *FIELD.split(), *wrong.split())
    assert (done.returncode, done.stdout) == (2, "")
    assert f"{wrong.split()[0]} takes" in done.stderr


def test_the_stoichiometry_is_the_textbook_one():
    assert [
        *(sizing.NITRATE_PER_OXYGEN, sizing.COD_PER_NITRATE, sizing.COD_PER_NITRITE),
        *(sizing.OXYGEN_TO_NITRATE, sizing.OXYGEN_TO_NITRITE),
        *(sizing.ALKALINITY_USED, sizing.ALKALINITY_RETURNED),
    ] == approx([0.35, 2.86, 1.71, 4.57, 3.43, 7.14, 3.57], abs=0.006)


def test_the_norwegian_nitrification_rates():
    rate = sizing_nitrogen.norwegian_rate
    assert [rate(20, 10, 10, k) for k in (0.47, 0.58)] == approx([1.01, 1.24], abs=0.005)
    assert rate(1, 10, 10, 0.47) == approx(rate(1, 3.7, 10, 0.47)) != rate(1, 3.5, 10, 0.47)
    assert rate(20, 10, 11, 0.47) / rate(20, 10, 10, 0.47) == approx(1.09)


@pytest.mark.parametrize(
    ("gpm", "temp", "oxygen", "before", "after"),
    [
        (1.54, 17.8, 3.9, 23.7, 15.6),
        (1.54, 17.8, 4.2, 15.6, 6.1),
        (2.31, 19.5, 5.0, 28.2, 16.8),
        (2.31, 19.5, 5.2, 16.8, 5.2),
        (1.48, 23.3, 5.3, 21.8, 3.9),
    ],
)
def test_each_palmdale_tank_is_sized_within_a_quarter(gpm, temp, oxygen, before, after):
    rate = sizing_nitrogen.palmdale_rate(after, oxygen, temp)
    sized = sizing_nitrogen.nitrification(
        gpm * M3_D_PER_GPM, before, after, temp, oxygen, rate, Carriers(0.5, 500), 1
    )
    assert sized.reactor_m3 == approx(0.61, rel=0.25)


def test_the_palmdale_rate_follows_oxygen_and_is_capped_for_a_clean_effluent():
    rate = sizing_nitrogen.palmdale_rate
    assert rate(10, 6, 20) / rate(10, 2, 20) == approx(5.7, abs=0.01)
    assert rate(0.9, 6, 18) == approx(0.65)


def test_the_anoxic_palmdale_tank_has_the_area_for_its_rate():
    feed, recycle = 1.8 * M3_D_PER_GPM, 4.3 * M3_D_PER_GPM
    entering = recycle * 8.2 / (feed + recycle)
    area = sizing.area_m2(feed + recycle, entering - 1.5, 0.790)
    assert Carriers(0.5, 500).reactor_m3(area) == approx(0.73, rel=0.02)


@pytest.mark.parametrize(
    ("flow", "before", "after", "rate"),
    [
        (36_185, 30.9, 3.38, 0.410),
        (45_023, 18.3, 1.62, 0.309),
        (101_513, 8.19, 1.35, 0.286),
        (55_201, 19.2, 1.82, 0.395),
        (66_149, 15.1, 0.83, 0.389),
    ],
)
def test_five_weeks_at_full_scale_give_the_plants_carrier_area(flow, before, after, rate):
    assert sizing.area_m2(flow, before - after, rate) == approx(2_430_320, rel=0.002)


def test_nitrification_with_its_air():
    sized = design(
        "nitrification --flow-m3-d 100 --ammonium-mg-l 25 --effluent-mg-l 5 --temp-c 10 "
        "--oxygen-mg-l 10 --depth-m 4"
    )
    assert sized["reactor_m3"] == approx(2000 / 1.01 / 250, rel=0.01)
    assert (sized["oxygen_kg_d"], sized["alkalinity_kg_d"]) == approx((9.14, 14.28), rel=0.001)
    assert sized["air_nm3_h"] == approx(9140 / 24 / (6 * 4) * 11.25 / 1.25, rel=0.01)


def test_the_ten_steps_agree_with_a_calculation_by_hand():
    # 40 - 6 in growth - 2 - 1.5 = 30.5 nitrified, and 6.5 may leave. The recycle brings back 2/3.
    pre = 30.5 * 2 / 3 + 2 * 0.7
    post = 24 - 30.5 * 2 / 3 + 0.7
    by_hand = {
        "soluble_bod_kg_d": 45 + 0.25 * 105,
        "pre_m3": pre / 0.5 * 4,
        "bod_m3": (150 - 3 * pre) / 5 * 4,
        "nitrification_m3": 30.5 / 0.65 * 4,
        "deoxygenation_m3": 3 * 3 / 4.3 / 0.225 * 4,
        "post_m3": post / 1.5 * 4,
        "reaeration_m3": 2000 * 18 / 1440,
        "cod_kg_d": 4.5 * post,
        "oxygen_kg_h": (150 - 3 * pre + 2 * 4.3 * 30.5) / 24,
    }
    sized = design("combined --flow-m3-d 1000 --bod-mg-l 150 --total-n-mg-l 40 --temp-c 10")
    assert {key: sized[key] for key in by_hand} == approx(by_hand, rel=0.001)


def test_snowmelt_moves_the_work_to_the_last_stage():
    thin = town(bod_mg_l=40, recycle=1, temp_c=5)
    assert thin.pre_load_kg_d == approx(40 * 0.475 / 3)
    assert thin.cod_kg_d > 5 * town().cod_kg_d
    assert town(recycle=1).pre_removed_kg_d == approx(30.5 / 2)
    assert town(temp_c=5).nitrification_m3 == approx(town().nitrification_m3 * 1.09**5)


def test_a_clean_effluent_and_ethanol_change_the_rates():
    assert town(ethanol=True).post_m3 == approx(town().post_m3 / 1.8)
    assert town(effluent_nh4_mg_l=1).nitrification_m3 == approx(31.5 / 0.325 * 4)
    with pytest.raises(BadInput, match="raise `effluent_n_mg_l`"):
        town(effluent_n_mg_l=3)


def test_the_side_stream_of_the_cost_study():
    routes = design("sidestream --nitrogen-kg-d 4574")["routes"]
    assert [round(route["methanol_kg_d"]) for route in routes] == [11_298, 6_998, 0]
    assert [route["oxygen_kg_d"] / 4574 for route in routes] == approx([4.57, 3.43, 1.9], abs=0.04)
    assert routes[2]["nitrate_left_kg_d"] == approx(0.11 * 4574)
    assert routes[0]["cost_d"] == approx(11_298 * 0.446 + 4.57 * 4574 * 0.10, rel=0.001)


def test_the_ferric_chloride_of_the_course():
    sized = design("precipitant --flow-m3-d 12000 --phosphorus-mg-l 6")
    found = [sized[key] for key in ("metal_mol_h", "salt_kg_h", "stock_l_h")]
    assert found == approx([145, 23.5, 41.4], rel=0.005)
    alum = sizing_chemicals.precipitant(12_000, 6, 1.5, "al2so43", 28, 1.32)
    assert alum.salt_kg_h == approx(145.3 / 2 * 0.34215, rel=0.001)
