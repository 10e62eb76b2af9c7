"""Biological phosphorus removal: the seven layouts on normal sewage, and what upsets them."""

import pytest

from pilotrig.sim.season import DAY_MS
from rigfw.settings.sections import named
from tests.support.recipes import Run, dead
from tests.support.simulated_rig import MINUTE

# recipe -> the sludge age that it is set for, the tank with no air, and the last one with air
LAYOUTS = {
    "bio-p-ao": (3.5, 1, 2),
    "bio-p-a2o": (10, 1, 3),
    "bio-p-uct": (12, 1, 3),
    "bio-p-jhb": (10, 2, 4),
    "bio-p-bardenpho": (12, 1, 5),
    "bio-p-phostrip": (9.5, 1, 4),  # 5 days in the aerated tank, and the stripper's sludge
    "bio-p-sbr": (16.5, 1, 1),
}
SHOWN = ["effluent_po4_p_mg_l", "p_removed_pct", "n_removed_pct", "effluent_nh4_n_mg_l"]
SHORT_OF_CARBON = {"plant__inflow__cod": 80, "plant__inflow__slow_cod": 200}


def released_and_left(run, name):
    """Phosphate-P where there is no air, and after the air."""
    _, unaerated, aerated = LAYOUTS[name]
    if name != "bio-p-sbr":
        return run.mg_l("po4_p", unaerated), run.mg_l("po4_p", aerated)
    by_phase = {"anaerobic": [], "aerate": []}
    for _ in range(55):
        run.simulation.run_until(run.plant.time_ms + 10 * MINUTE)
        for phase in filter(run.controller.supply.is_in, by_phase):
            by_phase[phase].append(run.mg_l("po4_p"))
    return max(by_phase["anaerobic"]), min(by_phase["aerate"])


def meets_its_row(run, name):
    assert run.last["effluent_po4_p_mg_l"] < 2 and run.last["p_removed_pct"] > 75
    assert run.last["sludge_age_d"] == pytest.approx(LAYOUTS[name][0], rel=0.15)
    assert set(run.last["dosed_l"]) == ({"lime"} if name == "bio-p-phostrip" else set())
    assert run.alarms == set()
    released, left = released_and_left(run, name)
    assert released > 2 * 10 and left < 2  # the sewage brings 10


@pytest.mark.parametrize("name", LAYOUTS)
def test_working_sludge_takes_the_phosphorus_from_the_first_day(name):
    days = 2 if name == "bio-p-sbr" else 1  # it wastes only two or three times a day
    meets_its_row(Run(name, days), name)


@pytest.mark.soak
@pytest.mark.parametrize("name", LAYOUTS)
def test_it_still_does_after_three_sludge_ages(name):
    run = Run(name, max(30, round(3.5 * LAYOUTS[name][0]) + 2))
    assert run.plant.time_ms / DAY_MS - 2 > 3 * run.last["sludge_age_d"]
    run.show(*SHOWN, "effluent_no2_n_mg_l", "effluent_total_p_mg_l", "sludge_age_d")
    meets_its_row(run, name)


@pytest.mark.soak
@pytest.mark.parametrize("name", LAYOUTS)
def test_it_goes_on_for_a_week_with_every_probe_dead(name):
    probes = named(Run(name, 0).controller.settings, "sensor")
    run = Run(name, 7, dead(*probes))
    run.show(*SHOWN)
    assert run.last["effluent_po4_p_mg_l"] < 2
    assert run.last["treated_m3"] > 2 and {"sensor_bad", "loop_fallback"} <= run.alarms
    assert not any(run.last["dosed_l"].values())


@pytest.mark.parametrize(
    ("name", "pump", "l_h", "cut_l_h"),
    [("bio-p-a2o", "return", 50, 30), ("bio-p-uct", "recycle", 150, 100)],
)
@pytest.mark.parametrize("cause", [(0.1, "no3_n = 80"), (0.1, 'inject = "nitrate:dead"')])
def test_the_guard_keeps_nitrate_from_the_anaerobic_tank(name, pump, l_h, cut_l_h, cause):
    run = Run(name, 0.1, [cause])
    assert run.plant.true_value("flow", pump) == pytest.approx(l_h)
    run.go_on_to(0.25)
    assert run.plant.true_value("flow", pump) == pytest.approx(cut_l_h)


def test_a_wasting_that_is_set_five_times_too_high_stops_at_its_cap():
    run = Run("bio-p-a2o", 0.5, doser__waste__fixed_ml_min=260)
    assert run.last["wasted_m3"] == pytest.approx(0.095, abs=0.002)
    assert "daily_cap" in run.alarms


@pytest.mark.soak
def test_sludge_that_does_not_nitrify_takes_a_quarter_of_the_nitrogen():
    run = Run("bio-p-ao", 12)
    run.show("n_removed_pct")
    assert run.last["effluent_no3_n_mg_l"] < 0.1
    assert run.last["n_removed_pct"] == pytest.approx(25, abs=3)


@pytest.mark.soak
def test_with_no_wasting_the_settler_overflows_and_nothing_is_removed():
    run = Run("bio-p-ao", 25, doser__waste__mode="off")
    run.show("p_removed_pct", "effluent_solids_mg_l")
    assert abs(run.last["p_removed_pct"]) < 3 and run.last["effluent_solids_mg_l"] > 100


@pytest.mark.soak
def test_short_of_carbon_the_layout_that_keeps_most_nitrate_out_does_best():
    like_a2o = {  # the same volume, anaerobic tank and sludge age, so that it nitrifies
        "plant__tank2__volume_l": 600,
        "plant__output__air2__nm3_h": 12,
        "doser__waste__fixed_ml_min": 52.1,
        "plant__sludge__ammonium_oxidisers": 100,
        "plant__sludge__nitrite_oxidisers": 33,
    }
    removed = {}
    for name, values in {"ao": like_a2o, "a2o": {}, "uct": {}, "jhb": {}}.items():
        run = Run("bio-p-" + name, 35, **SHORT_OF_CARBON, **values)
        assert run.last["effluent_nh4_n_mg_l"] < 2.5
        removed[name] = run.last["p_removed_pct"]
    print(removed)
    assert min(removed["uct"], removed["jhb"]) > removed["a2o"] + 5 > removed["ao"] + 10


@pytest.mark.soak
def test_carbon_buys_phosphorus_at_the_published_yield_and_nitrate_spends_it():
    def removed_mg_l(**water):
        inflow = {f"plant__inflow__{key}": value for key, value in water.items()}
        last = Run("bio-p-a2o", 35, plant__inflow__po4_p=30, **inflow).last  # phosphate to spare
        return 1000 * last["p_removed_kg"] / last["treated_m3"]

    usual = removed_mg_l()
    per_cod = (usual - removed_mg_l(cod=120)) / 30
    per_nitrate = (usual - removed_mg_l(no3_n=6)) / 6
    print(f"{9.2 / per_cod:.0f} COD for 9.2 P; {per_nitrate / per_cod:.1f} COD per nitrate-N")
    print(f"{per_nitrate:.2f} P per nitrate-N")
    assert 92 <= 9.2 / per_cod <= 131
    assert 4 <= per_nitrate / per_cod <= 5 and 0.3 <= per_nitrate <= 0.5


@pytest.mark.soak
def test_from_seed_the_sludge_grows_until_it_does_the_same():
    run = Run("bio-p-a2o", 4, plant__start_from="seed")
    assert run.last["effluent_po4_p_mg_l"] > 2
    for days in 10, 20, 30, 40:
        run.go_on_to(days)
        run.show(*SHOWN)
    assert run.last["effluent_po4_p_mg_l"] < 2 and run.last["effluent_nh4_n_mg_l"] < 2
