"""The controller alone on a desk: the test plays the probes and the contacts."""

from collections import Counter

import pytest

from pilotrig.rigfile import rigfile
from rigfw.control.block import PHASES
from rigfw.control.controller import Controller
from rigfw.control.outputs import MODES, ON

SECOND, MINUTE, HOUR, DAY = 1000, 60_000, 3_600_000, 86_400_000


def sensor(name, measures, address, every_s=10):
    """A probe whose value stays good for as long as the test leaves it alone."""
    return f"""
[sensor.{name}]
measures = "{measures}"
source = "modbus"
address = {address}
every_s = {every_s}
max_age_s = 259200
"""


def settings_of(text, **values):
    changes = {key.replace("__", "."): value for key, value in values.items()}
    return rigfile.loads(rigfile.with_values("format = 1\n" + text, changes)).settings


def refusal(text, **values):
    with pytest.raises(rigfile.RigFileError) as refused:
        settings_of(text, **values)
    return str(refused.value)


class Desk:
    """`on_ms` adds up each output's running at full power; `starts` counts its starts."""

    def __init__(self, text, scan_ms=HOUR, **values):
        self.text, self.values, self.scan_ms = text, values, scan_ms
        self.flash, self.probes, self.active = {}, {}, set()
        self.on_ms, self.starts = Counter(), Counter()
        self._boot()

    def _boot(self):
        self.rig = Controller(self.flash)
        self.rig.configure(settings_of(self.text, **self.values))
        self._step(0)

    def power_cut(self):
        """The probes stay silent until the next `read`."""
        self.probes = {}
        self._boot()

    def set(self, **values):
        self.values |= values
        self.rig.configure(settings_of(self.text, **self.values))
        self._step(0)

    def mode(self, mode):
        self.rig.set_mode(MODES.index(mode))
        self._step(0)

    def read(self, **values):
        """None is a probe that has failed."""
        self.probes |= values
        self._step(0)

    def switch(self, name, active=True):
        (self.active.add if active else self.active.discard)(name)
        self._step(0)
        self.run(SECOND)  # to debounce

    def save(self):
        self.flash = self.rig.save()
        self.rig.saved()

    def run(self, ms):
        while ms > 0:
            dt = min(ms, self._wake, self.scan_ms)
            for output in self.rig.output_list:
                self.on_ms[output.name] += dt * output.level / ON
            self._step(dt)
            ms -= dt

    def _step(self, dt):
        rig = self.rig
        for name, value in self.probes.items():
            rig.readings[name].update(None if value is None else round(1000 * value))
        closed = sum(
            1 << switch.values["input"] >> 1
            for switch in rig.switch_list
            if switch.name not in self.active
        )
        for _ in range(50):
            before = self.running()
            self._wake, dt = rig.step(dt, closed), 0
            self.starts.update(self.running() - before)
            if rig.save_wanted:
                self.save()
            elif self._wake > 0:
                return
        raise AssertionError("control never comes to rest")

    def running(self):
        return {output.name for output in self.rig.output_list if output.level}

    def pct(self, output):
        return self.rig.outputs[output].level / 10

    def why(self, output):
        return self.rig.outputs[output].reason

    def alarms(self):
        return {(alarm.name, alarm.subject) for alarm in self.rig.alarms.all if alarm.active}

    def channel(self, name):
        (channel,) = (channel for channel in self.rig.channels if channel.name == name)
        if channel.kind == "choice":
            return channel.unit.split(",")[channel.read()]
        return channel.read() / 10**channel.decimals

    @property
    def phase(self):
        return PHASES[self.rig.supply.phase]
