"""An RP2040 or RP2350 board, wired as the settings say. It implements `interface.Hardware`."""

import gc
import json
import os
import sys
import time

import machine
from machine import Pin

from rigfw import TYPE_CHECKING
from rigfw.base.jobs import imported
from rigfw.hardware.boards import BOOT_RECORD
from rigfw.hardware.flash import FolderFlash
from rigfw.hardware.rs485 import Rs485
from rigfw.hardware.usb import Usb

if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from rigfw.base.types import Section, Settings
    from rigfw.hardware.rtc import BatteryClock

    Driver = tuple[Any, ...]  # its pin, its module.Class here, and what else it is made with
    Uses = list[tuple[str, str, int]]  # as `boards.uses` yields them

WATCHDOG_MS = 8000  # the RP2040 can count no further than 8388
PULLS: "dict[str, Any]" = {"up": Pin.PULL_UP, "down": Pin.PULL_DOWN, "none": None}
WIRED = ("board", "modbus", "module", "sensor", "switch", "output")  # the kinds that take pins


class Board:
    def __init__(self) -> None:
        from rigfw.hardware.boards import MODELS, wiring

        self.flash = FolderFlash(".")
        self.facts = _facts(self.flash)
        self.usb = Usb()
        self.bus = Rs485()
        self.probe_bus = Rs485()
        self.ticks_ms = time.ticks_ms
        self.ticks_us = time.ticks_us
        self._watchdog: machine.WDT | None = None
        self._settings: Settings = {}
        self._line = (19200, "even")
        self._stop_bits = 1
        self._relay_pins: tuple[int, ...] = ()
        self._relays: list[Pin] = []
        self._off_level = 0
        self._closed_relays = 0
        self._switches: list[tuple[Callable[[], int], int]] = []  # each with its bit
        self._closed_level = 0
        self._drivers: dict[Driver, Any] = {}
        self._terminals: dict[str, dict[int, Any]] = {}
        self._currents: list[Any] = []
        self._led: Any = None
        self._led_pattern = 0
        # The clock is read before the settings are, and a rig that lost them still has its bus.
        try:
            self._wiring = wiring(self._boot_record()["board"])
        except (KeyError, TypeError):
            self._wiring = wiring({"model": MODELS[0]})

    def reset_cause(self) -> str:
        return "watchdog" if machine.reset_cause() == machine.WDT_RESET else "power"

    def configure(self, settings: "Settings") -> None:
        old, self._settings = self._settings, {}
        changed = [
            name for name in list(old) + list(settings) if old.get(name) != settings.get(name)
        ]
        # With no settings, main.py has turned off every output that is known.
        if settings and any(name.partition(".")[0] in WIRED for name in changed):
            self._rewire(settings)  # control waits for this, so only if need be
        self._settings = settings

    def _rewire(self, settings: "Settings") -> None:
        from rigfw.hardware.boards import boot_record, uses, wiring

        self._wiring = board = wiring(settings["board"])
        used = list(uses(settings))
        wanted = self._wanted_drivers(used)
        probed = any(pins == "probe_pins" for _, pins, _ in used)
        probe_pins = board["probe_pins"] if probed else ()
        relays = board["relay_pins"], int(board["relays_active"] == "low")
        # Let go of everything first: a pin may pass from one use to another.
        self.bus.keep_only(board["bus_pins"])
        self.probe_bus.keep_only(probe_pins)
        for driver in list(self._drivers):
            if driver not in wanted.values():
                self._drivers.pop(driver).close()
        if relays != (self._relay_pins, self._off_level):
            self._claim_relays(*relays)
        self._claim_switches(used)
        self._claim_drivers(wanted)
        line = settings["modbus"]
        self._stop_bits = line["stop_bits"]  # a receiver checks only one, so it need not wait
        self.set_line(*self._line)
        probe_line = int(line["probe_baud"]), line["probe_parity"], line["probe_stop_bits"]
        self.probe_bus.connect(probe_pins, board["direction_active"], *probe_line)
        self._keep_boot_record(boot_record(settings))

    def _claim_relays(self, pins: tuple[int, ...], off_level: int) -> None:
        self.write_relays(0)  # an RP2350's pull-down cannot bring down a pin that is let go high
        for pin in self._relay_pins:
            Pin(pin, Pin.IN, Pin.PULL_UP if self._off_level else Pin.PULL_DOWN)
        # With `value`, the level is set before the pin starts to drive.
        self._relays = [Pin(pin, Pin.OUT, value=off_level) for pin in pins]
        self._relay_pins, self._off_level, self._closed_relays = pins, off_level, 0

    def _claim_switches(self, used: "Uses") -> None:
        self._closed_level = int(self._wiring["inputs_active"] == "high")
        self._switches = [
            (self._input(self._wiring[pins][terminal - 1]), 1 << terminal - 1)
            for key, pins, terminal in used
            if key.startswith("switch.")
        ]

    def _input(self, number: int) -> "Callable[[], int]":
        pin = Pin(number, Pin.IN, PULLS[self._wiring["pull"]])
        if self._closed_level and self.facts["chip"] == 2350:
            from rigfw.hardware.signals import GatedInput

            return GatedInput(pin, number).read
        return pin

    def _wanted_drivers(self, used: "Uses") -> "dict[tuple[str, int], Driver]":
        board = self._wiring
        kinds: dict[str, Driver] = {
            "input_pins": ("signals.PulseCounter", PULLS[board["pull"]]),
            "analog_in_pins": ("signals.CurrentInput", board["full_scale_ma"]),
            "analog_out_pins": ("signals.AnalogOutput",),
            "one_wire_pin": ("signals.Thermometers",),
        }
        wanted = {
            (pins, terminal): (board[pins][max(0, terminal - 1)],) + kinds[pins]
            for key, pins, terminal in used
            if pins in kinds and not key.startswith("switch.")
        }
        for pin in board["led_pin"]:
            wanted["led_pin", 0] = (pin, "led.Led")
        return wanted

    def _claim_drivers(self, wanted: "dict[tuple[str, int], Driver]") -> None:
        self._terminals = {}
        for (pins, terminal), driver in wanted.items():
            if driver not in self._drivers:
                module, _, name = driver[1].partition(".")
                make = getattr(imported("hardware." + module), name)
                self._drivers[driver] = make(driver[0], *driver[2:])
            self._terminals.setdefault(pins, {})[terminal] = self._drivers[driver]
        self._currents = list(self._terminals.get("analog_in_pins", {}).values())
        self._led = self._terminals.get("led_pin", {}).get(0)

    def _boot_record(self) -> "Any":
        try:
            return json.loads(self.flash.read(BOOT_RECORD))
        except (OSError, ValueError):
            return None

    def _keep_boot_record(self, record: "Section") -> None:
        if record != self._boot_record():
            try:
                self.flash.write(BOOT_RECORD, json.dumps(record).encode())
            except OSError:
                pass  # the next start tries again

    def set_line(self, baud: int, parity: str) -> None:
        self._line = baud, parity
        pins, sends_when = self._wiring["bus_pins"], self._wiring["direction_active"]
        self.bus.connect(pins, sends_when, baud, parity, self._stop_bits)

    def read_inputs(self) -> int:
        for current in self._currents:
            current.sample()
        closed = 0
        level = self._closed_level
        for pin, bit in self._switches:
            if pin() == level:
                closed |= bit
        return closed

    def write_relays(self, mask: int) -> None:
        if mask == self._closed_relays:
            return
        self._closed_relays = mask
        for closing in (0, 1):  # break before make
            bits = mask
            for pin in self._relays:
                if bits & 1 == closing:
                    pin(closing ^ self._off_level)
                bits >>= 1

    def write_analog(self, terminal: int, level: int) -> None:
        self._terminals["analog_out_pins"][terminal].write(level)

    def write_led(self, pattern: int) -> None:
        self._led_pattern = pattern

    def all_off(self) -> None:
        self._closed_relays = -1
        self.write_relays(0)
        for terminal in self._terminals.get("analog_out_pins", ()):
            self.write_analog(terminal, 0)

    def read_current_ua(self, terminal: int) -> int:
        return int(self._terminals["analog_in_pins"][terminal].read_ua())

    def read_pulses(self, terminal: int) -> int:
        return int(self._terminals["input_pins"][terminal].count)

    def start_thermometers(self) -> None:
        self._terminals["one_wire_pin"][0].start()

    def read_thermometer(self, address: str) -> int | None:
        value: int | None = self._terminals["one_wire_pin"][0].read(address)
        return value

    def read_clock(self) -> int | None:
        return self._battery_clock().read() if self._wiring["clock_pins"] else None

    def set_clock(self, unix_time: int) -> None:
        if self._wiring["clock_pins"]:
            self._battery_clock().set(unix_time)

    def _battery_clock(self) -> "BatteryClock":
        from rigfw.hardware.rtc import BatteryClock

        return BatteryClock(self._wiring["clock"], *self._wiring["clock_pins"])

    def feed_watchdog(self) -> None:
        if not self._watchdog:
            self._watchdog = machine.WDT(timeout=WATCHDOG_MS)
        self._watchdog.feed()

    def rest(self, most_ms: int) -> None:
        """It never sleeps: the chip's timed wait is known to lose wake-ups."""
        if self._led:
            self._led.play(self._led_pattern)

    def restart(self, maintenance: bool = False) -> None:
        self.all_off()
        try:
            if maintenance:
                self.flash.write("kept/maintenance", b"")
            self.bus.flush()
        finally:
            machine.reset()


def _facts(flash: FolderFlash) -> dict[str, int]:
    major, minor = sys.implementation.version[:2]
    return {
        "chip": 2350 if "RP2350" in os.uname().machine else 2040,
        "micropython": 100 * major + minor,
        "heap_kb": (gc.mem_free() + gc.mem_alloc()) // 1024,
        "files_kb": flash.capacity() // 1024,
    }
