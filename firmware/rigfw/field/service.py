"""Polls the sensors and modules that the settings name. Each kind is loaded when it is used."""

from rigfw import TYPE_CHECKING
from rigfw.base.clock import IDLE
from rigfw.base.jobs import imported
from rigfw.field.task import Task
from rigfw.settings.sections import named, section_or_defaults

if TYPE_CHECKING:
    from typing import Any

    from rigfw.base.types import Section, Settings
    from rigfw.control.flags import Flags
    from rigfw.control.io import Io
    from rigfw.field.bus import ProbeBus
    from rigfw.field.modules import Modules
    from rigfw.field.task import Wired
    from rigfw.hardware.interface import Hardware

LAST_WRITE_MS = 2000
WIRED = {
    "4-20ma": "current.Current",
    "ds18b20": "thermometer.Thermometer",
    "pulse": "pulses.Pulses",
}
DRIVERS = dict(WIRED, y504="y504.Y504")  # every other source is a plain probe


class Field:
    def __init__(self, hardware: "Hardware", io: "Io", flags: "Flags") -> None:
        self._hardware = hardware
        self._io = io
        self._flags = flags
        self._sensors: dict[str, tuple[Section, Any]] = {}  # name: (its settings, its task)
        self._wired: list[Wired] = []
        self._bus: ProbeBus | None = None
        self._modules: Modules | None = None
        self._next = Task(hardware)  # so that most scans need not go through the list

    def configure(self, settings: "Settings") -> None:
        """Call it after control's. A sensor whose settings stay goes on undisturbed."""
        before, self._sensors = self._sensors, {}
        self._wired = []
        probes = []
        for name in named(settings, "sensor"):
            values = settings["sensor." + name]
            same = name in before and before[name][0] == values
            task = before[name][1] if same else self._new_sensor(name, values)
            self._sensors[name] = values, task
            if values["source"] in WIRED:
                self._wired.append(task)
            else:
                probes.append(task)
        if named(settings, "module") and not self._modules:
            from rigfw.field import modules

            self._modules = modules.Modules(self._hardware, self._io, self._flags)
        if self._modules:
            self._modules.configure(settings)
        if (probes or self._modules) and not self._bus:
            from rigfw.field import bus

            self._bus = bus.ProbeBus(self._hardware)
        if self._bus:
            baud = int(section_or_defaults(settings, "modbus")["probe_baud"])
            self._bus.configure(baud, probes, self._modules.banks if self._modules else ())
        self._next.wait(0)

    def _new_sensor(self, name: str, values: "Section") -> "Any":
        reading = self._io.readings[name]

        def report(value: int | None) -> None:
            reading.update(value)
            self._flags.again = True

        module, _, kind = DRIVERS.get(values["source"], "probe.Probe").partition(".")
        return getattr(imported("field." + module), kind)(self._hardware, report, values)

    def poll(self) -> int:
        """Do one bounded piece of work. Returns the ms for which it has nothing more to do."""
        now = self._hardware.ticks_ms()
        bus_ms = self._bus.poll(now) if self._bus else IDLE
        idle_ms = -self._next.late_ms(now)
        if idle_ms <= 0:
            idle_ms = self._measure(now)
            self._next.wait(idle_ms)
        return min(idle_ms, bus_ms)

    def _measure(self, now: int) -> int:
        idle_ms = IDLE
        for sensor in self._wired:
            idle_ms = min(idle_ms, -sensor.late_ms(now))
            if idle_ms <= 0:
                sensor.measure()
                return 0
        return idle_ms

    def describe(self, name: str) -> str:
        """A sensor's raw signal, or what is wrong with it; nothing if there is neither."""
        words: str = self._sensors[name][1].describe() if name in self._sensors else ""
        return words

    def all_off(self) -> None:
        """Switch the modules' outputs off before a restart. This alone waits."""
        banks = self._modules.banks if self._modules else []
        for bank in banks:
            bank.disconnect()
        self._next.wait(LAST_WRITE_MS)
        while self._bus and any(bank.may_be_on() for bank in banks):
            now = self._hardware.ticks_ms()
            if self._next.late_ms(now) >= 0:
                return
            if self._bus.poll(now):
                self._hardware.rest(1)
