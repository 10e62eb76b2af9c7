"""A `Hardware` whose terminals are wired to the plant model."""

import time
from collections.abc import Callable

from pilotrig.sim.plant import Plant
from pilotrig.virtual.devices import Devices
from pilotrig.virtual.ports import MemoryPort
from rigfw.base.clock import TICKS_MASK
from rigfw.base.types import Flash
from rigfw.control.outputs import ON
from rigfw.settings.sections import named
from rigfw.settings.table import Settings


class Reset(BaseException):
    """The controller stops, to start again. No handler in the firmware may catch it."""

    def __init__(self, cause: str, maintenance: bool = False) -> None:
        self.cause = cause
        self.maintenance = maintenance


class VirtualBoard:
    virtual = True

    def __init__(self, plant: Plant, flash: Flash) -> None:
        self.plant = plant
        self.flash = flash
        self.facts: dict[str, int] = {}
        self.devices = Devices(plant)
        self.bus = MemoryPort()
        self.usb = MemoryPort()
        self.probe_bus = MemoryPort(self._ask_devices)
        self.now_ms = 0
        self.clock_at_zero: int | None = int(time.time())  # None: there is no battery clock
        self.line_us: Callable[[], int] = lambda: time.perf_counter_ns() // 1000
        self.last_reset = "power"
        self.relays = 0
        self.led = 0  # the pattern that a status LED would show
        self._analog: dict[int, int] = {}
        self._terminals: dict[str, tuple[int, int]] = {}

    def levels(self) -> dict[str, int]:
        """How hard each output is driven, as the plant sees it."""
        levels = self.devices.levels()
        for name, (relay, analog) in self._terminals.items():
            if relay and not self.relays >> relay - 1 & 1:
                levels[name] = 0
            else:
                levels[name] = self._analog.get(analog, 0) if analog else ON
        return levels

    def pass_time(self, most_ms: int) -> int:
        """Run the plant for so long, or until a contact changes. Returns the ms that passed."""
        levels = self.levels()
        dt = max(1, min(most_ms, self.plant.next_change_ms(levels)))
        self.plant.advance(dt, levels)
        self.devices.advance(dt)
        self.now_ms += dt
        return dt

    def reset(self, cause: str) -> None:
        self.all_off()
        self.last_reset = cause
        for port in (self.bus, self.usb, self.probe_bus):
            port.incoming.clear()

    def _ask_devices(self, frame: bytes) -> None:
        self.probe_bus.incoming += self.devices.answer(frame) or b""

    def reset_cause(self) -> str:
        return self.last_reset

    def configure(self, settings: Settings) -> None:
        outputs = {name: settings["output." + name] for name in named(settings, "output")}
        self._terminals = {
            name: (values["relay"], values["analog"])
            for name, values in outputs.items()
            if not values["module"]
        }
        if settings:
            self.plant.configure(settings)
            self.devices.configure(settings)

    def set_line(self, baud: int, parity: str) -> None:
        """A pseudo-terminal has no line settings."""

    def ticks_ms(self) -> int:
        return self.now_ms & TICKS_MASK

    def ticks_us(self) -> int:
        return self.line_us() & TICKS_MASK

    def read_inputs(self) -> int:
        return self.plant.contacts()

    def write_relays(self, mask: int) -> None:
        self.relays = mask

    def write_analog(self, terminal: int, level: int) -> None:
        self._analog[terminal] = level

    def write_led(self, pattern: int) -> None:
        self.led = pattern

    def all_off(self) -> None:
        self.relays = self.led = 0
        self._analog.clear()

    def read_current_ua(self, terminal: int) -> int:
        return self.devices.current_ua(terminal)

    def read_pulses(self, terminal: int) -> int:
        return self.devices.pulses(terminal)

    def start_thermometers(self) -> None:
        """The model's thermometers need no time to convert."""

    def read_thermometer(self, address: str) -> int | None:
        return self.devices.thermometer(address)

    def read_clock(self) -> int | None:
        return None if self.clock_at_zero is None else self.clock_at_zero + self.now_ms // 1000

    def set_clock(self, unix_time: int) -> None:
        if self.clock_at_zero is not None:
            self.clock_at_zero = unix_time - self.now_ms // 1000

    def feed_watchdog(self) -> None:
        """A hang is rehearsed with the fault controller:hang."""

    def rest(self, most_ms: int) -> None:
        self.pass_time(most_ms)

    def restart(self, maintenance: bool = False) -> None:
        raise Reset("watchdog", maintenance)  # as on the chip, where it reads the same
