"""A logger on a metered link asks little, and still knows how the rig is."""

import pytest

from pilotrig.link.wording import status_data
from tests.benchmarks.traffic import megabytes_a_day
from tests.host.link.relay import Relay
from tests.host.link.wiring import Bus, Visitor, add_notes, bench, logger, stored
from tests.support.simulated_rig import MINUTE, read_journal
from tests.support.virtual import wait_for

GATEWAY = "tcp://gateway"


@pytest.fixture
def db(tmp_path):
    return tmp_path / "season.db"


@pytest.mark.parametrize(
    "recipe, visits",
    [("drainage-mbbr", 150), pytest.param("drainage-mbbr-probes", 1440, marks=pytest.mark.soak)],
)
def test_a_visit_a_minute_costs_at_most_600_kb_a_day(tmp_path, recipe, visits):
    assert megabytes_a_day(tmp_path, recipe, visits) <= 0.6


@pytest.mark.parametrize("scheme", ["tcp", "rtu+tcp"])
def test_the_rigs_behind_one_gateway_share_one_connection_for_good(db, scheme):
    bus = Bus(*(bench(virtual=True, rig__name=f"tank{n}", modbus__unit=n) for n in (1, 2)))
    with (
        bus.on_socket(scheme) as url,
        Relay(url) as relay,
        logger(db, "--rig", relay.url, "--unit", 1, "--unit", 2) as process,
    ):
        wait_for(lambda: process.said().count("logging") == 2 and relay.messages > 100)
        assert relay.connections == 1
        relay.cut()
        with bus.lock:
            add_notes(bus.benches[1], 1)
            journal = read_journal(bus.benches[1].rig.journal)
        wait_for(lambda: stored(db, "tank2") == journal)
    assert relay.connections == 2 and "error" not in process.said()


def test_hang_up_frees_a_gateway_that_takes_one_connection(db):
    with Bus(bench(virtual=True)).on_socket() as url, Relay(url) as relay:  # noqa: SIM117
        with logger(db, "--rig", relay.url, "--hang-up") as process:
            wait_for(lambda: relay.connections > 3)
    assert "error" not in process.said()


def test_between_two_readings_the_status_follows_the_registers_and_the_samples(db):
    rig = bench(virtual=True)
    rig.run_to_phase("emptying")
    rig.run(MINUTE - rig.board.now_ms % MINUTE)  # so that visits fall on the samples
    bus, phases = Bus(rig), set()
    visitor = Visitor(bus.client(GATEWAY), db)
    for _ in range(60):
        rig.run(MINUTE)
        visit, true = visitor.visit(), bus.client().status()
        for key in ("mode", "phase", "time", "batches", "switches", "alarms"):
            assert visit.status[key] == true[key]
        for name, output in visit.status["outputs"].items():
            assert output["level"] == true["outputs"][name]["level"]
        if "sample" in visit.kinds:
            assert status_data(visit.status)["values"] == status_data(true)["values"]
        phases.add(true["phase"])
    assert len(phases) > 1


def test_an_alarm_and_an_order_show_at_the_next_visit(db):
    rig = bench(virtual=True)
    visitor = Visitor(Bus(rig).client(GATEWAY), db)
    visitor.visit()
    rig.plant.inject("stop:stuck_on")
    rig.run(MINUTE)
    assert [alarm["name"] for alarm in visitor.visit().status["alarms"]] == ["stop"]
    rig.orders.refill("carbon", 123_000, "console")
    rig.settle()
    assert status_data(visitor.visit().status)["values"]["carbon_drum_l"] == 123
