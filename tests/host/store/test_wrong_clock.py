"""Records that a wrong clock stamped, once it has been put right."""

import pytest

from pilotrig.store import read, rigs
from pilotrig.store.append import add_journal, append
from pilotrig.store.database import open_database
from pilotrig.web.live import Live
from rigfw.journal.records import frame, pack_fields

NOON, YEAR = 1_750_000_000, 365 * 86_400
TYPO = 66 * YEAR


@pytest.fixture
def db(tmp_path):
    with open_database(tmp_path / "season.db", create=True) as database:
        add_journal(database, rigs.add_rig(database, "north").id, identity=77)
        yield database


def live_through(db, *story, source="console"):
    """One record a minute: "boot", "sample", or the error that the clock is set to have.

    Returns the error of each stored time.
    """
    boot, booted, error, raws = 0, NOON, 0, []
    for seq, step in enumerate(story, 1):
        now = NOON + 60 * seq
        if step == "boot":
            boot, booted, packed = boot + 1, now, pack_fields("boot", ["power", "1"])
        elif step == "sample":
            packed = pack_fields("sample", [])
        else:
            error, packed = step, pack_fields("clock", [source, now - booted, now + error])
        raws.append(frame(seq, (boot, now + error, True), packed))
        append(db, 1, raws)
    assert [raw for (raw,) in db.rows("SELECT raw FROM records ORDER BY seq")] == raws
    return [entry.time - NOON - 60 * entry.seq for entry in read.after(db, 1, {})]


@pytest.mark.parametrize("typo", [TYPO, -YEAR, 7200, -7200])
def test_a_mistyped_time_that_is_corrected_leaves_no_trace_in_the_dates(db, typo):
    assert live_through(db, "boot", "sample", typo, "sample", 0, "sample") == [0] * 6
    assert [sample.dated_by for sample in read.samples(db, 1)][1:] == ["host", "rig"]


def test_two_slips_before_the_right_time(db):
    assert live_through(db, "boot", "sample", 7200, "sample", TYPO, "sample", 0) == [0] * 7


@pytest.mark.parametrize("typo", [TYPO, -YEAR])
def test_a_wrong_year_that_stays_does_not_drag_the_good_records_along(db, typo):
    assert live_through(db, "boot", "sample", "boot", "sample", typo) == [0, 0, 0, 0, typo]


def test_a_correction_reaches_back_to_the_boot_and_no_further(db):
    assert live_through(db, "boot", TYPO, "boot", "sample", 0) == [0, TYPO, 0, 0, 0]


def test_drift_moves_nothing(db):
    assert live_through(db, "boot", "sample", 200) == [0, 0, 200]


def test_a_step_of_the_battery_clock_moves_nothing(db):
    assert live_through(db, "boot", "sample", 7200, source="battery") == [0, 0, 7200]


def test_the_dashboard_follows_the_newest_record_and_not_the_latest_date(db):
    live_through(db, "boot", "sample", TYPO, "sample", "boot", 0)
    live = Live(db, rigs.find_rig(db), NOON)
    assert [sample.seq for sample in live.samples(7)] == [2]


def test_a_small_correction_vouches_for_what_came_before_it(db):
    assert live_through(db, "boot", "sample", 10, "sample", 7200) == [0, 0, 7200, 7200, 7200]


def test_the_layout_that_a_rig_writes_before_its_boot_record_moves_too(db):
    start = [("layout", [""]), ("boot", ["power", "1"])]
    raws = [frame(n, (1, NOON + TYPO, True), pack_fields(*r)) for n, r in enumerate(start, 1)]
    clock = pack_fields("clock", ["console", 60, NOON + TYPO + 60])
    append(db, 1, [*raws, frame(3, (1, NOON + 60, True), clock)])
    assert [event.time for event in read.events(db, 1)] == [NOON, NOON, NOON + 60]
