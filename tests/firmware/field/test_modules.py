"""Outputs on Modbus modules."""

from itertools import pairwise

import pytest

from tests.firmware.field.yard import Yard, framed

RIG = """
[module]
relays = { address = 20 }
speeds = { address = 21, first_register = 64, zero = 4000, full_scale = 20000, stops = "none" }

[output]
influent = { relay = 1, min_off_s = 0 }
heater = { relay = 2, min_off_s = 0 }
mixer = { module = "relays", relay = 1, min_off_s = 0 }
chiller = { module = "relays", relay = 10, min_off_s = 0 }
air = { module = "speeds", analog = 2, min_off_s = 0 }
"""


def ask(yard, seconds=0.2, **levels):
    for name, level in levels.items():
        yard.controller.outputs[name].ask(level, "the test wants it")
    yard.controller.step(0, 0)
    yard.run(seconds)


def running(text=RIG, echo=False, **levels):
    yard = Yard(text, echo)
    yard.run(0.5)
    ask(yard, **levels)
    return yard


def sent(yard):
    return [frame for _, frame in yard.sent]


def test_a_start_writes_everything_off():
    yard = Yard(RIG)
    yard.run(1)
    assert sent(yard) == [framed("15 10 0040 0002 04 0FA0 0FA0"), framed("14 0F 0000 000A 02 0000")]


def test_a_change_goes_out_at_once_and_is_refreshed():
    yard = running(chiller=1000, air=250)
    assert sent(yard)[-2:] == [
        framed("15 10 0040 0002 04 0FA0 1F40"),
        framed("14 0F 0000 000A 02 0002"),
    ]
    yard.run(60)
    assert yard.devices.levels() == {"mixer": 0, "chiller": 1000, "air": 250}
    times = [ms for ms, frame in yard.sent if frame[0] == 20]
    assert max(b - a for a, b in pairwise(times)) < 2200


def test_stops_go_out_before_starts():
    yard = running(mixer=1000)
    yard.sent.clear()
    ask(yard, mixer=0, chiller=1000, air=500)
    assert sent(yard) == [
        framed("14 0F 0000 000A 02 0000"),
        framed("15 10 0040 0002 04 0FA0 2EE0"),
        framed("14 0F 0000 000A 02 0002"),
    ]


def test_a_start_whose_reply_was_lost_is_still_stopped():
    yard = running()
    yard.answer = lambda frame: yard.devices.answer(frame) and None
    ask(yard, 0.05, mixer=1000)
    assert yard.devices.levels()["mixer"]
    yard.answer = yard.devices.answer
    ask(yard, 0.3, mixer=0)
    assert not yard.devices.levels()["mixer"]
    assert not yard.controller.alarms.listed()


@pytest.mark.parametrize("echo", [False, True])
def test_a_lost_module_stops_the_feed_until_it_is_back(echo):
    yard = running(echo=echo, influent=1000, heater=1000, mixer=1000, air=500)
    yard.devices.dead_modules.add("relays")
    yard.run(3)
    outputs = yard.controller.outputs
    assert yard.alarms() == {("module_lost", "relays")}
    assert {name for name in outputs if outputs[name].level} == {"heater", "air"}
    assert "module relays does not answer" in outputs["influent"].reason
    yard.run(10)
    assert yard.devices.levels() == {"mixer": 0, "chiller": 0, "air": 500}
    yard.devices.dead_modules.clear()
    yard.run(3)
    assert not yard.alarms()
    assert outputs["influent"].level == yard.devices.levels()["mixer"] == 1000


@pytest.mark.parametrize(("stops", "on"), [("none", 0b11), ("heater", 0b01)])
def test_a_module_names_what_stops_with_it(stops, on):
    yard = running(RIG.replace("none", stops), influent=1000, heater=1000)
    yard.devices.dead_modules.add("speeds")
    yard.run(3)
    assert yard.alarms() == {("module_lost", "speeds")}
    assert yard.controller.relays == on


def test_a_module_that_refuses_the_write_counts_as_lost():
    yard = running()
    yard.answer = lambda f: framed("14 8F 02") if f[0] == 20 else yard.devices.answer(f)
    yard.run(3)
    assert yard.alarms() == {("module_lost", "relays")}


def test_a_relay_that_the_module_lacks_is_cured_by_correcting_the_rig_file():
    yard = Yard(RIG)
    yard.answer = lambda f: framed("14 8F 02") if f[5] > 8 else yard.devices.answer(f)
    yard.run(3)
    assert yard.alarms() == {("module_lost", "relays")}
    yard.configure(RIG.replace("relay = 10", "relay = 8"))
    yard.run(5)
    assert not yard.alarms()


def test_a_lost_module_stays_lost_through_a_change_of_settings():
    yard = running()
    yard.devices.dead_modules.add("relays")
    yard.run(3)
    yard.controller.acknowledge()
    yard.configure(RIG + "[rig]\nsample_min = 5\n")
    ask(yard, 0, influent=1000)
    assert not yard.controller.relays
    assert not yard.controller.alarms.ringing


def test_an_output_taken_out_of_the_rig_file_is_switched_off():
    yard = running(chiller=1000, air=500)
    yard.sent.clear()
    gone = ("chiller", "air", "speeds")
    yard.configure("\n".join(line for line in RIG.split("\n") if not line.startswith(gone)))
    yard.run(5)
    assert sent(yard)[0] == framed("15 10 0040 0002 04 0FA0 0FA0")
    assert framed("14 0F 0000 000A 02 0000") in sent(yard)
    assert {frame[0] for frame in sent(yard)[-2:]} == {20}
    assert not yard.alarms()


@pytest.mark.parametrize("dead", [set(), {"speeds"}])
def test_a_restart_switches_off_the_modules_that_answer(dead):
    yard = running(mixer=1000, air=500)
    yard.devices.dead_modules = dead
    began = yard.now_ms
    yard.ticks_us = lambda: yard.rest(1) or 1000 * yard.now_ms & 2**30 - 1
    yard.field.all_off()
    assert yard.devices.levels() == {"mixer": 0, "chiller": 0, "air": 500 if dead else 0}
    assert yard.now_ms - began < 1000


def test_dead_probes_delay_a_stop_by_one_time_out_at_most():
    line = 'p{0} = {{ measures = "ph", source = "y532", address = {0}, every_s = 1 }}\n'
    yard = running(RIG + "[sensor]\n" + "".join(map(line.format, range(1, 17))))
    for _ in range(12):
        ask(yard, 0.77, mixer=1000)
        assert yard.devices.levels()["mixer"]
        ask(yard, 0.6, mixer=0)
        assert not yard.devices.levels()["mixer"]
    assert "module_lost" not in dict(yard.alarms())
