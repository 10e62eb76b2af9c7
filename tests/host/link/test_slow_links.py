"""Links that are slow, restless or down: on simulated time, and through a relay on loopback."""

import random
import struct
from collections import deque

import pytest

from pilotrig.link.address import parse_address
from pilotrig.link.client import Client, connect
from pilotrig.link.line import Line, NoAnswer
from pilotrig.link.port import SharedPort
from pilotrig.link.wires import _Rtu
from rigfw.modbus import registers
from tests.host.link.relay import Relay
from tests.host.link.wiring import Bus, Visitor, add_notes, bench, gaps, logger, rig_names, stored
from tests.support.simulated_rig import HOUR, framed, read_journal
from tests.support.virtual import wait_for


class SlowLink(_Rtu):
    """A gateway that passes bytes on, in order, on a clock that only moves while the host waits."""

    def __init__(self, bus, monkeypatch, round_trip_s, jitter=0.0):
        self.bus, self.round_trip_s, self.jitter = bus, round_trip_s, jitter
        self.now, self.down, self.requests = 0.0, False, []
        self._replies, self._random = deque(), random.Random(1)
        self.port = SharedPort(self._open)
        for module in ("wires", "port", "line", "client"):
            monkeypatch.setattr(f"pilotrig.link.{module}.time", self)

    def client(self, url="rtu+tcp://gateway"):
        return Client(Line(parse_address(url), port=self.port))

    def monotonic(self):
        return self.now

    def sleep(self, seconds):
        self.now += seconds

    def close(self):
        """Even so, the gateway hands what is under way to the next connection."""

    def _open(self, address):
        self.turn_to(address.unit)
        return self

    def _send(self, frame):
        self.requests.append(frame)
        if not self.down and (reply := self.bus.answer(frame)):
            delay_s = self.round_trip_s * (1 + self.jitter * self._random.uniform(-1, 1))
            self._replies.append((self.now + delay_s, reply))

    def _receive(self, wait_s):
        if self._replies and self._replies[0][0] <= self.now + wait_s:
            due, reply = self._replies.popleft()
            self.now = max(self.now, due)
            return reply
        self.now += wait_s + 1e-9
        return b""


@pytest.fixture
def db(tmp_path):
    return tmp_path / "season.db"


@pytest.fixture(scope="module")
def rig():
    made = bench(virtual=True)
    made.run(6 * HOUR)
    return made


@pytest.mark.parametrize("url", ["rtu+tcp://gateway", "/dev/radio-modem"])
@pytest.mark.parametrize("round_trip_s", [0.1, 2, 5])
def test_a_slow_link_is_logged_and_no_slow_request_is_repeated_early(
    db, rig, monkeypatch, url, round_trip_s
):
    bus, served = Bus(rig), []

    def note_documents(request):
        reply = rig.send(request)
        if reply[1] == 23:
            served.append(request)
        return reply

    bus.meddle = note_documents
    link = SlowLink(bus, monkeypatch, round_trip_s, jitter=0.3)
    Visitor(link.client(url), db).visit()
    assert stored(db) == read_journal(rig.rig.journal)
    assert len(served) == len(set(served))


@pytest.mark.parametrize("before_s, after_s", [(2.1, 2.1), (0.1, 5), (5, 0.1)])
def test_the_first_visit_after_an_outage_succeeds(db, rig, monkeypatch, before_s, after_s):
    link = SlowLink(Bus(rig), monkeypatch, before_s, jitter=0.3)
    visitor = Visitor(link.client(), db)
    visitor.visit()
    link.down = True
    for _ in range(40):
        with pytest.raises(NoAnswer, match="It did before") as silence:
            visitor.visit()
    assert "--unit" not in str(silence.value) and "master" not in str(silence.value)
    link.down, link.round_trip_s = False, after_s
    add_notes(rig, 5)
    visitor.visit()
    assert stored(db) == read_journal(rig.rig.journal)


def test_a_lost_frame_on_a_quick_link_costs_under_a_second(rig, monkeypatch):
    bus = Bus(rig)
    link = SlowLink(bus, monkeypatch, 0.02)
    client = link.client()
    client.info()
    losses = [b""]
    bus.meddle = lambda request: losses.pop() if losses else None
    client.info()
    client.info()
    assert not losses and link.now < 1


@pytest.mark.parametrize("stall_s", [1, 30], ids=["the request is repeated", "it is given up"])
def test_a_late_reply_is_not_taken_for_that_to_a_request_of_the_same_shape(
    rig, monkeypatch, stall_s
):
    link = SlowLink(Bus(rig), monkeypatch, 0.02)
    client = link.client()
    client.info()
    link.round_trip_s = stall_s
    try:
        assert client.inputs("boot") == [rig.rig.clock.boot]
    except NoAnswer:
        link.now += stall_s - 5  # the stalled replies are about to come
    link.round_trip_s = 0.02
    assert client.inputs("journal_id") == [rig.rig.journal.identity]
    assert client.inputs("next_seq") == [rig.rig.journal.next_seq]


def test_a_dead_rig_costs_its_neighbour_little_once_the_link_is_known_to_be_up(rig, monkeypatch):
    link = SlowLink(Bus(rig), monkeypatch, 0.05)
    alive, dead = link.client(), link.client("rtu+tcp://gateway@2")
    for _ in range(3):
        began = link.now
        alive.info()
        with pytest.raises(NoAnswer, match=r"`unit` \(2\)"):
            dead.info()
    assert link.now - began < 2


@pytest.mark.parametrize("scheme", ["tcp", "rtu+tcp"])
def test_a_reply_that_bears_another_unit_renames_nothing(db, monkeypatch, scheme):
    monkeypatch.setattr("pilotrig.link.line.WAITS_S", (0.5,))
    north, south = bench(virtual=True, rig__name="north"), bench(rig__name="south", modbus__unit=2)
    bus = Bus(north)
    with bus.on_socket(scheme) as url, connect(url) as client:
        with connect(url) as first:
            monkeypatch.setattr(first.line, "_round_trip_s", lambda: 30)
            Visitor(first, db).visit()
        bus.meddle = lambda request: south.send(framed(b"\x02" + request[1:-2]))
        client.line.port.measure(0.1)
        with pytest.raises(NoAnswer, match="bears unit 2" if scheme == "tcp" else "bytes came"):
            Visitor(client, db).visit()
    assert rig_names(db) == ["north"]


def test_a_gateway_that_reports_a_silent_rig_is_not_blamed_itself(rig):
    with Bus(rig).on_socket("tcp") as url, connect(url, 9) as client, pytest.raises(NoAnswer) as e:
        client.info()
    assert "the gateway itself does" in str(e.value) and "rtu+tcp" not in str(e.value)


def test_a_window_that_another_master_always_moves_is_blamed_on_it(rig):
    bus = Bus(rig)
    elsewhere = struct.pack(">BBHHHHB4H", 1, 23, registers.WINDOW, 125, 1000, 4, 8, 1, 0, 1, 30)
    bus.meddle = lambda request: rig.send(framed(elsewhere))
    with pytest.raises(NoAnswer, match="second master"):
        bus.client().status()


@pytest.mark.parametrize("scheme", ["tcp", "rtu+tcp"])
@pytest.mark.parametrize(
    "round_trip_s", [0.1, *(pytest.param(s, marks=pytest.mark.soak) for s in (2, 5))]
)
def test_through_a_relay_with_jitter_and_drops_the_database_equals_the_journal(
    db, scheme, round_trip_s
):
    rig = bench(virtual=True)
    bus = Bus(rig)
    with (
        bus.on_socket(scheme) as url,
        Relay(url, round_trip_s, jitter=0.4, drop=0.06) as relay,
        logger(db, "--rig", relay.url) as process,
    ):
        for _ in range(2):
            with bus.lock:
                rig.run(12 * HOUR)
                journal = read_journal(rig.rig.journal)
            wait_for(lambda journal=journal: stored(db) == journal, 120 + 200 * round_trip_s)
            relay.cut()
    assert relay.dropped and not gaps(db) and "master" not in process.said()
    print(f"{len(journal)} records; {relay.dropped} of {relay.messages} messages broke the link")
