"""Relays and analog outputs on Modbus modules.

They are written with functions 15 and 16. The replies to 5 and 6 equal their requests, so an
adapter's echo would pass for a module that is not there.
"""

from rigfw import TYPE_CHECKING
from rigfw.control.outputs import ON
from rigfw.field.bus import CHANGE, STOP, TRIES, BusDevice
from rigfw.settings.modules import outputs_on, stopped_with
from rigfw.settings.sections import named

if TYPE_CHECKING:
    from rigfw.base.types import Section, Settings
    from rigfw.control.flags import Flags
    from rigfw.control.io import Io
    from rigfw.control.outputs import Output
    from rigfw.hardware.interface import Hardware
    from rigfw.modbus.client import RtuClient

TIMEOUT_MS = 200
REFRESH_MS = 2000
COILS, REGISTERS = 15, 16


class Bank(BusDevice):
    """A module's relays, or its analog outputs: what one frame writes."""

    drives_outputs = True
    module = ""  # none, once the settings have dropped it

    def __init__(self, modules: "Modules", place: tuple[int, int, int]) -> None:
        super().__init__(modules.hardware)
        self._modules = modules
        self.place = place
        self.address, self._function, self._first = place
        self._outputs: list[Output | None] = []  # by terminal
        self._levels: list[int] = []  # what each may be at: a start counts once it is sent
        self._asked: list[int] = []

    def connect(self, terminal: int, output: "Output", module: str, values: "Section") -> None:
        self.module = module
        self._zero: int = values["zero"]
        self._span: int = values["full_scale"] - values["zero"]
        while len(self._outputs) < terminal:
            self._outputs.append(None)
            self._levels.append(0)
            self._asked.append(0)
        self._outputs[terminal - 1] = output

    def disconnect(self) -> None:
        """Its terminals are still written, as off."""
        self.module = ""
        self._outputs = [None] * len(self._outputs)

    def may_be_on(self) -> bool:
        return self.drives_outputs and any(self._levels)

    def urgency(self) -> int:
        if not self.drives_outputs:
            return 0
        urgency = CHANGE if self.failures else 0
        for n in range(len(self._levels)):
            level = self._wanted(n)
            if level != self._levels[n]:
                if not level:
                    return STOP
                urgency = CHANGE
        return urgency

    def _wanted(self, n: int) -> int:
        output = self._outputs[n]
        if not output or not output.level:
            return 0
        return ON if self._function == COILS else output.level

    def ask(self, client: "RtuClient") -> None:
        stops_only = self.urgency() == STOP
        request, count, coils = client.request, len(self._levels), 0
        for n in range(count):
            level = self._wanted(n)
            if level and stops_only:
                level = self._levels[n]
            self._asked[n] = level
            if level:
                self._levels[n] = level
                coils |= 1 << n
            value = self._zero + (self._span * level + ON // 2) // ON
            request[7 + 2 * n], request[8 + 2 * n] = value >> 8, value & 0xFF
        if self._function == COILS:
            request[7], request[8] = coils & 0xFF, coils >> 8
        client.ask(self.address, self._function, self._first, count, TIMEOUT_MS)

    def handle_reply(self, client: "RtuClient") -> None:
        self.record_outcome(client.outcome)
        self.wait(REFRESH_MS)
        if not self.failures:
            for n in range(len(self._levels)):
                self._levels[n] = self._asked[n]
        if self.drives_outputs != (self.failures < TRIES):
            self.drives_outputs = not self.drives_outputs
            self._modules.update_alarms()
        self._shrink()

    def _shrink(self) -> None:
        """Let go of dropped terminals once they are off, or out of reach: they may not exist."""
        while (
            self._outputs
            and not self._outputs[-1]
            and not (self.drives_outputs and self._levels[-1])
        ):
            del self._outputs[-1], self._levels[-1], self._asked[-1]
        if not self._outputs:
            self._modules.banks.remove(self)


class Modules:
    def __init__(self, hardware: "Hardware", io: "Io", flags: "Flags") -> None:
        self.hardware = hardware
        self._io = io
        self._flags = flags
        self.banks: list[Bank] = []

    def configure(self, settings: "Settings") -> None:
        """A bank that the settings drop stays until it is off, or lost."""
        self._settings = settings
        for bank in self.banks:
            bank.disconnect()
        for module in named(settings, "module"):
            values = settings["module." + module]
            for name in outputs_on(module, settings):
                output = self._io.outputs[name]
                # The speed is set before the relay starts the motor.
                for key, function, first in (
                    ("analog", REGISTERS, "first_register"),
                    ("relay", COILS, "first_coil"),
                ):
                    if output.values[key]:
                        bank = self._bank((values["address"], function, values[first]))
                        bank.connect(output.values[key], output, module, values)
        self.update_alarms()

    def _bank(self, place: tuple[int, int, int]) -> Bank:
        for bank in self.banks:
            if bank.place == place:
                return bank
        bank = Bank(self, place)
        self.banks.insert(0 if place[1] == REGISTERS else len(self.banks), bank)
        return bank

    def update_alarms(self) -> None:
        """Raise or clear each module's alarm, and hold off whatever depends on a lost one."""
        settings, outputs = self._settings, self._io.outputs
        self._flags.again = True
        for output in outputs.values():
            output.lost = ""
        for module in named(settings, "module"):
            lost = any(bank.module == module and not bank.drives_outputs for bank in self.banks)
            self._io.alarms.get("module_lost", module).set(lost)
            if lost:
                reason = "module %s does not answer; check its power and the probe bus" % module
                for name in outputs_on(module, settings) + stopped_with(module, settings):
                    outputs[name].lost = reason
