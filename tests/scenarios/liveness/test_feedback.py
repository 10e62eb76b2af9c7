"""`drainage-unattended`: the rig sees its air and its dose."""

import pytest

from tests.scenarios.liveness.site import Site
from tests.support.simulated_rig import DAY, HOUR

ML_PER_L = 30.7 * 8 / 1300


def unattended(**values):
    site = Site("drainage-unattended", **values)
    site.run(3 * HOUR)
    return site


def dose_share(site, ms):
    """The carbon that reached the tank, as a share of what the water needed."""
    carbon_l, water_l = site.carbon_l(), site.plant.totals.in_l
    site.run(ms)
    return 1000 * (site.carbon_l() - carbon_l) / (site.plant.totals.in_l - water_l) / ML_PER_L


def channel(site, name):
    return next(one.read() for one in site.controller.channels if one.name == name)


def named(site):
    return {(alarm.name, alarm.subject) for alarm in site.controller.alarms.all if alarm.active}


@pytest.mark.parametrize("days", [15, pytest.param(221, marks=pytest.mark.soak)])
def test_a_healthy_season_raises_no_alarm(days):
    site = Site("drainage-unattended", None)
    assert dose_share(site, days * DAY) == pytest.approx(1, abs=0.03)
    assert not site.raised


def test_it_leaves_an_input_and_two_relays_for_the_button_the_dialler_and_a_sampler():
    settings = dict(unattended().file.settings)
    del settings["switch.ack"], settings["output.healthy"]
    used = [(values.get("input"), values.get("relay")) for values in settings.values()]
    assert [len(set(filter(None, terminals))) for terminals in zip(*used, strict=True)] == [7, 6]


@pytest.mark.parametrize(
    ("fault", "alarm"),
    [
        ("carbon:dead", ("not_running", "carbon")),
        ("carbon:welded", ("runs_on", "carbon")),
        ("blower:dead", ("not_running", "blower")),
        ("blower:welded", ("runs_on", "blower")),
        ("guard:dead", ("not_running", "carbon")),
    ],
)
def test_a_dead_or_welded_load_is_named_within_two_hours_until_it_is_mended(fault, alarm):
    site = unattended()
    site.inject(fault)
    site.run(2 * HOUR)
    assert not site.run(8 * HOUR, lambda: named(site) != {alarm})
    site.cure(fault)
    site.run(2 * HOUR)
    assert named(site) == set()


def test_a_welded_guard_is_found_by_its_proof():
    site = unattended()
    site.inject("guard:welded")
    site.run(8 * HOUR)
    assert named(site) == {("guard_failed", "carbon")}
    site.cure("guard:welded")
    site.run(2 * HOUR)
    assert named(site) == set()


def test_behind_its_guard_a_welded_doser_still_gives_the_right_dose():
    site = unattended()
    site.inject("carbon:welded")
    assert dose_share(site, 3 * DAY) == pytest.approx(1, abs=0.03)
    assert channel(site, "carbon_unordered_ml") > 500


@pytest.mark.parametrize(
    "faults", [["carbon:welded"], ["dosing:cut"], ["carbon:welded", "dosing:cut"]]
)
def test_neither_a_weld_nor_a_cut_wire_passes_the_daily_cap(faults):
    site = unattended(water__nitrate_mg_l=120)
    site.inject(*faults)
    dosed_l = [site.carbon_l()]
    for _ in range(72):
        site.run(HOUR)
        dosed_l.append(site.carbon_l())
    assert 8 < max(later - first for first, later in zip(dosed_l, dosed_l[24:], strict=False)) <= 10


def test_the_log_tells_a_dose_that_was_only_ordered():
    site = unattended()
    site.inject("carbon:dead")
    before_ml = channel(site, "carbon_ml")
    site.run(DAY)
    assert channel(site, "carbon_unseen_ml") == pytest.approx(
        channel(site, "carbon_ml") - before_ml, abs=5
    )


def test_without_air_the_dose_falls_and_with_air_it_is_back():
    site = unattended()
    site.inject("blower:dead")
    site.run(3 * HOUR)
    assert dose_share(site, DAY) == pytest.approx(0.1, abs=0.01)
    site.cure("blower:dead")
    site.run(3 * HOUR)
    assert dose_share(site, DAY) == pytest.approx(1, abs=0.06)
