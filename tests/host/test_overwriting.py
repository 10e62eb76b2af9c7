"""A slip in the name of an output must not destroy a file."""

import openpyxl
import pytest

from tests.support.sheets import write
from tests.support.simulated_rig import recipe
from tests.support.tools import pilotrig

SHEET = "date,point,NO3-N\n2020-11-03,influent,31.2\n"
EXPORT = "export --db season.db --table measurements --out "
REPORT = "report --db season.db --out "


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("work")
    write(folder, {"results": [["date", "pH"], ["2020-11-03", 7]]})
    write(folder, recipe(), "rig.toml")
    pilotrig("import", write(folder, SHEET), "--db", folder / "season.db")
    return folder


def run(folder, line):
    return pilotrig(*line.split(), cwd=folder)


@pytest.mark.parametrize(
    "line",
    [
        EXPORT + "lab.csv",
        EXPORT + "lab.xlsx",
        EXPORT + "season.db",
        REPORT + "rig.toml",
        "compare rig.toml rig.toml --out lab.csv",
        "design drainage --flow-m3-d 9 --nitrate-mg-l 30 --temp-c 6 --write lab.csv",
        "console --port nowhere --transcript rig.toml",
    ],
)
def test_someones_file_is_left_alone(folder, line):
    file = folder / line.split()[-1]
    before = file.read_bytes()
    done = run(folder, line)
    assert done.returncode == 2 and "exists already" in done.stderr
    assert file.read_bytes() == before


@pytest.mark.parametrize("line", [EXPORT + "out.csv", EXPORT + "out.xlsx", REPORT + "out.html"])
def test_an_empty_file_and_an_earlier_output_are_overwritten(folder, line):
    (folder / line.split()[-1]).touch()
    assert [run(folder, line).stderr for _ in range(2)] == ["", ""]


def test_an_exported_workbook_that_someone_has_worked_in_is_theirs(folder):
    run(folder, EXPORT + "worked.xlsx")
    book = openpyxl.load_workbook(folder / "worked.xlsx")
    book.properties.lastModifiedBy = "A researcher"
    book.save(folder / "worked.xlsx")
    assert "no earlier export" in run(folder, EXPORT + "worked.xlsx").stderr


def test_a_report_named_pdf_is_refused_with_the_way_to_one(folder):
    assert "print it to PDF" in run(folder, REPORT + "report.PDF").stderr
    assert not (folder / "report.PDF").exists()
