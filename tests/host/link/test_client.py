"""Reaching a rig over lines and gateways as they come."""

import socket
from types import SimpleNamespace

import pytest

from pilotrig.errors import BadInput, Failure
from pilotrig.link import line, wording
from pilotrig.link.address import parse_address
from pilotrig.link.client import connect
from pilotrig.link.line import NoAnswer
from pilotrig.rigfile import rigfile
from rigfw.journal.records import frame, pack_fields
from tests.host.link.wiring import Bus, add_notes, bench, without_23
from tests.support.simulated_rig import framed, read_journal, recipe


@pytest.fixture(scope="module")
def rig():
    made = bench()
    add_notes(made, 150)
    return made


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(line, "WAITS_S", (0.05, 0.05))
    monkeypatch.setattr(line, "RECONNECT_S", 0)


def settings(**values):
    return rigfile.loads(recipe(**values)).settings


@pytest.mark.parametrize("gateway", [lambda request: None, without_23], ids=["23", "16 and 3"])
def test_an_adapter_that_echoes_needs_no_flag(tmp_path, rig, gateway):
    bus = Bus(rig, echo=True)
    bus.meddle = gateway
    with bus.on_pty(tmp_path / "bus") as url, connect(url) as client:
        assert client.info().next_seq == rig.rig.journal.next_seq
        assert list(client.records(1)) == read_journal(rig.rig.journal)


def test_noise_and_another_devices_frame_before_the_reply_are_passed_over(rig):
    bus = Bus(rig)
    bus.meddle = lambda request: b"\0\x01\x17\xff" + framed(b"\x02\x03\x02ab") + rig.send(request)
    with bus.on_socket() as url, connect(url) as client:
        assert client.settings() == rig.rig.settings


def test_a_gateway_that_swallows_function_23_is_worked_around(rig):
    bus = Bus(rig)
    bus.meddle = lambda request: b"" if request[1] == 23 else None
    assert bus.client().settings() == rig.rig.settings


def test_every_byte_of_every_journal_reply_is_used(rig):
    bus, requests = Bus(rig), []
    bus.meddle = requests.append
    size = sum(map(len, bus.client().records(1)))
    assert len(requests) == size // 242 + 1


@pytest.mark.parametrize("name", rigfile.recipe_names())
def test_the_status_of_every_recipe_can_be_shown(name):
    status = Bus(bench(name=name)).client().status()
    data, text = wording.status_data(status), wording.status_text(status)
    assert data["values"]["energy_wh"] == 0 and data["units"]["energy_wh"] == "Wh"
    assert all(name in text for name in [*data["values"], *data["outputs"]])


def test_a_rig_that_is_still_seeking_is_asked_again():
    rig = bench()
    add_notes(rig, 200)
    bus, replies = Bus(rig), []
    bus.meddle = lambda request: replies.append(rig.send(request)) or replies[-1]
    assert list(bus.client().records(190)) == read_journal(rig.rig.journal, 190)
    assert framed(b"\x01\x97\x06") in replies


def test_the_longest_records_cross_many_replies():
    rig = bench()
    for _ in range(3):
        rig.rig.recorder.record("error", "control", "x" * 3950)
    rig.settle()
    assert len(frame(1, (1, 1, False), pack_fields("error", ["control", "x" * 3950]))) > 3960
    assert list(Bus(rig).client().records(1)) == read_journal(rig.rig.journal)


def test_a_late_reply_to_an_earlier_request_is_not_believed(rig):
    bus, replies = Bus(rig), []

    def sometimes_stale(request):
        replies.append(rig.send(request))
        return replies[-2] if len(replies) % 3 == 0 else replies[-1]

    bus.meddle = sometimes_stale
    client = bus.client()
    assert list(client.records(1)) == read_journal(rig.rig.journal)
    assert client.settings() == rig.rig.settings


def test_a_push_whose_every_first_reply_is_lost_changes_the_rig_once():
    rig, seen = bench(), set()
    bus = Bus(rig)

    def lose_first(request):
        reply = rig.send(request)
        return reply if request in seen else seen.add(request) or b""

    bus.meddle = lose_first
    bus.client().push(settings(cycle__batch_l=900))
    assert [record.fields["new"] for record in rig.records("setting")] == ["900"]


def test_a_push_that_moves_the_rig_to_another_unit_follows_it_there():
    rig = bench()
    bus = Bus(rig)
    # The reply to the commit is lost, and the rig no longer listens to unit 1.
    bus.meddle = lambda request: rig.send(request)[:0] if request[2:4] == b"\x07\xc6" else None
    client = bus.client()
    client.push(settings(modbus__unit=7))
    assert client.address.unit == 7


@pytest.mark.parametrize("acknowledged", [False, True])
@pytest.mark.parametrize("silent_s", [60, 120])
def test_a_push_waits_for_a_rig_that_restarts_but_not_for_ever(silent_s, acknowledged, monkeypatch):
    rig, unanswered = bench(), []
    bus = Bus(rig)
    clock = SimpleNamespace(monotonic=lambda: len(unanswered), sleep=lambda _: None)
    monkeypatch.setattr("pilotrig.link.client.time", clock)  # each request takes a second

    def restart_at_the_commit(request):
        if not unanswered and request[2:4] != b"\x07\xc6":
            return None
        unanswered.append(request)
        if len(unanswered) == 1:
            reply = rig.send(request)
            return reply if acknowledged else b""
        return None if len(unanswered) > silent_s else b""

    bus.meddle = restart_at_the_commit
    if silent_s == 60:
        bus.client().push(settings(cycle__batch_l=900))
    else:
        with pytest.raises(NoAnswer, match=r"(took|may have taken) the settings"):
            bus.client().push(settings(cycle__batch_l=900))
    assert [record.fields["new"] for record in rig.records("setting")] == ["900"]


def test_a_push_that_finds_no_memory_says_so_and_leaves_the_old_settings(monkeypatch):
    def no_room(*_):
        raise MemoryError

    rig = bench()
    monkeypatch.setattr(rig.rig.stored_settings, "storing", no_room)
    with pytest.raises(Failure, match="short of memory; restart it"):
        Bus(rig).client().push(settings(cycle__batch_l=900))
    assert rig.rig.settings["cycle"]["batch_l"] == 1000
    assert rig.alarms() == {"service_failed"}


def test_a_refused_push_says_why():
    rig = bench()
    rig.set(modbus__remote_writes="none")
    with pytest.raises(Failure, match=r"remote_writes is none.*console"):
        Bus(rig).client().push(settings(cycle__batch_l=900))
    assert rig.rig.settings["cycle"]["batch_l"] == 1000


def test_an_adapter_that_is_plugged_in_again_is_found_again(tmp_path, rig):
    bus = Bus(rig)
    with connect(str(tmp_path / "bus")) as client:
        with bus.on_pty(tmp_path / "bus"):
            before = client.info()
        with pytest.raises(NoAnswer, match="no such port"):
            client.info()
        with bus.on_pty(tmp_path / "bus"):
            assert client.info().journal_id == before.journal_id


def test_the_wrong_unit_names_what_to_check(tmp_path, rig, impatient):
    with Bus(rig).on_pty(tmp_path / "bus") as url, pytest.raises(NoAnswer) as error:
        connect(url, unit=9).info()
    assert "`unit` (9), `baud` (19200) and `parity` (even)" in str(error.value)


def test_a_gateway_that_is_down_and_a_file_that_is_no_port_are_explained(tmp_path, impatient):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(NoAnswer, match="cannot connect"):
            connect(f"tcp://127.0.0.1:{closed.getsockname()[1]}").info()
    (tmp_path / "notes").touch()
    with pytest.raises(NoAnswer, match="serial port"):
        connect(str(tmp_path / "notes")).info()


@pytest.mark.parametrize(
    "url, shown",
    [
        ("COM3", "COM3"),
        ("/dev/ttyUSB0@12", "/dev/ttyUSB0@12"),
        ("usb:/dev/ttyACM0", "usb:/dev/ttyACM0"),
        ("TCP://gateway.example", "tcp://gateway.example:502"),
        ("rtu+tcp://[::1]:4196/@2", "rtu+tcp://[::1]:4196@2"),
    ],
)
def test_urls_are_read(url, shown):
    assert str(parse_address(url)) == shown


@pytest.mark.parametrize(
    "url", ["", "usb:", "http://rig", "tcp://", "tcp://a:b", "tcp://a:70000", "a:502", "COM3@0"]
)
def test_a_wrong_url_is_bad_input(url):
    with pytest.raises(BadInput):
        parse_address(url)
