"""A controller goes from one site to another. Each site keeps its name and its records."""

import pytest

from pilotrig.rigfile import rigfile
from pilotrig.store import rigs
from pilotrig.store.database import open_database
from pilotrig.web.reading import read_history
from rigfw.settings.stored import StoredSettings
from tests.host.link.wiring import Bus, bench, collect, gaps, rig_names, stored
from tests.support.simulated_rig import DAY, HOUR, read_journal, recipe

NORTH, SOUTH = "tcp://north:502", "tcp://south:502"


@pytest.fixture
def db(tmp_path):
    return tmp_path / "season.db"


def journal(rig):
    return read_journal(rig.rig.journal)


def running(name):
    rig = bench(rig__name=name, virtual=True)
    rig.run(HOUR)
    return rig


def push(rig, name):
    """Returns the records from before."""
    before = journal(rig)
    rig.orders.apply(rigfile.loads(recipe(rig__name=name, cycle__batch_l=900)).settings, "modbus")
    rig.run(HOUR)
    return before


@pytest.mark.parametrize("at_north, at_south", [(NORTH, SOUTH), ("COM3", "COM3")])
def test_souths_controller_is_moved_to_north_and_given_norths_file(db, at_north, at_south):
    north, south = running("north"), running("south")
    collect(Bus(north), db, at_north)
    collect(Bus(south), db, at_south)
    south.run(HOUR)  # nobody collects these before it is taken out
    south.power_cut(HOUR)
    at_home = push(south, "north")
    assert "of south has moved to north" in collect(Bus(south), db, at_north)
    south.run(HOUR)
    assert collect(Bus(south), db, at_north) == ""
    assert rig_names(db) == ["north", "south"] and gaps(db) == []
    assert stored(db, "south") == at_home
    assert stored(db, "north") == journal(north) + journal(south)[len(at_home) :]
    with open_database(db) as database:
        kept = rigs.find_rig(database, "south")
    assert kept.settings["rig"]["name"] == kept.status["name"] == "south"


def test_norths_report_does_not_count_the_water_that_the_controller_treated_at_south(db):
    north, south = running("north"), running("south")
    south.run_until(lambda: south.controller.supply.batches == 5, 9 * DAY)
    collect(Bus(north), db, NORTH)
    collect(Bus(south), db, SOUTH)
    at_south_l = south.controller.supply.treated_l
    push(south, "north")
    south.run_until(lambda: south.controller.supply.batches == 7, 9 * DAY)
    collect(Bus(south), db, NORTH)
    with open_database(db) as database:
        kept = rigs.find_rig(database, "north")
        counted_l = sum(read_history(database, kept, kept.settings).totals["treated_l"].values())
    at_north_l = north.controller.supply.treated_l + south.controller.supply.treated_l - at_south_l
    assert 0 < counted_l <= at_north_l < at_south_l


def test_a_spare_takes_over_south_while_its_controller_still_bears_the_name_at_north(db):
    north, south, spare = running("north"), running("south"), running("south")

    def visit_both(at_north, at_south):
        collect(Bus(at_north), db, NORTH, [SOUTH])
        collect(Bus(at_south), db, SOUTH, [NORTH])

    visit_both(north, south)
    visit_both(south, spare)
    at_home = push(south, "north")
    visit_both(south, spare)
    assert rig_names(db) == ["north", "south"]
    assert stored(db, "south") == at_home + journal(spare)


@pytest.mark.parametrize("before, after", [(SOUTH, "tcp://east:502"), ("COM3", "COM3")])
def test_a_controller_that_starts_a_new_site_leaves_south_behind(db, before, after):
    south = running("south")
    collect(Bus(south), db, before)
    south.power_cut(HOUR)
    at_home = push(south, "east")
    collect(Bus(south), db, after)
    assert stored(db, "south") == at_home
    assert stored(db, "east") == journal(south)[len(at_home) :]


@pytest.mark.parametrize("url, hours_since_the_cut", [(SOUTH, 0), ("COM3", 25)])
def test_a_power_cut_does_not_turn_a_new_name_into_a_move(db, url, hours_since_the_cut):
    south = running("south")
    collect(Bus(south), db, url)
    south.power_cut()
    south.run(hours_since_the_cut * HOUR)
    push(south, "south-ditch")
    assert "south is now called south-ditch" in collect(Bus(south), db, url)
    assert stored(db, "south-ditch") == journal(south)


def test_norths_own_database_does_not_inherit_what_the_controller_did_at_south(db):
    north, south = running("north"), running("south")
    collect(Bus(north), db, NORTH)
    at_home = push(south, "north")
    assert "kept as south" in collect(Bus(south), db, NORTH)
    assert collect(Bus(south), db, NORTH) == ""
    assert stored(db, "south") == at_home
    assert stored(db, "north") == journal(north) + journal(south)[len(at_home) :]


def test_a_controller_that_is_flashed_with_norths_file_and_later_goes_home(db):
    north, south = running("north"), running("south")
    collect(Bus(north), db, NORTH)
    collect(Bus(south), db, SOUTH)
    south.run(HOUR)
    at_home = journal(south)
    flashed = StoredSettings(south.flash)
    flashed.load()
    flashed.save(north.rig.settings)
    south.power_cut(DAY)
    collect(Bus(south), db, NORTH)
    until_leaving = push(south, "south")
    collect(Bus(south), db, SOUTH)
    assert stored(db, "north") == journal(north) + until_leaving[len(at_home) :]
    assert stored(db, "south") == at_home + journal(south)[len(until_leaving) :]


def test_the_wrong_file_pushed_to_a_rig_that_stays_where_it_is_mixes_nothing(db):
    north, south = running("north"), running("south")
    collect(Bus(north), db, NORTH, [SOUTH])
    collect(Bus(south), db, SOUTH, [NORTH])
    push(south, "north")
    assert "give each its own rig.name" in collect(Bus(south), db, SOUTH, [NORTH])
    assert (stored(db, "north"), stored(db, "south")) == (journal(north), journal(south))
