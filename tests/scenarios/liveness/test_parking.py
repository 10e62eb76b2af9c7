"""The end of a season, the summer, and the next start."""

import pytest

from tests.scenarios.liveness.site import Site
from tests.support.simulated_rig import DAY, HOUR, MINUTE, SimulatedRig, recipe


def parked(name="drainage-unattended", **values):
    bench = SimulatedRig(recipe(name, **values), biology=False)
    bench.run(3 * HOUR)
    bench.type("season end\r")
    return bench


def test_after_the_end_one_tankful_passes_undosed_and_then_only_the_air_runs():
    bench = parked(plant__inflow__flow_m3_d=30)
    bench.run(MINUTE)  # the pulse in hand
    totals = bench.plant.totals
    in_l, carbon_l = totals.in_l, totals.dosed_l["carbon"]
    bench.run_to_phase("parked", 2 * DAY)
    bench.power_cut()
    bench.run(HOUR)
    assert "[parked]> " in bench.type("\r")
    assert "the rig is parked" in bench.type("why effluent\r")
    ran = set()
    bench.watch = lambda: ran.update(name for name in bench.controller.outputs if bench.on(name))
    bench.run(6 * HOUR)
    assert ran == {"blower", "healthy"}
    assert bench.plant.totals.in_l - in_l == pytest.approx(15_000, abs=1000)
    assert bench.plant.totals.dosed_l["carbon"] == carbon_l
    assert not bench.records("alarm")


@pytest.mark.parametrize("fault", ["sump:dry", "tank:siphon", "influent:dead"])
def test_a_parked_summer_raises_no_alarm_and_autumn_starts_whole(fault):
    site = Site("drainage-unattended", water__stale_d=14)
    site.run(2 * DAY)
    site.controller.season.end(15_000)
    site.run(4 * DAY)
    site.suffer(30 * DAY, fault)
    assert not site.raised
    site.controller.season.start(0, 0)
    site.run(DAY)
    assert set(site.raised) <= {"lab_stale", "priming"}
    assert site.treated_share(4 * DAY) > 0.95 and not site.plant.totals.overflowed_l


def test_a_blower_that_dies_in_summer_still_calls():
    bench = parked()
    bench.plant.inject("blower:dead")
    bench.run_until(lambda: not bench.on("healthy"), 2 * HOUR)
    assert bench.alarms() == {"not_running"}


def test_a_continuous_rig_parks_at_once_and_its_probes_may_be_taken_out():
    bench = parked("nitrification")
    for name in bench.controller.readings:
        bench.plant.inject(f"{name}:dead")
    bench.run(40 * MINUTE)
    assert bench.phase == "parked" and not bench.on("influent") and not bench.alarms()
    bench.type("season start\r")
    bench.run(5 * MINUTE)
    assert "sensor_bad" in bench.alarms()


def test_a_start_goes_through_the_checks_and_counts_anew_beside_the_totals():
    bench = parked(plant__inflow__flow_m3_d=30)
    said = bench.type("refill 300\rseason start Høst 2027\r")
    assert "TO DO  The carbon drum holds 300 L. Fill it" in said and "selftest" in said
    assert bench.records("command")[-1].fields["detail"] == "start Høst 2027"
    batches, treated_l = bench.controller.supply.batches, bench.controller.supply.treated_l
    bench.run_until(lambda: bench.controller.supply.batches == batches + 2)
    bench.power_cut()
    now_l = bench.controller.supply.treated_l
    said = bench.type("totals\r")
    assert treated_l and f"Water       {now_l / 1000:g} m3" in said
    assert f"This season {(now_l - treated_l) / 1000:g} m3 in 2 batches" in said


@pytest.mark.parametrize("typed", ["season ned", "season end now", "season start " + "x" * 25])
def test_a_mistyped_order_changes_no_season(typed):
    bench = SimulatedRig(biology=False)
    assert "Error" in bench.type(typed + "\r")
    assert not bench.records("command")


def test_a_standstill_while_the_season_ends_lets_the_scan_rest():
    bench = parked(plant__inflow__flow_m3_d=30)
    bench.plant.inject("high_high:cut")
    bench.run(6 * HOUR)  # it fails if the scan never comes to rest
    assert "high_high" in bench.alarms() and "standstill" not in bench.alarms()


def test_an_empty_drum_stops_its_pump_although_a_parked_rig_does_not_say_so():
    bench = parked()
    for line in ("refill 0", "mode manual", "run carbon 30"):
        said = bench.type(line + "\r")
        bench.run(MINUTE // 4)
    assert "drum is empty" in said and not bench.on("carbon") and not bench.alarms()
