"""A log whose clock followed summer time, under a header that names one offset or none."""

import re
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from pilotrig.errors import BadInput
from tests.support.sheets import read

AUTUMN, SPRING = datetime(2023, 11, 5, tzinfo=UTC), datetime(2023, 3, 12, tzinfo=UTC)
PACIFIC = "America/Los_Angeles"


def a_day_from(start, step_min=10):
    return [start + timedelta(minutes=minute) for minute in range(0, 1440, step_min)]


def log(header, moments, zone=PACIFIC):
    rows = (f"{each.astimezone(ZoneInfo(zone)):%Y-%m-%d %H:%M},7\n" for each in moments)
    return f"{header},pH\n{''.join(rows)}"


def times(reading):
    return [datetime.fromtimestamp(each.time, UTC) for each in reading.measurements()]


@pytest.mark.parametrize("moments", [
    a_day_from(AUTUMN), a_day_from(AUTUMN, 60), a_day_from(AUTUMN)[::-1], a_day_from(SPRING)
])  # fmt: skip
def test_a_header_that_the_times_belie_stops_the_import_and_its_cure_works(tmp_path, moments):
    text = log("Date Time (GMT -0700)", moments)
    with pytest.raises(BadInput, match=r"an hour in line \d+, as if it followed summer") as stop:
        read(tmp_path, text)
    named = re.findall(r"--timezone ([^ ,]+)", str(stop.value))
    assert named == ["America/Denver", PACIFIC, "UTC-07:00"]
    assert times(read(tmp_path, text, timezone=PACIFIC)) == moments


def test_a_logger_that_lost_just_that_hour_is_read_with_its_offset(tmp_path):
    moments = [each for each in a_day_from(SPRING) if each.hour != 9]
    text = log("Date Time (GMT -0700)", moments, "America/Phoenix")
    assert times(read(tmp_path, text, timezone="UTC-07:00")) == moments


def test_a_gap_of_an_hour_at_any_other_time_is_only_a_gap(tmp_path):
    moments = [each for each in a_day_from(SPRING) if each.hour != 15]
    assert times(read(tmp_path, log("Time (MST)", moments, "America/Phoenix"))) == moments


def test_with_no_zone_in_the_file_a_note_names_the_line(tmp_path):
    text = log("Time", a_day_from(AUTUMN))
    assert any("goes back an hour in line 56" in note for note in read(tmp_path, text).notes)
    assert not any("an hour" in note for note in read(tmp_path, text, timezone=PACIFIC).notes)
