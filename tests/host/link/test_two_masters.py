"""Other masters and other devices on the rig's bus."""

import random
import struct

import pytest

from pilotrig.errors import BadInput
from pilotrig.link.line import NoAnswer
from pilotrig.rigfile import rigfile
from pilotrig.store import rigs
from pilotrig.store.append import add_journal, append
from pilotrig.store.database import open_database
from rigfw.modbus.registers import JOURNAL, REFUSAL, SELECT, SETTINGS, STATUS
from tests.host.link.wiring import (
    Bus,
    Visitor,
    add_notes,
    bench,
    collect,
    entries,
    gaps,
    logger,
    stored,
    without_23,
)
from tests.support.simulated_rig import HOUR, framed, read_journal, recipe
from tests.support.virtual import wait_for


@pytest.fixture
def db(tmp_path):
    return tmp_path / "season.db"


@pytest.fixture
def no_pauses(monkeypatch):
    monkeypatch.setattr("pilotrig.link.port.Port.measure", lambda *_: None)


def shared_gateway(rig, choice, share, seed):
    """It lacks function 23, and another master's choice may come just before our reading."""
    bus, dice = Bus(rig), random.Random(seed)

    def meddle(request):
        if request[1] == 3 and dice.random() < share:
            select = framed(struct.pack(">BBHHBHIH", 1, 16, SELECT, 4, 8, *choice(dice)))
            while rig.send(select)[1] != 16:
                pass  # it is busy
        return without_23(request)

    bus.meddle = meddle
    return bus


CHOICES = {
    "further on": lambda dice: (JOURNAL, dice.randrange(1, 70), 0),
    "in the middle of a record": lambda dice: (JOURNAL, dice.randrange(1, 70), dice.randrange(3)),
    "at the end": lambda dice: (JOURNAL, 10_000, 0),
    "at a document": lambda dice: (dice.choice([SETTINGS, STATUS, REFUSAL]), 0, 0),
}


@pytest.mark.parametrize("choice", CHOICES)
@pytest.mark.parametrize("seed", range(2))
def test_a_second_master_costs_time_and_never_data(db, choice, seed, no_pauses):
    rig = bench(virtual=True)
    visitor = Visitor(shared_gateway(rig, CHOICES[choice], 0.4, seed).client(), db)
    for _ in range(4):
        add_notes(rig, 15)
        for _ in range(5):
            try:
                visitor.visit()
                break
            except NoAnswer:
                pass
    assert stored(db) == read_journal(rig.rig.journal)
    assert gaps(db) == [] and visitor.said == []
    with open_database(db) as database:
        assert rigs.find_rig(database).settings == rig.rig.settings


@pytest.mark.parametrize("its_seq", [30, 10_000], ids=["further on", "at the end"])
def test_another_masters_window_is_not_the_rigs_word_that_records_are_gone(db, its_seq, no_pauses):
    rig = bench(virtual=True)
    add_notes(rig, 40)
    bus, moves = Bus(rig), [its_seq] * 3

    def move_the_window_after_our_choice(request):
        if request[1] != 16 or request[8] != JOURNAL or not moves:
            return without_23(request)
        reply = rig.send(request)
        rig.send(framed(request[:7] + struct.pack(">HIH", JOURNAL, moves.pop(), 0)))
        return reply

    bus.meddle = move_the_window_after_our_choice
    assert collect(bus, db) == ""
    assert stored(db) == read_journal(rig.rig.journal) and not moves


@pytest.mark.usefixtures("no_pauses")
def test_a_true_gap_is_still_found_beside_a_second_master(db):
    rig = bench(virtual=True)
    add_notes(rig, 60)
    victim = read_journal(rig.rig.journal)[0]
    (name,) = [name for name in rig.flash.files if name.startswith("journal/")]
    rig.flash.files[name] = rig.flash.files[name].replace(victim, victim[:-3] + b"???")
    Visitor(shared_gateway(rig, CHOICES["further on"], 0.2, 1).client(), db).visit()
    assert gaps(db) == [(1, 1)] and stored(db) == read_journal(rig.rig.journal)


def test_records_that_an_older_logger_took_for_lost_are_fetched_after_all(db, tmp_path):
    rig = bench(virtual=True)
    rig.run(6 * HOUR)
    journal = read_journal(rig.rig.journal)
    with open_database(db, create=True) as database:
        id = add_journal(database, rigs.add_rig(database, "north").id, rig.rig.journal.identity)
        append(database, id, journal[:5] + journal[15:])
    assert "still had 10 of the records 6 to 15" in collect(Bus(rig), db)
    collect(Bus(rig), tmp_path / "whole.db")
    assert gaps(db) == [] and entries(db) == entries(tmp_path / "whole.db")


@pytest.mark.soak
def test_two_loggers_behind_a_gateway_without_function_23_both_get_everything(tmp_path):
    rig = bench(virtual=True)
    add_notes(rig, 300, "x" * 30)
    bus, files = Bus(rig), [tmp_path / "one.db", tmp_path / "two.db"]
    journal = read_journal(rig.rig.journal)
    bus.meddle = without_23
    with bus.on_socket("tcp") as url:
        with bus.lock, logger(files[0], "--rig", url), logger(files[1], "--rig", url):
            wait_for(lambda: all(file.exists() for file in files))
            bus.lock.release()  # so that they begin together
            wait_for(lambda: all(stored(file)[-1:] == journal[-1:] for file in files))
            bus.lock.acquire()
        assert [stored(file) for file in files] == [journal, journal]


def test_a_file_with_no_modbus_section_does_not_move_a_rig_onto_its_neighbour():
    first, second = bench(rig__name="north"), bench(rig__name="south", modbus__unit=2)
    client = Bus(first, second).client("/dev/bench@2")
    with pytest.raises(BadInput, match=r"unit 1, where another.*unit = 2 under \[modbus\]"):
        client.push(rigfile.loads(recipe(rig__name="south", cycle__batch_l=900)).settings)
    assert second.rig.settings["cycle"]["batch_l"] == 1000
    client.push(rigfile.loads(recipe(cycle__batch_l=900, modbus__unit=2)).settings)
    assert second.rig.settings["cycle"]["batch_l"] == 900


def test_a_rig_is_not_moved_onto_a_meter_that_only_answers_with_an_exception():
    bus = Bus(bench())
    bus.meddle = lambda r: framed(bytes([7, r[1] | 0x80, 2])) if r[0] == 7 else None
    with pytest.raises(BadInput, match="unit 7"):
        bus.client("tcp://gateway").push(rigfile.loads(recipe(modbus__unit=7)).settings)
