"""`backup`: a whole copy while the logger writes, and never at the cost of data."""

import shutil
import sqlite3
from contextlib import closing

import pytest

from pilotrig.errors import BadInput, Failure
from pilotrig.store.backup import back_up
from pilotrig.store.database import open_database
from tests.host.link.wiring import stored
from tests.support.seasons import Diary
from tests.support.tools import ROOT, pilotrig


@pytest.fixture
def db(tmp_path):
    with Diary(tmp_path / "season.db") as rig:
        rig.run(0, 2)
    return tmp_path / "season.db"


def test_the_copy_has_what_is_only_in_the_log_of_a_logger_at_work(db, tmp_path):
    copy = tmp_path / "usb stick" / "copy.db"
    copy.parent.mkdir()
    with open_database(db) as logger:
        with Diary(db, "south") as rig:
            rig.run(0, 1)
        with logger.transaction():
            logger.run("DELETE FROM records WHERE seq > 50")  # not committed, so not copied
            done = pilotrig("backup", "--db", db, "--out", copy)
    assert done.returncode == 0 and "292 records" in done.stdout, done.stderr
    assert list(copy.parent.iterdir()) == [copy]
    assert len(stored(copy)) == 292


def test_an_earlier_copy_is_replaced_but_not_the_other_way_round(db, tmp_path):
    copy = tmp_path / "copy.db"
    back_up(db, copy)
    with Diary(db, "south") as rig:
        rig.run(0, 1)
    whole = stored(db)
    with pytest.raises(BadInput, match="swapped"):
        back_up(copy, db)
    back_up(db, copy)
    assert stored(db) == stored(copy) == whole


def test_no_other_file_is_overwritten(db, tmp_path):
    notes = tmp_path / "notes.txt"
    notes.write_text("The season's only notes")
    for target, cause in (
        (notes, "not an earlier copy"),
        (db, "itself"),
        (tmp_path, "a folder or a device"),
    ):
        with pytest.raises(BadInput, match=cause):
            back_up(db, target)
    assert notes.read_text() == "The season's only notes"
    back_up(db, tmp_path / "copy.db")
    with open_database(tmp_path / "copy.db"), pytest.raises(BadInput, match="in use"):
        back_up(db, tmp_path / "copy.db")


@pytest.mark.parametrize("damage", ["a record", "a page"])
def test_a_damaged_database_does_not_replace_the_last_good_copy(db, tmp_path, damage):
    copy = tmp_path / "copy.db"
    back_up(db, copy)
    good, data = copy.read_bytes(), bytearray(db.read_bytes())
    at = data.rindex(stored(db)[100])
    if damage == "a record":
        sound = stored(db)[100]  # a free page may hold an old copy of it
        data = data.replace(sound, sound[:10] + bytes([sound[10] ^ 1]) + sound[11:])
    else:
        data[at // 4096 * 4096 : at // 4096 * 4096 + 8] = bytes(8)
    db.write_bytes(data)
    with pytest.raises(Failure, match="is damaged"):
        back_up(db, copy)
    assert copy.read_bytes() == good
    assert {path.name for path in tmp_path.iterdir()} == {"season.db", "copy.db"}


def test_a_copy_before_an_upgrade_leaves_both_files_to_release_0_1(tmp_path):
    old = tmp_path / "old.db"
    shutil.copy(ROOT / "tests/release/0.1/season.sqlite3", old)
    back_up(old, tmp_path / "copy.db")
    for path in (old, tmp_path / "copy.db"):
        with closing(sqlite3.connect(path)) as client:
            assert client.execute("PRAGMA user_version").fetchall() == [(1,)]
    open_database(old).close()
    assert back_up(old, tmp_path / "copy.db").records == 54
