"""A database of format 2: two simulated days, and three imports of which one was withdrawn."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from pytest import approx

import pilotrig
from pilotrig.store.database import open_database
from tests.support import tools


@pytest.fixture
def sample(tmp_path):
    return shutil.copy(Path(__file__).parent / "0.2" / "season.sqlite3", tmp_path)


def ask(path, sql):
    with closing(sqlite3.connect(path)) as client:
        return client.execute(sql).fetchall()


def test_it_opens_whole(sample):
    with pilotrig.open_database(sample) as season:
        report = season.report()
    assert (report["n_removed_kg"], report["bad_values"]) == (approx(0.2283, abs=1e-4), 1)
    seqs = "SELECT seq FROM pilotrig_samples UNION SELECT seq FROM pilotrig_events ORDER BY 1"
    assert ask(sample, seqs) == [(seq,) for seq in range(1, 219)]
    assert ask(sample, "SELECT treated_m3 FROM pilotrig_days ORDER BY time") == [(7,), (7.843,)]
    assert ask(sample, "SELECT count(*), sum(volume_l) FROM pilotrig_batches") == [(15, 14843)]
    assert ask(
        sample,
        "SELECT value, bad_value FROM pilotrig_measurements"
        " WHERE source = 'probe.csv' AND parameter = 'no3_n' ORDER BY time",
    ) == [(6.4, None), (None, 7999)]


def test_its_imports_are_listed_and_can_be_withdrawn(sample):
    listed = json.loads(tools.pilotrig("imports", "--db", sample, "--json").stdout)["imports"]
    assert [(each["import"], each["values"]) for each in listed] == [(1, 3), (3, 4)]
    assert tools.pilotrig("imports", "--db", sample, "--withdraw", 3).returncode == 0
    sources = "SELECT DISTINCT source FROM pilotrig_measurements ORDER BY 1"
    assert ask(sample, sources) == [("lab.csv",), ("simulated",)]


def test_once_opened_it_has_the_tables_of_a_new_database(sample, tmp_path):
    """If not, a released migration was edited where a new one was needed."""
    new = tmp_path / "new.db"
    open_database(new, create=True).close()
    open_database(sample).close()
    columns = (
        "SELECT t.name, c.* FROM sqlite_master t, pragma_table_info(t.name) c ORDER BY t.name, cid"
    )
    assert ask(sample, columns) == ask(new, columns)
