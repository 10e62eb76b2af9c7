"""Every recipe, run by the real firmware on the plant model, gets its report and its drawing."""

import time

import pytest

from pilotrig.rigfile.rigfile import recipe_names
from pilotrig.store import append, rigs
from pilotrig.store.database import open_database
from pilotrig.web.drawing import drawing
from pilotrig.web.live import Live
from pilotrig.web.page import render
from pilotrig.web.trends import trends
from rigfw.modbus.status import status
from rigfw.settings import document
from tests.support.simulated_rig import MINUTE, SimulatedRig, read_journal, recipe


@pytest.fixture
def logged(db):
    with open_database(db, create=True) as database:

        def log(name):
            bench = SimulatedRig(recipe(name, rig__sample_min=1))
            bench.run(4 * MINUTE)
            id = rigs.add_rig(database, name, simulated=True).id
            journal = append.add_journal(database, id, 1)
            append.append(database, journal, read_journal(bench.rig.journal))
            rigs.save_settings(database, id, document.dumps(bench.rig.settings))
            rigs.save_status(database, id, status(bench.rig), int(time.time()))
            return Live(database, rigs.find_rig(database), time.time())

        yield log


@pytest.mark.parametrize("name", recipe_names())
def test_a_recipe_shows_all_its_outputs_and_sensors(logged, figures, name):
    live = logged(name)
    picture = render("drawing.html", drawing=drawing(live))
    for output in live.status["outputs"].keys() - {"alarm", "healthy"}:
        assert f'data-output="{output}"' in picture
    sensors = [section for section in live.settings if section.startswith("sensor.")]
    assert picture.count("<b>") + picture.count("no reading") == len(sensors)
    assert "Water" in [plot.title for plot in trends(live, 1)]
    report = figures()
    assert report["simulated"] and report["operation"]["logged_pct"] == 100


def test_what_a_feedback_contact_saw_is_not_plotted_as_a_dose(logged):
    dosed = next(plot for plot in trends(logged("drainage-unattended"), 1) if plot.title == "Dosed")
    assert [trace["name"] for trace in dosed.traces] == ["carbon"]


def test_seven_stages_are_drawn_with_air_carbon_and_recycle_in_their_places(logged):
    drawn = drawing(logged("combined-cold"))
    tanks = drawn.tanks
    assert [(line.output, line.source, line.target) for line in drawn.lines] == [("recycle", 5, 1)]
    aerated = [n for n, tank in enumerate(tanks, 1) if tank.running("air") is not None]
    assert aerated == [2, 3, 4, 7]
    assert "carbon" in [device.name for device in tanks[5].devices]


def test_a_side_stream_is_drawn_with_its_settlers_and_sludge_lines_and_no_carriers(logged):
    drawn = drawing(logged("bio-p-phostrip"))
    assert [n for n, tank in enumerate(drawn.tanks, 1) if tank.settler] == [2, 5]
    ways = {line.output: (line.source, line.target) for line in drawn.lines if line.sludge}
    assert ways == {"return": (5, 4), "strip": (5, 1), "stripped": (2, 4)}
    assert drawn.fed_tank == 4 and drawn.tanks[3].running("waste") is not None
    assert not any(tank.carriers for tank in drawn.tanks)
