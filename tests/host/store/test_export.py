"""`export`: every record, with its units, and nothing that a spreadsheet would run."""

import csv
import io
from datetime import UTC, datetime

import openpyxl
import pytest

from pilotrig.importing.importer import import_file
from pilotrig.importing.options import NO_OPTIONS
from pilotrig.store import append, export, rigs
from pilotrig.store.database import open_database
from rigfw.journal.records import frame, pack_fields
from tests.support.sheets import write
from tests.support.tools import pilotrig

NOON, DAY = 1_604_404_800, 86_400  # 2020-11-03
NOTE = '=1+1, said "he"'
JOURNAL = [
    (None, "boot", ["power", "1.0"]),
    (NOON, "layout", ["phase;choice;0;waiting,filling\nwater;value;1;°C"]),
    (NOON, "sample", [1, -5]),
    (NOON, "note", [NOTE]),
    (NOON + DAY, "batch", [1, 1000, 2160, 1440, 0, 3070, 188_923, 188_500, 0]),
    (NOON + DAY, "layout", ["water;value;1;°C\ncarbon_ml;total;0;mL"]),
    (NOON + DAY, "sample", [None, 188]),
    (NOON + 2 * DAY, "sample", [81, 377]),
]


@pytest.fixture
def db(tmp_path):
    raws = [
        frame(seq, (2 if time else 1, time or 5, bool(time)), pack_fields(kind, values))
        for seq, (time, kind, values) in enumerate(JOURNAL, 1)
    ]
    with open_database(tmp_path / "season.db", create=True) as database:
        rig = rigs.add_rig(database, "north")
        append.append(database, append.add_journal(database, rig.id, 7), raws)
    return tmp_path / "season.db"


def exported(db, table, *flags):
    done = pilotrig("export", "--db", db, "--table", table, *flags, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return list(csv.DictReader(io.StringIO(done.stdout)))


def test_every_record_is_one_row_of_samples_or_of_events(db):
    samples, events = exported(db, "samples"), exported(db, "events")
    assert sorted(int(row["seq"]) for row in samples + events) == list(range(1, 9))
    assert [(row["phase"], row["water (°C)"], row["carbon_ml (mL)"]) for row in samples] == [
        ("filling", "-0.5", ""),
        ("", "", "188"),
        ("", "8.1", "377"),
    ]
    boot, _, note, batch, _ = events
    assert (boot["time"], boot["uptime_s"], boot["dated_by"]) == ("", "5", "none")
    assert note["text"] == "'" + NOTE
    assert (batch["nitrate_mg_l"], batch["carbon_ml"]) == ("30.7", "188.5")


def test_a_range_of_days_in_the_local_zone(db):
    flags = "--from", "2020-11-05", "--to", "2020-11-05", "--timezone", "Pacific/Auckland"
    assert [(row["seq"], row["time"]) for row in exported(db, "samples", *flags)] == [
        ("7", "2020-11-05T01:00:00+13:00")
    ]


def test_a_workbook_has_true_dates_and_text_that_stays_text(db, monkeypatch):
    monkeypatch.setattr(export, "XLSX_ROWS", 4)
    with open_database(db) as database:
        rows = export.rows_of("events", database, 1, None, None, UTC)
        assert export.write_file(rows, db.with_suffix(".xlsx"), "events") == 5
    first, second = openpyxl.load_workbook(db.with_suffix(".xlsx")).worksheets
    note = {head.value: cell for head, cell in zip(first[1], first[4], strict=True)}
    assert (note["text"].value, note["text"].data_type) == (NOTE, "s")
    assert note["time (UTC)"].value == datetime(2020, 11, 3, 12)
    assert [row[0].value for row in second] == ["seq", 5, 6]


def test_exported_measurements_come_back_unchanged(db):
    sheet = "date,point,NO3-N,Temp\n2020-11-03,influent,31.2,-0.5\n2020-11-03,effluent,<0.5,8\n"
    import_file(write(db.parent, sheet + "2020-11-04,effluent,ND,8\n"), db, NO_OPTIONS)
    out = db.with_name("out.csv")
    assert (
        "Wrote 6 rows"
        in pilotrig("export", "--db", db, "--table=measurements", "--out", out).stdout
    )
    again = import_file(out, db, NO_OPTIONS, dry_run=True)
    assert again["repeated"] == 6


def test_a_failed_export_leaves_the_old_file(tmp_path):
    def rows():
        yield ["time"]
        raise OSError("disk full")

    last_week = "seq,time,journal,boot,uptime_s,dated_by,other\n"
    (tmp_path / "out.csv").write_text(last_week)
    with pytest.raises(OSError, match="disk full"):
        export.write_file(rows(), tmp_path / "out.csv", "samples")
    assert [path.read_text() for path in tmp_path.iterdir()] == [last_week]


def test_the_database_is_never_written_over(db):
    done = pilotrig("export", "--db", db, "--table", "events", "--out", db)
    assert (done.returncode, db.read_bytes()[:6]) == (2, b"SQLite")


def test_batches_and_days_have_their_units_and_replace_an_earlier_export(db, tmp_path):
    (batch,) = exported(db, "batches")
    assert (batch["seq"], batch["volume_l"], batch["carbon_ml"]) == ("5", "1000", "188.5")
    days = exported(db, "days", "--from", "2020-11-04")
    assert [(day["time"][:10], day["hours"], day["carbon_l"]) for day in days] == [
        ("2020-11-04", "24.0", "0.0945"),
        ("2020-11-05", "12.0", "0.0945"),
    ]
    with open_database(db) as database:
        for table in ("days", "batches", "days"):
            rows = export.rows_of(table, database, 1, None, None, UTC)
            assert export.write_file(rows, tmp_path / "out.csv", table)
