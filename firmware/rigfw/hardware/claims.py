"""Gives each pin to the use that the settings have for it."""

import json

from machine import Pin

from rigfw import TYPE_CHECKING
from rigfw.base.jobs import imported
from rigfw.hardware.boards import BOOT_RECORD, MODELS, boot_record, uses, wiring

if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from rigfw.base.types import Flash, Settings
    from rigfw.hardware.terminals import Driver, Terminals

    Uses = list[tuple[str, str, int]]  # as `boards.uses` yields them
    Wanted = dict[tuple[str, int], Driver]  # by list of pins and terminal

PULLS: "dict[str, Any]" = {"up": Pin.PULL_UP, "down": Pin.PULL_DOWN, "none": None}


def claim(terminals: "Terminals", settings: "Settings") -> tuple[int, ...]:
    """Returns the pins of the probe bus, if it is used. The caller connects the two buses."""
    terminals.wiring = board = wiring(settings["board"])
    used = list(uses(settings))
    wanted = _wanted_drivers(board, used)
    probed = any(pins == "probe_pins" for _, pins, _ in used)
    probe_pins: tuple[int, ...] = board["probe_pins"] if probed else ()
    relays = board["relay_pins"], int(board["relays_active"] == "low")
    # Let go of everything first: a pin may pass from one use to another.
    terminals.bus.keep_only(board["bus_pins"])
    terminals.probe_bus.keep_only(probe_pins)
    for driver in list(terminals.drivers):
        if driver not in wanted.values():
            terminals.drivers.pop(driver).close()
    if relays != (terminals.relay_pins, terminals.off_level):
        _claim_relays(terminals, *relays)
    _claim_switches(terminals, used)
    _claim_drivers(terminals, wanted)
    return probe_pins


def _claim_relays(terminals: "Terminals", pins: tuple[int, ...], off_level: int) -> None:
    terminals.write_relays(0)  # an RP2350's pull-down cannot bring down a pin that is let go high
    for pin in terminals.relay_pins:
        Pin(pin, Pin.IN, Pin.PULL_UP if terminals.off_level else Pin.PULL_DOWN)
    # With `value`, the level is set before the pin starts to drive.
    terminals.relays = [Pin(pin, Pin.OUT, value=off_level) for pin in pins]
    terminals.relay_pins, terminals.off_level, terminals.closed_relays = pins, off_level, 0


def _claim_switches(terminals: "Terminals", used: "Uses") -> None:
    board = terminals.wiring
    terminals.closed_level = int(board["inputs_active"] == "high")
    terminals.switches = [
        (_input(terminals, board[pins][terminal - 1]), 1 << terminal - 1)
        for key, pins, terminal in used
        if key.startswith("switch.")
    ]


def _input(terminals: "Terminals", number: int) -> "Callable[[], int]":
    pin = Pin(number, Pin.IN, PULLS[terminals.wiring["pull"]])
    if terminals.closed_level and terminals.chip == 2350:
        from rigfw.hardware.signals import GatedInput

        return GatedInput(pin, number).read
    return pin


def _wanted_drivers(board: "dict[str, Any]", used: "Uses") -> "Wanted":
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


def _claim_drivers(terminals: "Terminals", wanted: "Wanted") -> None:
    by_number = terminals.by_number = {}
    for (pins, terminal), driver in wanted.items():
        if driver not in terminals.drivers:
            module, _, name = driver[1].partition(".")
            make = getattr(imported("hardware." + module), name)
            terminals.drivers[driver] = make(driver[0], *driver[2:])
        by_number.setdefault(pins, {})[terminal] = terminals.drivers[driver]
    terminals.currents = list(by_number.get("analog_in_pins", {}).values())
    terminals.led = by_number.get("led_pin", {}).get(0)


def last_wiring(flash: "Flash") -> "dict[str, Any]":
    """As the last settings had it, or else that of the reference board."""
    try:
        return wiring(_kept_boot_record(flash)["board"])
    except (KeyError, TypeError):
        return wiring({"model": MODELS[0]})


def keep_boot_record(flash: "Flash", settings: "Settings") -> None:
    record = boot_record(settings)
    if record != _kept_boot_record(flash):
        try:
            flash.write(BOOT_RECORD, json.dumps(record).encode())
        except OSError:
            pass  # the next start tries again


def _kept_boot_record(flash: "Flash") -> "Any":
    try:
        return json.loads(flash.read(BOOT_RECORD))
    except (OSError, ValueError):
        return None
