"""Nitrogen out of warm liquor through nitrite: SHARON with anammox or methanol, and NAS."""

import pytest

from tests.support.recipes import Run, dead
from tests.support.simulated_rig import MINUTE

SHOWN = ["n_removed_pct", *(f"effluent_{form}_n_mg_l" for form in ("nh4", "no2", "no3"))]
# The recipes, and three of their sludge ages. Anammox on carriers is given three times 16 days.
THREE_AGES_D = {"sharon-anammox": 50, "nas": 110, "sharon-methanol": 10}


def ratio(run):
    return run.mg_l("no2_n") / run.mg_l("nh4_n")


def meets_its_row(run, name):
    removed_pct = run.last["n_removed_pct"]
    assert run.alarms <= {"drum_low"}
    if name == "sharon-anammox":
        assert 75 < removed_pct < 92 and ratio(run) == pytest.approx(1.15, abs=0.06)
        assert run.mg_l("no3_n") < 10 and run.mg_l("oxygen") < 1 and run.last["carbon_l"] == 0
    elif name == "nas":
        assert removed_pct > 85 and run.last["dosed_l"] == {}
    else:
        assert removed_pct > 80 and run.mg_l("no3_n") < 1 and run.last["cod_per_n_removed"] < 2.3


@pytest.mark.parametrize("name", THREE_AGES_D)
def test_working_sludge_takes_the_nitrogen_from_the_first_day(name):
    meets_its_row(Run(name, 1), name)


@pytest.mark.soak
@pytest.mark.parametrize("name", THREE_AGES_D)
def test_it_still_does_after_three_sludge_ages(name):
    run = Run(name, THREE_AGES_D[name])
    run.show(*SHOWN, "cod_per_n_removed", "sludge_age_d")
    print(f"oxygen in tank 1: {run.mg_l('oxygen'):.2f}; ratio {ratio(run):.2f}")
    meets_its_row(run, name)


def test_the_guard_holds_feed_and_air_while_nitrite_is_left_over_and_then_lets_go():
    run = Run("sharon-anammox", 0.02, plant__tank2__start__no2_n=60)
    assert run.last["treated_m3"] == run.last["air_nm3"] == 0 and run.mg_l("no2_n", 2) > 30
    run.go_on_to(0.3)
    assert run.last["treated_m3"] > 0.04 and run.mg_l("no2_n", 2) < 15


@pytest.mark.parametrize("name", ["sharon-anammox", "nas"])
def test_with_no_nitrite_probe_behind_the_anammox_nothing_is_fed(name):
    run = Run(name, 0.1, dead("nitrite2"))
    assert run.last["treated_m3"] == 0 and {"sensor_bad", "standstill"} <= run.alarms


@pytest.mark.soak
@pytest.mark.parametrize(
    ("name", "probes", "least_pct"),
    [
        ("sharon-anammox", ("ammonium1", "nitrite1", "oxygen1", "ph2"), 70),
        ("nas", ("ammonium2",), 60),
        ("nas", ("oxygen1", "oxygen4"), 60),
        ("sharon-methanol", ("nitrite", "ammonium", "oxygen"), 80),
    ],
)
def test_it_goes_on_for_a_week_on_its_fallbacks(name, probes, least_pct):
    run = Run(name, 7, dead(*probes))
    run.show(*SHOWN)
    assert run.last["n_removed_pct"] > least_pct and "standstill" not in run.alarms


@pytest.mark.soak
def test_after_two_dry_days_the_tank_that_keeps_no_sludge_finds_its_way_back():
    run = Run("sharon-anammox", 8, [(1, 'inject = "sump:dry"'), (3, 'cure = "sump:dry"')])
    assert run.last["n_removed_pct"] > 80 and ratio(run) == pytest.approx(1.15, abs=0.06)


@pytest.mark.soak
@pytest.mark.parametrize("values", [{"feed__flow_l_h": 2.5}, {"plant__inflow__nh4_n": 600}])
def test_the_ratio_is_held_at_another_load(values):
    run = Run("sharon-anammox", 10, **values)
    assert ratio(run) == pytest.approx(1.15, abs=0.03) and run.last["n_removed_pct"] > 80
    assert run.mg_l("nitrite_oxidisers") < 0.1  # they began at 1


@pytest.mark.soak
def test_from_seed_a_stepped_start_up_reaches_the_full_load():
    steps = {"feed__start_pct": 20, "feed__step_pct": 20, "feed__step_d": 10}
    run = Run("sharon-anammox", 50, plant__start_from="seed", **steps)
    assert run.last["treated_m3"] == pytest.approx(0.48, rel=0.01)
    assert run.last["n_removed_pct"] > 80


@pytest.mark.soak
@pytest.mark.parametrize(
    ("temp_c", "retention_d", "left_as"),
    [(32, 1.25, "no2_n"), (32, 5, "no3_n"), (15, 1.25, "nh4_n"), (15, 8, "no3_n")],
)
def test_only_a_warm_tank_has_a_retention_that_parts_the_two_nitrifiers(
    temp_c, retention_d, left_as
):
    only_the_retention_selects = {  # oxygen and alkalinity to spare, and no guard
        "loop__nitrite": {"sensor": "oxygen1", "output": "air1", "setpoint": 1.5, "band": 10}
        | {"integral_min": 4, "fallback_pct": 0},
        "output__influent__stop_on": None,
        "plant__inflow__alkalinity": 7000,
        "plant__output__air1__nm3_h": 8,
    }
    warmth = "loop__heating1__setpoint", "plant__inflow__temp_c", "plant__tank1__start__temp_c"
    run = Run(
        "sharon-anammox",
        10 * retention_d,
        plant__tank1__volume_l=240 * retention_d,
        plant__output__heater1__watts=1000,
        plant__ambient_c=15,
        **dict.fromkeys(warmth, temp_c),
        **only_the_retention_selects,
    )
    print({form: round(run.mg_l(form)) for form in ("nh4_n", "no2_n", "no3_n")})
    assert run.mg_l(left_as) > 0.9 * 887


def test_no_methanol_is_dosed_while_the_air_is_on():
    run = Run("sharon-methanol", 0)
    dosed_l = {True: 0.0, False: 0.0}
    for minute in range(1, 6 * 60):
        aired, before_l = run.controller.outputs["air"].level > 0, methanol_l(run)
        run.simulation.run_until(minute * MINUTE)
        dosed_l[aired and run.controller.outputs["air"].level > 0] += methanol_l(run) - before_l
    assert dosed_l[True] == 0 < dosed_l[False]


def methanol_l(run):
    return run.plant.totals.dosed_l.get("methanol", 0)


@pytest.mark.soak
def test_the_way_through_nitrite_saves_about_two_fifths_of_the_methanol():
    short = Run("sharon-methanol", 10)
    long = Run(  # twice the air, and no stop on ammonium, so that nitrite oxidisers stay
        "sharon-methanol",
        10,
        plant__sludge__nitrite_oxidisers=20,
        plant__output__air__nm3_h=16,
        timer__aeration__end_on=None,
        loop__nitrite__sensor="nitrate",
        doser__methanol__led_ml_m3=5000,
        doser__methanol__daily_cap_l=1.4,
    )
    assert long.mg_l("nitrite_oxidisers") > 20 > 1 > short.mg_l("nitrite_oxidisers")
    long.show("n_removed_pct", "cod_per_n_removed")
    assert 0.35 < 1 - short.last["cod_per_n_removed"] / long.last["cod_per_n_removed"] < 0.5
