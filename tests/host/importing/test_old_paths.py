"""A program that took a file through the reader's steps, as release 0.1 had them."""

from pilotrig.tables.cells import Cells
from pilotrig.tables.grid import read_sheets
from pilotrig.tables.layout import Renames, find_table
from pilotrig.tables.meanings import meaning_of
from pilotrig.tables.options import ReadOptions
from pilotrig.tables.series import Series, common_mark
from pilotrig.tables.timing import Timing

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
