import json
import socket

import pytest

from pilotrig.store.database import open_database
from tests.support.seasons import RIG, Diary
from tests.support.tools import pilotrig


def refused(*args):
    done = pilotrig(*args)
    assert (done.returncode, done.stdout) == (2, "")
    assert "Traceback" not in done.stderr
    return done.stderr


def test_an_empty_database_gets_no_report(db, tmp_path):
    open_database(db, create=True).close()
    assert "no data yet" in refused("report", "--db", db, "--out", tmp_path / "r.html")
    assert not (tmp_path / "r.html").exists()


def test_one_of_several_rigs_is_chosen_by_name(db, tmp_path):
    for name, m3_d in (("east", 10), ("west", 20)):
        with Diary(db, name, simulated=True) as rig:
            rig.run(0, 1, m3_d)
    assert "east (simulated), west (simulated)" in refused("report", "--db", db, "--json")
    done = pilotrig("report", "--db", db, "--name", "west", "--out", tmp_path / "r.html")
    assert done.stdout.startswith("west (simulated): 20.0 m³ treated")
    assert "This is a simulation" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_a_rig_file_corrects_the_prices_and_not_how_the_rig_ran(db, tmp_path):
    with Diary(db) as rig:
        rig.run(0, 1)
    file = tmp_path / "rig.toml"
    file.write_text(RIG + "stock_g_cod_l = 100\n[site]\ncarbon_per_l = 5\n")
    report = json.loads(pilotrig("report", "--db", db, "--json", "--rig-file", file).stdout)
    assert report["costs"]["stock"]["carbon"] == pytest.approx(10)
    assert report["carbon"]["cod_kg"] == pytest.approx(2.6)


def test_the_report_never_replaces_the_database(field_db):
    assert "would overwrite" in refused("report", "--db", field_db, "--out", field_db)


def test_a_period_with_no_data_is_refused(field_db):
    assert "--from" in refused("report", "--db", field_db, "--json", "--from", "2030-01-01")


def test_serve_says_when_its_port_is_taken(field_db):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert "another --port" in refused("serve", "--db", field_db, "--port", port)
