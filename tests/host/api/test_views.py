"""The SQL views, as a client sees them that knows nothing of pilotrig."""

import re
import shutil
import sqlite3
from contextlib import closing

import pytest
from pytest import approx

from pilotrig.store import read
from pilotrig.store.database import open_database
from pilotrig.store.rigs import find_rig
from pilotrig.store.views import definitions
from pilotrig.web.reading import read_history
from tests.host.api.sql_client import ask, north
from tests.support.seasons import DAY, START, Diary
from tests.support.tools import ROOT

MANUAL = (ROOT / "docs/reference/sql.md").read_text("utf-8")


def test_the_days_are_those_of_the_report_through_gaps_wipes_and_wrong_clocks(untidy_db):
    with open_database(untidy_db, readonly=True) as database:
        rig = find_rig(database, "north")
        history = read_history(database, rig, rig.settings)
    days = {row["unix_time"] // DAY: row for row in north(untidy_db, "days")}
    totals = history.totals
    energy_wh = totals["energy_wh"] | {d: 1000 * kwh for d, kwh in totals["metered kWh"].items()}
    for column, factor, expected in (
        ("hours", 3600, history.spanned_s),
        ("treated_m3", 1000, totals["treated_l"]),
        ("carbon_l", 1000, totals["carbon_ml"]),
        ("energy_kwh", 1000, energy_wh),
    ):
        found = {day: factor * row[column] for day, row in days.items()}
        assert found == approx(expected, abs=0.01), column
    assert days[START // DAY + 3]["treated_m3"] > 5  # in the gap
    assert (days[START // DAY + 7]["energy_kwh"], days[START // DAY]["phosphorus_l"]) == (9, None)


def test_a_controller_from_another_rig_does_not_bring_its_water_along(tmp_path):
    path = tmp_path / "season.db"
    with Diary(path, "south") as south:
        south.run(0, 1, since=-50)
        south.wipe(identity=77)
    with Diary(path, "north") as rig:
        rig.run(0, 1)
        rig.wipe()
        rig.run(2, 3, since=-50)
        rig.wipe(identity=77)
    assert [day["treated_m3"] for day in north(path, "days")] == approx([10, 0, 10])


def test_a_sample_has_its_numbers_with_units_and_its_words(untidy_db):
    rows = north(untidy_db, "samples", "time = '2020-10-29T00:00:00Z'")
    found = {row["channel"]: (row["value"], row["unit"], row["text"]) for row in rows}
    assert found["treated_l"] == (42_000, "L", None)
    assert found["carbon_drum_l"] == (998, "L", None)
    assert found["meter"] == (None, "kWh", None)
    assert (found["mode"], found["outputs"]) == ((None, "", "auto"), (None, "", "influent"))
    assert {(row["journal"], row["unix_time"]) for row in rows} == {(2, START + 7 * DAY)}


def test_a_batch_is_in_the_usual_units(untidy_db):
    (batch,) = north(untidy_db, "batches")
    assert (batch["volume_l"], batch["nitrate_mg_l"], batch["carbon_ml"]) == (950, 30.7, 179.5)
    assert batch["flags"] == "restarted timed_out"


def test_events_are_told_in_words(untidy_db):
    rows = north(untidy_db, "events", "kind != 'layout' ORDER BY journal, seq")
    assert [(row["kind"], row["name"], row["active"]) for row in rows] == [
        ("batch", None, None),
        ("alarm", "drum_low", 1),
        ("note", None, None),
        ("setting", "water.nitrate_mg_l", None),
        ("alarm", "drum_low", 0),
        ("alarm", "alarm_999", 1),
    ]
    with open_database(untidy_db, readonly=True) as database:
        alarm = next(read.events(database, 2, kinds=["alarm"])).fields
    assert [row["text"] for row in rows[1:4]] == [alarm["text"], "Raked the sump", "30 -> 30.7"]
    assert rows[1]["severity"] == alarm["severity"]


def test_no_sum_over_the_measurements_meets_an_error_code(untidy_db):
    (sums,) = ask(
        untidy_db,
        "SELECT avg(value), avg(value_in_sums), max(bad_value), count(*)"
        " FROM pilotrig_measurements WHERE point = 'influent'",
    )
    assert list(sums.values()) == [30, 30, 7999, 3]
    (low,) = north(untidy_db, "measurements", "below_limit")
    assert (low["value"], low["value_in_sums"]) == (0.1, 0.05)


@pytest.mark.parametrize("example", re.findall(r"```sql\n(.*?)```", MANUAL, re.DOTALL), ids=len)
def test_each_example_of_the_manual_gives_rows(untidy_db, example):
    sql = example.replace("$__from", f"{START}000").replace("$__to", f"{START + DAY}000")
    assert ask(untidy_db, sql)


@pytest.mark.parametrize("view", definitions())
def test_the_manual_names_every_column(untidy_db, view):
    sections = {text.partition("\n")[0]: text for text in MANUAL.split("\n## ")}
    told = sections["In every view"] + sections[view.removeprefix("pilotrig_").capitalize()]
    for column in ask(untidy_db, f"SELECT name FROM pragma_table_info('{view}')"):
        assert f"`{column['name']}`" in told


def test_opening_renews_a_view_and_leaves_the_users_own_alone(untidy_db, tmp_path):
    path = shutil.copy(untidy_db, tmp_path / "copy.db")
    with closing(sqlite3.connect(path)) as client:
        client.executescript(
            "DROP VIEW pilotrig_days; CREATE VIEW pilotrig_days AS SELECT 0 AS treated_m3;"
            "CREATE VIEW days AS SELECT treated_m3 FROM pilotrig_days"
        )
    open_database(path).close()
    assert len(ask(path, "SELECT * FROM days")) == 9
    renewed = path.read_bytes()
    open_database(path).close()
    assert path.read_bytes() == renewed
