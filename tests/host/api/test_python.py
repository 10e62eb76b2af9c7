"""`import pilotrig`, as a researcher uses it."""

import json
import re
import runpy
import socket
import subprocess
import sys
from datetime import date, datetime, timedelta, timezone

import pytest
from pytest import approx

import pilotrig
from pilotrig.api.frames import VIEWS
from tests.host.api.sql_client import north
from tests.support import tools
from tests.support.seasons import Diary
from tests.support.virtual import virtual_rig

pandas = pytest.importorskip("pandas", reason="the extra `pandas` is not installed")

MANUAL = (tools.ROOT / "docs/reference/python.md").read_text("utf-8")
PLOTTING, ASKING, SIMULATING = re.findall(r"```python\n(.*?)```", MANUAL, re.DOTALL)
TABLES = ("samples", "batches", "days", "events", "measurements", "loads")


@pytest.fixture
def season(untidy_db):
    with pilotrig.open_database(untidy_db, "north") as opened:
        yield opened


def run_python(code):
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    return done.stdout + done.stderr


def test_importing_loads_next_to_nothing():
    loaded = run_python("import sys, pilotrig; print(*sys.modules)").split()
    own = {name.removeprefix("pilotrig.") for name in loaded if name.startswith("pilotrig.")}
    assert own == {"errors", "_compat", "_compat.moved"}
    assert not {"pandas", "sqlite3", "pymodbus", "typer", "tomlkit"} & set(loaded)


def test_without_pandas_the_report_works_and_a_frame_names_the_extra(untidy_db):
    said = run_python(
        "import sys, pilotrig; sys.modules['pandas'] = None\n"
        f"season = pilotrig.open_database({str(untidy_db)!r}, 'south')\n"
        "print(season.report()['treated_m3']); season.days()"
    )
    assert said.startswith("3.0") and 'pip install "pilotrig[pandas]"' in said


def test_the_example_goes_from_a_database_to_a_plot(tmp_path, monkeypatch):
    script = tools.ROOT / "docs" / "examples" / "plot_nitrate.py"
    assert script.read_text("utf-8") == PLOTTING
    monkeypatch.chdir(tmp_path)
    pilotrig.simulate("drainage-mbbr", days=16, db="season.db")
    plot = runpy.run_path(str(script))["plot"]
    effluent, influent = sorted(plot.data, key=lambda line: line.name)
    assert (influent.name, effluent.name, len(influent.y)) == ("influent", "effluent", 3)
    assert influent.y[-1] > effluent.y[-1] > 0
    assert "kg of nitrogen removed" in (tmp_path / "nitrate.html").read_text("utf-8")


def test_samples_have_real_times_units_and_the_numbers_of_the_view(season, untidy_db):
    samples = season.samples()
    assert samples.time.isna().sum() == 3
    assert samples.time.iloc[-1] == pandas.Timestamp("2020-10-30", tz="UTC")
    assert samples.attrs["units"]["meter"] == "kWh" and samples["mode"].iloc[0] == "auto"
    by_record = samples.set_index(["journal", "seq"]).to_dict("index")
    for row in north(untidy_db, "samples"):
        cell = by_record[row["journal"], row["seq"]][row["channel"]]
        expected = row["value"] if row["text"] is None else row["text"]
        assert pandas.isna(cell) if expected is None else cell == expected


def test_a_level_in_two_units_never_shares_a_column(tmp_path):
    with Diary(tmp_path / "a.db", layout="level;value;2;m\ntime;value;0;s") as rig:
        rig.record(0, "sample", 125, 7)
        rig.record(1, "layout", "level;value;0;cm")
        rig.record(1, "sample", 130)
    with pilotrig.open_database(tmp_path / "a.db") as season:
        samples = season.samples()
    assert samples.attrs["units"] == {"level (m)": "m", "time (s)": "s", "level (cm)": "cm"}
    assert (samples["level (m)"].sum(), samples["level (cm)"].sum()) == (1.25, 130)


@pytest.mark.parametrize("table", VIEWS)
def test_a_frame_has_the_rows_and_columns_of_its_view(season, untidy_db, table):
    frame, rows = getattr(season, table)(), north(untidy_db, table)
    assert len(frame) == len(rows) > 0
    assert list(frame) == [column for column in rows[0] if column not in ("rig", "unix_time")]


@pytest.mark.parametrize("table", TABLES)
def test_an_empty_period_gives_a_frame_of_the_same_types(season, table):
    whole, empty = getattr(season, table)(), getattr(season, table)("1999-01-01", "1999-01-02")
    assert empty.empty and dict(empty.dtypes) == dict(whole.dtypes)
    assert str(whole.time.dt.tz) == "UTC"


def test_a_period_includes_both_its_ends_in_any_form(season):
    assert list(season.days(date(2020, 10, 23), "2020-10-24").time.dt.day) == [23, 24]
    two = datetime(2020, 10, 23, 2, tzinfo=timezone(timedelta(hours=2)))
    samples = season.samples(two, pandas.Timestamp("2020-10-23 00:30"))
    assert list(samples.time.dt.strftime("%H:%M")) == ["00:00", "00:15", "00:30"]


def test_an_error_code_is_in_no_sum(season):
    influent = season.measurements().query("point == 'influent'")
    assert (influent.value.mean(), influent.bad_value.max()) == (30, 7999)
    assert list(influent.quality) == ["good", "impossible", "good"]


def test_the_report_is_the_commands_and_the_loads_add_up_to_it(season, untidy_db):
    printed = tools.pilotrig("report", "--db", untidy_db, "--name", "north", "--json").stdout
    report, loads = season.report(), season.loads()
    assert report == json.loads(printed)
    assert loads.n_removed_kg.sum() == approx(report["n_removed_kg"])
    assert loads.no3_removed_kg.sum() == approx(report["n_removed_kg"] * 20 / 18)
    assert loads.nitrite_known.all()


def test_errors_name_the_argument_and_no_flag(untidy_db, tmp_path):
    with pilotrig.open_database(untidy_db) as both:
        assert both.rigs() == ["north", "south"]
        with pytest.raises(pilotrig.BadInput, match="choose with `rig`: north, south"):
            both.days()
    with (
        pilotrig.open_database(untidy_db, "south") as south,
        pytest.raises(pilotrig.BadInput, match="`first`: 'May' is no date"),
    ):
        south.events("May")
    with pytest.raises(pilotrig.BadInput, match="does not exist"):
        pilotrig.open_database(tmp_path / "typo.db")


def test_the_manual_asks_a_virtual_rig(tmp_path, capsys):
    with virtual_rig(tmp_path) as virtual:
        exec(ASKING.replace("tcp://127.0.0.1:5020", virtual.url), {"pilotrig": pilotrig})
        with pilotrig.connect(virtual.url) as rig:
            status, settings = rig.status(), rig.settings()
    assert capsys.readouterr().out.split()[1] == "1000"
    assert (status["mode"], status["units"]["treated_l"]) == ("auto", "L")
    assert (settings["water.nitrate_mg_l"], settings["carbon.mode"]) == (30.7, "load")


def test_connecting_fails_where_no_rig_is():
    with socket.socket() as unheard, pytest.raises(pilotrig.Failure):
        unheard.bind(("127.0.0.1", 0))
        pilotrig.connect(f"tcp://127.0.0.1:{unheard.getsockname()[1]}")


def test_the_manual_tries_three_doses(capsys):
    exec(SIMULATING.replace("days=30", "days=12"), {"pilotrig": pilotrig})
    cod_left = [float(line.split()[2]) for line in capsys.readouterr().out.splitlines()]
    assert cod_left[0] < cod_left[1] < cod_left[2]


def test_a_simulation_is_the_commands_and_its_days_add_up(tmp_path):
    file, inflow = tmp_path / "rig.toml", tmp_path / "inflow.csv"
    tools.pilotrig("init", file)
    inflow.write_text("time,Q,no3_n_mg_l\n2024-03-01,10,30\n2024-03-02,12,30\n")
    flags = "--inflow", inflow, "--column", "Q=flow m3/d", "--days", 3, "--json"
    with pytest.warns(UserWarning, match="ends after 2 days, and repeats"):
        run = pilotrig.simulate(
            file, days=3, inflow=inflow, inflow_options={"column": "Q=flow m3/d"}
        )
    assert run.figures == json.loads(tools.pilotrig("simulate", file, *flags).stdout)
    days = run.days()
    assert list(days.time.dt.strftime("%F")) == ["2024-03-01", "2024-03-02", "2024-03-03"]
    assert list(days.inflow_m3) == approx([10, 12, 10])
    assert days.carbon_l.sum() == approx(run.figures["carbon_l"])


def test_a_change_may_come_from_numpy_and_one_that_cannot_work_is_warned_of():
    (ratio,) = pandas.Series([2]).to_numpy()
    with pytest.warns(UserWarning, match="nitrite will build up"):
        pilotrig.simulate("drainage-mbbr", days=0.1, changes={"carbon.cod_n_ratio": ratio})


@pytest.mark.parametrize(
    ("recipe", "arguments", "problem"),
    [
        ("drainage", {}, "The recipes are"),
        ("nowhere.toml", {}, "nowhere.toml"),
        ("drainage-mbbr", {"days": 0}, "`days` takes"),
        ("drainage-mbbr", {"changes": {"cycle.batch": 900}}, "Did you mean batch_l"),
        ("drainage-mbbr", {"changes": {"batch_l": 900}}, "batch_l"),
        ("drainage-mbbr", {"inflow_options": {"area": 4}}, "it takes .*area_ha"),
        ("drainage-mbbr", {"inflow_options": {"nitrate_as": "ion"}}, "takes n or no3"),
        ("drainage-mbbr", {"inflow_options": {"area_ha": 4}}, "give `inflow` too"),
    ],
)
def test_a_wrong_argument_is_refused_with_the_cure(recipe, arguments, problem):
    with pytest.raises(pilotrig.BadInput, match=problem):
        pilotrig.simulate(recipe, **arguments)
