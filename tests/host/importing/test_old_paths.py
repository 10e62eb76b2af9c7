"""A program that took a file through the reader's steps, as release 0.1 had them."""

import pytest
from pilotrig.tables.cells import Cells
from pilotrig.tables.grid import read_sheets
from pilotrig.tables.layout import Renames, find_table
from pilotrig.tables.meanings import meaning_of
from pilotrig.tables.options import ReadOptions
from pilotrig.tables.series import Series, common_mark
from pilotrig.tables.timing import Timing

from pilotrig.errors import BadInput
from tests.support.sheets import write


def test_the_steps_of_release_0_1_still_fit_together(tmp_path):
    path = write(tmp_path, "Time;Site;NO3-N\n2020-11-03 10:00;A;31,2\n2020-11-03 11:00;B;<0,5\n")
    options, notes = ReadOptions(timezone="+01:00"), []
    (sheet,), renames = read_sheets(path, options, notes), Renames(options)
    table = find_table(sheet, renames, notes)
    roles = [renames.role(header) for header in table.headers]
    timing = Timing(table, roles, options)
    cells = Cells(table, roles, timing)
    headers, entries = zip(*cells.entries(cells.samples(notes)), strict=True)
    series = Series(headers[0], meaning_of(headers[0], options), list(entries))
    mark = series.mark(common_mark([series], sheet.separator), sheet.separator)
    found = series.measurements(mark, "lab.csv", timing.written, notes)
    assert [(place, m.time, m.point, m.amount) for place, m in found] == [
        ("line 2", 1604394000, "A", 31.2),
        ("line 3", 1604397600, "B", 0.25),
    ]
    assert timing.times(["A", "B"], True, notes) == [1604394000, 1604397600]


def timing_of(tmp_path, text, **options):
    options = ReadOptions(**options)
    (sheet,), renames = read_sheets(write(tmp_path, text), options, []), Renames(options)
    table = find_table(sheet, renames, [])
    return Timing(table, [renames.role(header) for header in table.headers], options)


def test_only_a_grouped_table_lends_a_date_to_the_row_below(tmp_path):
    timing = timing_of(tmp_path, "Date,Site,NO3-N\n2020-11-03,A,31\n,B,2\n")
    assert timing.times(["A", "B"], True, []) == [1604361600] * 2
    with pytest.raises(BadInput, match="line 3 has values but no date"):
        timing.times(["A", "B"], False, [])


def test_the_series_decide_the_hour_that_autumn_repeats(tmp_path):
    text = "Time,NO3-N\n2020-10-25 02:30,31\n2020-10-25 02:30,2\n"
    timing = timing_of(tmp_path, text, timezone="Europe/Oslo")
    assert timing.times(["A", "A"], False, []) == [1603585800, 1603589400]
    assert timing.times(["A", "B"], False, []) == [1603585800, 1603585800]
