"""Publishing, against a real Mosquitto on loopback."""

import contextlib
import json
import socket
import subprocess
from types import SimpleNamespace

import pytest
from paho.mqtt.client import CallbackAPIVersion, Client

from pilotrig.errors import BadInput
from pilotrig.notify.mqtt import Publisher
from pilotrig.store.database import open_database
from tests.host.link.wiring import Bus, Visitor, add_notes, bench, logger, stored
from tests.support.simulated_rig import HOUR, MINUTE
from tests.support.tools import need_tool
from tests.support.virtual import wait_for


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


@contextlib.contextmanager
def broker(folder, port):
    """Yields the (topic, JSON) of everything that is published."""
    config = folder / "mosquitto.conf"
    config.write_text(f"listener {port} 127.0.0.1\nallow_anonymous true\nlog_dest none\n")
    messages, subscribed = [], []
    client = Client(CallbackAPIVersion.VERSION2)
    client.on_connect = lambda *_: client.subscribe("#", 1)
    client.on_subscribe = lambda *_: subscribed.append(True)
    client.on_message = lambda _, __, m: messages.append((m.topic, json.loads(m.payload)))

    def connects():
        with contextlib.suppress(OSError):
            return client.connect("127.0.0.1", port) == 0

    with subprocess.Popen([need_tool("mosquitto"), "-c", config]) as process:
        try:
            wait_for(connects)
            client.loop_start()
            wait_for(lambda: subscribed)
            yield messages
        finally:
            client.disconnect()
            client.loop_stop()
            process.kill()


def numbers(messages):
    return [body["seq"] for topic, body in messages if topic.endswith(("/samples", "/events"))]


def acknowledged(db):
    with open_database(db) as database:
        return json.loads(database.value("SELECT state FROM deliveries") or "{}").get("1")


def statuses(messages):
    return [body for topic, body in messages if topic.endswith("/status")]


def test_the_status_is_published_when_it_changes_and_otherwise_hourly(tmp_path, monkeypatch):
    rig, port, db = bench(virtual=True), free_port(), tmp_path / "season.db"
    clock = SimpleNamespace(time=lambda: rig.board.now_ms / 1000)
    monkeypatch.setattr("pilotrig.notify.mqtt.time", clock)
    visitor, publisher = Visitor(Bus(rig).client(), db), Publisher(f"mqtt://127.0.0.1:{port}", db)

    def visits(count):
        for _ in range(count):
            rig.run(MINUTE)
            publisher.note(visitor.visit(), None)
            publisher.deliver()

    with broker(tmp_path, port) as messages:
        rig.orders.set_mode("off", "console")
        visits(70)
        rig.orders.set_mode("auto", "console")
        visits(1)
        publisher.close()
        wait_for(lambda: messages and messages[-1][1] is False)
    sent = [(status["mode"], status["seen"] // 60) for status in statuses(messages)]
    assert sent == [("off", 1), ("off", 61), ("auto", 71)]
    assert [body for topic, body in messages if topic.endswith("/online")] == [True, False]


def test_the_status_and_its_alarms_are_published_with_no_database(tmp_path):
    rig, port = bench(virtual=True), free_port()
    rig.plant.inject("stop:stuck_on")
    rig.run(MINUTE)
    with (
        broker(tmp_path, port) as messages,
        Bus(rig).on_socket() as url,
        logger(tmp_path / "a.db", "--rig", url, "--mqtt", f"mqtt://127.0.0.1:{port}", full=True),
    ):
        wait_for(lambda: statuses(messages))
    assert "stop" in [alarm["name"] for alarm in statuses(messages)[0]["alarms"]]


def test_records_reach_the_broker_across_an_outage_and_a_dead_logger_shows(tmp_path):
    rig, port, db = bench(virtual=True, rig__name="ditch #2"), free_port(), tmp_path / "season.db"
    rig.run(2 * HOUR)
    bus = Bus(rig)
    with contextlib.ExitStack() as stack:
        url = stack.enter_context(bus.on_socket())
        with broker(tmp_path, port) as before:
            options = ("--rig", url, "--mqtt", f"mqtt://127.0.0.1:{port}/farm")
            process = stack.enter_context(logger(db, *options))
            count = rig.rig.journal.next_seq - 1
            wait_for(lambda: count in numbers(before))
            wait_for(lambda: acknowledged(db) == count)
        wait_for(lambda: "cannot reach the MQTT broker" in process.said())
        with bus.lock:
            add_notes(rig, 5, "in the outage")
        wait_for(lambda: len(stored(db)) == count + 5)
        process.kill()
        with broker(tmp_path, port) as after, logger(db, *options) as process:
            wait_for(lambda: count + 5 in numbers(after))
            process.kill()
            wait_for(lambda: after[-1] == ("farm/ditch _2/online", False))
    assert numbers(before) + numbers(after) == list(range(1, count + 6))
    latest = dict(before)
    assert latest["farm/ditch _2/status"]["mode"] == "auto"
    assert latest["farm/ditch _2/samples"]["fields"]["mode"] == "auto"


@pytest.mark.parametrize("url", ["broker", "http://broker:1883", "mqtt://", "mqtt://broker/a/+"])
def test_a_wrong_url_is_bad_input(tmp_path, url):
    with pytest.raises(BadInput):
        Publisher(url, tmp_path / "season.db")
