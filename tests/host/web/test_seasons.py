"""Seasons by name, parked time, and what is sampled at the rig."""

import json

import pytest
from pytest import approx

from pilotrig.store import measurements
from pilotrig.store.database import open_database
from pilotrig.store.seasons import seasons
from tests.support.seasons import DAY, START, Diary
from tests.support.tools import pilotrig


def order(rig, day, command, detail):
    rig.record(day, "command", "console", command, detail)


@pytest.mark.parametrize(
    ("orders", "expected"),
    [
        ({}, [("2020", 0, None)]),
        ({0.25: "start wet"}, [("wet", 0.25, None)]),
        ({2: "start wet", 4: "start wet"}, [("2020", 0, 2), ("wet", 2, None)]),
        ({1: "end", 2: "end", 4: "start 2020"}, [("before 2020", 0, 3), ("2020", 4, None)]),
        ({0: "start A", 2: "end", 4: "start A"}, [("A", 0, 3), ("A-2", 4, None)]),
        ({0: "start A", 1: "end", 2: "start B"}, [("A", 0, 2), ("B", 2, None)]),
    ],
)
def test_every_season_has_a_name_of_its_own(db, orders, expected):
    with Diary(db, layout="phase;choice;0;filling,parked") as rig:
        for step in range(24):
            parked = 12 <= step <= 16  # the last tankful is done on day 3
            rig.record(step / 4, "sample", int(parked))
            if step / 4 in orders:
                order(rig, step / 4 + 0.1, "season", orders[step / 4])
    with open_database(db) as database:
        found = seasons(database, 1)
    days = [(s.name, (s.start - START) / DAY, s.end and (s.end - START) / DAY) for s in found]
    assert days == expected


def test_a_summer_with_the_power_off_is_no_gap_and_dilutes_no_mean(db, figures):
    with Diary(db) as rig:
        rig.run(0, 3)
        order(rig, 3.001, "season", "end")
        order(rig, 99.999, "season", "start next")
        rig.run(100, 103, since=97)
    report = figures()
    assert (report["days"], report["treated_m3"]) == approx((6, 60))
    assert report["flow_m3_d"]["least"] == approx(10)
    run = report["operation"]
    assert (run["parked_days"], run["logged_pct"], run["gaps"]) == (97, 100, [])
    assert [month["month"] for month in report["months"]] == ["2020-10", "2021-01", "2021-02"]


def test_field_kits_give_the_loads_and_a_slip_that_is_typed_anew_does_not_count(db, figures):
    with Diary(db) as rig:
        rig.run(0, 2)
        order(rig, 1.4, "sample", "effluent")
        order(rig, 1.4, "sample", "influent no3_n 30.0")
        order(rig, 1.401, "sample", "effluent no3_n 45.0")
        order(rig, 1.402, "sample", "effluent no3_n 4.5")
        order(rig, 1.403, "sample", "effluent no2_n <0.2")
        order(rig, 1.404, "sample", "effluent cod >150")
        order(rig, 1.405, "sample", "tank ph 7.2")
    report = figures()
    assert report["n_removed_kg"] == approx(20 * (30 - 4.5 - 0.1) / 1000)
    assert report["bad_values"] == 0
    taken = [(each["parameter"], each["result"]) for each in report["sampling"]]
    assert taken[:5] == [
        (None, None),
        ("no3_n", "30"),
        ("no3_n", "4.5"),
        ("no2_n", "<0.2"),
        ("cod", ">150"),
    ]
    with open_database(db) as database:
        found = [(m.value, m.text, m.unit, m.quality) for m in measurements.read(database, 1)]
        in_view = list(database.rows("SELECT value_in_sums, source FROM pilotrig_measurements"))
    assert found[1] == (45, None, "mg/L", "corrected")
    assert found[4:] == [(None, ">150", "mg/L", "good"), (7.2, None, "", "good")]
    assert sorted(value for value, _ in in_view if value) == [0.1, 4.5, 7.2, 30]
    assert {source for _, source in in_view} == {"field kit"}


def test_rigs_stand_side_by_side_and_a_seasons_name_stays_text(db, tmp_path):
    name = "<script>alert(1)</script>"
    for rig_name, m3_d in (("north", 10), ("south", 20)):
        with Diary(db, rig_name) as rig:
            order(rig, 0, "season", f"start {name}")
            rig.run(0, 2, m3_d)
    page = tmp_path / "both.html"
    flags = "--name", "north", "--name", "south", "--season", name, "--json", "--out", page
    both = json.loads(pilotrig("report", "--db", db, *flags).stdout)["seasons"]
    assert [(each["rig"], each["treated_m3"]) for each in both] == [("north", 20), ("south", 40)]
    assert name not in page.read_text("utf-8")
    assert "south, &lt;script&gt;alert(1)" in page.read_text("utf-8")


def test_a_wrong_season_is_refused_with_those_that_there_are(db):
    with Diary(db) as rig:
        order(rig, 0, "season", "start 2020/21")
        rig.run(0, 1)
    done = pilotrig("report", "--db", db, "--season", "2020-21", "--json")
    assert (done.returncode, done.stdout) == (2, "")
    assert "Did you mean 2020/21?" in done.stderr
