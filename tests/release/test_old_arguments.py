"""Where 0.2 moved or replaced an argument of 0.1, a call means what it meant in its release."""

import json
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest

from pilotrig.cli.design import nitrification
from pilotrig.cli.report import report
from pilotrig.errors import BadInput
from pilotrig.rigfile import rigfile
from pilotrig.sim.spec import Whole
from pilotrig.web.drawing import Drawing, Part, drawing


def test_a_whole_plant_takes_either_order():
    first = (1, 1, 500, 900, 2000)
    assert Whole(*first, 12) == Whole(*first, ambient_c=12)
    assert Whole(*first, 300, 12) == Whole(*first, sump_swing_l=300, ambient_c=12)
    assert Whole(*first, 300, ambient_c=12) == Whole(*first, 300, 12)


def test_a_part_takes_its_piece_of_the_recycle_line_or_its_carriers():
    for part in (Part("Tank", [], [], "past"), Part("Tank", recycle="past")):
        assert (part.recycle, part.carriers, part.devices) == ("past", False, [])
    part = Part("Tank", [], [], True)
    assert (part.recycle, part.carriers) == ("", True)


def test_a_drawing_takes_recycling_or_its_lines():
    first = (Part("In"), [Part("Tank")], Part("Out"), Part("Also"), [], 0.8, None)
    for drawn in (Drawing(*first, True), Drawing(*first, recycling=True)):
        assert (drawn.recycling, drawn.lines, drawn.level) == (True, [], 0.8)
    assert Drawing(*first, [], 2).fed_tank == 2


@pytest.mark.parametrize("level", [0, 1000])
def test_a_rig_is_drawn_with_its_recycle_line(level):
    settings = rigfile.loads(rigfile.recipe_text("combined-cold")).settings
    status = {"outputs": {"recycle": {"level": level}}}
    drawn = drawing(SimpleNamespace(settings=settings, status=status, values={}))
    assert drawn.recycling == bool(level)
    assert [tank.recycle for tank in drawn.tanks] == ["to", "past", "past", "past", "from", "", ""]


def test_a_nitrifying_design_takes_as_json_in_either_place(capsys):
    first = (100, 25, 10, 2, 5, "norwegian", 0.47, 0.5, 500, 2)
    nitrification(*first, True)
    old = json.loads(capsys.readouterr().out)
    nitrification(*first, None, True)
    assert json.loads(capsys.readouterr().out) == old


def test_a_report_takes_one_name_or_several(tmp_path):
    db = Path(shutil.copy(Path(__file__).with_name("0.2") / "season.sqlite3", tmp_path))
    for args, keywords in ((["nowhere"], {}), ([], {"name": "nowhere"}), ([["nowhere"]], {})):
        with pytest.raises(BadInput, match="nowhere"):
            report(db, None, True, *args, **keywords)
