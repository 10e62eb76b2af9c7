"""Listing, withdrawing and replacing imports, also large ones and those of release 0.1."""

import json
import shlex
import sqlite3
from contextlib import closing

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pilotrig.errors import BadInput, Failure
from pilotrig.importing.importer import import_file
from pilotrig.importing.options import NO_OPTIONS
from pilotrig.store import imports, schema
from tests.support.sheets import counting, imported, run, stored, write


@pytest.fixture
def db(tmp_path):
    return tmp_path / "season.db"


def sheet(days, header="Inlet NO3-N"):
    """`days` has the value for each day of November."""
    return f"Date,{header}\n" + "".join(f"2023-11-{d:02},{value}\n" for d, value in days.items())


def take(db, content, *flags, file="results.csv"):
    return imported(write(db.parent, content, file), db, *flags)


def values(db):
    return [m.value for m in stored(db)]


def listed(db):
    found = json.loads(run("imports", "--db", db, "--json"))["imports"]
    return [(each["import"], each["file"], each["values"]) for each in found]


def test_imports_are_listed_and_one_is_withdrawn(db):
    take(db, sheet({1: 30, 8: 31}))
    take(db, sheet({1: 7}, "pH"), file="field.csv")
    take(db, sheet({1: 7}, "pH"), file="field.csv")  # the same again is no new import
    assert listed(db) == [(1, "results.csv", 2), (2, "field.csv", 1)]
    assert "2023-11-01  2023-11-08  results.csv" in run("imports", "--db", db)
    assert "2 values removed" in run("imports", "--db", db, "--withdraw", 1)
    assert (values(db), listed(db)) == ([7], [(2, "field.csv", 1)])
    with pytest.raises(BadInput, match="has no import 1"):
        run("imports", "--db", db, "--withdraw", 1)


@pytest.mark.parametrize(("number", "left"), [(1, [31, 32]), (2, [30, 31])])
def test_a_value_that_two_files_have_stays_when_one_is_withdrawn(db, number, left):
    take(db, sheet({1: 30, 8: 31}))
    take(db, sheet({8: 31, 15: 32}))
    assert "1 stays" in run("imports", "--db", db, "--withdraw", number)
    assert values(db) == left
    run("imports", "--db", db, "--withdraw", 3 - number)
    assert values(db) == []


def test_a_later_value_is_not_taken_for_one_that_was_replaced(db):
    take(db, sheet({1: 30, 8: 31, 15: 99}))
    take(db, sheet({15: 32}), "--replace", file="rerun.csv")
    run("imports", "--db", db, "--withdraw", 2)
    take(db, sheet({22: 33}), file="next.csv")
    run("imports", "--db", db, "--withdraw", 1)
    assert values(db) == [33]


@pytest.mark.parametrize(
    ("other", "file"),
    [
        (sheet({15: 30, 22: 31}), "results.csv"),
        (sheet({8: 31, 15: 32}), "results.csv"),
        (sheet({1: 30, 15: 32, 22: 33}), "results.csv"),
        (sheet({1: 5, 8: 6}, "Outlet NO3-N"), "results.csv"),
        (sheet({1: 7, 8: 7}, "Inlet pH"), "results.csv"),
        (sheet({1: 30}), "rerun.csv"),
    ],
    ids=["other weeks", "overlap", "a rerun", "other point", "other parameter", "one result"],
)
def test_replace_spares_a_file_that_is_no_version_of_this_one(db, other, file):
    take(db, sheet({1: 30, 8: 31}))
    before = counting(db)
    assert take(db, other, "--replace", file=file)["removed"] == 0
    assert set(before) <= set(counting(db))


def test_a_field_sheet_and_a_lab_sheet_that_both_have_the_ph_are_no_versions(db):
    take(db, "Date,pH,Temp,DO\n2023-11-01,7,8,9\n")
    assert take(db, "Date,pH,Temp,COD\n2023-11-01,7,8,20\n", "--replace")["removed"] == 0


def test_where_replace_is_in_doubt_the_command_that_it_names_finishes_the_job(db):
    take(db, sheet({1: 99, 8: 31}))
    notes = take(db, sheet({8: 31, 15: 32}), "--replace")["notes"]
    (command,) = (note.partition(": pilotrig ")[2] for note in notes if "--withdraw" in note)
    run(*shlex.split(command.replace("\\", "/")))
    assert values(db) == [31, 32]


def test_a_corrected_file_is_known_under_a_new_name(db):
    take(db, sheet({1: 30, 8: 99, 15: 32}))
    take(db, sheet({1: 30, 15: 23}), "--replace", file="results (corrected).csv")
    assert (values(db), listed(db)) == ([30, 23], [(2, "results (corrected).csv", 2)])


def test_replace_reaches_every_version_of_a_sheet_that_has_grown(db):
    take(db, sheet({1: 99}))
    take(db, sheet({1: 99, 8: 31, 15: 32}))
    take(db, sheet({8: 31, 15: 32}), "--replace")
    assert (values(db), listed(db)) == ([31, 32], [(3, "results.csv", 2)])


def test_replace_with_one_sheet_of_a_workbook_spares_the_other(db):
    rows = [["Date", "pH"], ["2023-11-01", 7]], [["Date", "pH"], ["2023-11-01", 8]]
    book = write(db.parent, dict(zip(("Inlet", "Outlet"), rows, strict=True)))
    for name in ("Inlet", "Outlet"):
        imported(book, db, "--sheet", name, "--replace")
    assert values(db) == [7, 8]


def of_release_0_1(db, *rows):
    """Each row is the day of November 2023 or a Unix time, the date as written, and the value."""
    with closing(sqlite3.connect(db)) as connection, connection:
        connection.executescript(schema.MIGRATIONS[0])
        connection.execute(f"PRAGMA application_id = {schema.APPLICATION_ID}")
        connection.execute("PRAGMA user_version = 1")
        connection.execute("INSERT INTO rigs (name) VALUES ('rig')")
        connection.executemany(
            "INSERT INTO measurements VALUES"
            " (NULL, 1, ?, 'influent', 'no3_n', ?, NULL, 0, 'mg/L', 'results.csv', ?, 1)",
            [(day if day > 31 else 1698710400 + day * 86400, v, text) for day, text, v in rows],
        )


def test_an_error_code_that_release_0_1_stored_is_marked_and_can_be_withdrawn(db):
    of_release_0_1(db, (1, "2023-11-01", 30), (8, "2023-11-08", 7999), (9, "2023-11-09", -0.2))
    assert [m.amount for m in stored(db)] == [30, None, -0.2]
    assert "by release 0.1" in run("imports", "--db", db)
    run("imports", "--db", db, "--withdraw", 1)
    assert values(db) == []


def test_replace_takes_only_the_shared_samples_from_what_release_0_1_had_under_one_name(db):
    weeks = (1, "2023-11-01", 30), (8, "2023-11-08", 31), (9, "2023-11-09", 7999)
    of_release_0_1(db, *weeks, (4_000_000_000, "2096-10-02", 32))
    take(db, sheet({8: 31, 9: "", 10: 32}), "--replace")
    assert values(db) == [30, 31, 32]


def test_replace_also_removes_the_points_that_release_0_1_kept_as_text(db):
    of_release_0_1(db, (1, "2023-11-01", 30))
    with closing(sqlite3.connect(db)) as old, old:
        old.execute("UPDATE measurements SET point = ''")
        old.execute(
            "INSERT INTO measurements SELECT NULL, 1, time, '', 'Sted', NULL, 'Inn', 0, '',"
            " source, written, 1 FROM measurements"
        )
    take(db, "Dato,Sted,NO3-N\n2023-11-01,Inn,30\n", "--replace")
    assert [(m.point, m.value) for m in stored(db)] == [("influent", 30)]
    assert listed(db) == [(2, "results.csv", 1)]


def test_times_of_day_that_release_0_1_lost_do_not_double_the_values(db):
    of_release_0_1(db, (14, "14-11-2023", 21.5), (14, "14-11-2023", 24))
    timed = "Datum;Meettijd;Inlet NO3-N\n14-11-2023;08:00;21,5\n14-11-2023;12:00;24\n"
    with pytest.raises(BadInput, match=r"without its times of day.*--replace"):
        take(db, timed)
    take(db, timed, "--replace")
    assert [row[::3] for row in counting(db)] == [
        ("2023-11-14 08:00", 21.5),
        ("2023-11-14 12:00", 24),
    ]


class TestALargeFile:
    """With steps of 100 values, 2,500 rows are a large file, and more than one block of rows."""

    ROWS = 2500

    @pytest.fixture
    def log(self, db, monkeypatch):
        monkeypatch.setattr(imports, "STEP", 100)
        monkeypatch.setattr(imports, "PAUSE_S", 0)
        take(db, sheet({1: 30}))
        rows = (f"{1_700_000_000 + 60 * n},{n / 100}\n" for n in range(self.ROWS))
        return write(db.parent, "Time,Temp\n" + "".join(rows), "log.csv")

    def while_storing(self, log, db, action):
        def progress(step, done, total):
            if step == "Storing" and done == 1000:
                action()

        return import_file(log, db, NO_OPTIONS, progress=progress)

    def test_others_can_write_meanwhile_and_see_none_of_it_until_it_is_whole(self, db, log):
        seen = []

        def look():
            with closing(sqlite3.connect(db, timeout=0)) as other, other:
                other.execute("UPDATE rigs SET seen = 1")
                seen.extend(other.execute("SELECT count(*) FROM measurements").fetchone())
                seen.extend(other.execute("SELECT count(*) FROM pilotrig_measurements").fetchone())
            seen.append(len(stored(db)))

        self.while_storing(log, db, look)
        assert seen == [1001, 1, 1]
        assert values(db) == [30, *(n / 100 for n in range(self.ROWS))]
        assert imported(log, db)["repeated"] == self.ROWS
        run("imports", "--db", db, "--withdraw", 2)
        assert values(db) == [30]

    def test_one_that_is_stopped_halfway_leaves_nothing_and_goes_in_next_time(self, db, log):
        def stop():
            raise KeyboardInterrupt

        with pytest.raises(KeyboardInterrupt):
            self.while_storing(log, db, stop)
        assert (values(db), len(listed(db))) == ([30], 1)
        assert imported(log, db)["added"] == self.ROWS
        with closing(sqlite3.connect(db)) as raw:
            assert raw.execute("SELECT count(*) FROM measurements").fetchone() == (self.ROWS + 1,)

    def test_another_import_meanwhile_stops_it_and_doubles_nothing(self, db, log):
        with pytest.raises(Failure, match="import it again"):
            self.while_storing(log, db, lambda: imported(log, db))
        assert len(stored(db)) == self.ROWS + 1


@given(*[st.lists(st.tuples(st.integers(1, 30), st.integers(0, 6)), max_size=5)] * 2)
def test_runs_of_ids_are_taken_from_each_other_as_sets_are(own, others):
    def ids(runs):
        return {id for first, last in runs for id in range(first, last + 1)}

    own, others = ([(first, first + more) for first, more in runs] for runs in (own, others))
    rising = imports.without([(1, 40)], imports.without([(1, 40)], own))
    assert ids(imports.without(rising, others)) == ids(own) - ids(others)
