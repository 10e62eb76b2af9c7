"""pilotrig: outputs off, then start the rig.

Maintenance leaves the outputs off and the watchdog unarmed, and gives the REPL. All of that is
done here, with no help from rigfw, so that it works when the firmware is broken.
"""

# ruff: noqa: E402
import micropython

micropython.kbd_intr(-1)  # first of all: Ctrl-C must not stop control

import gc
import json
import os
import sys
import time

import machine
from machine import Pin

LARGE_HEAP_BYTES = 350_000  # an RP2350 has more than this, and an RP2040 less

resume = machine.reset
restart_timer = globals().get("restart_timer") or machine.Timer(-1)  # boot.py has set it running


def main() -> None:
    pins = outputs_off()
    if consume_flag("kept/maintenance") or is_pressed(pins.get("jumper")):
        maintenance(15)
    elif is_pressed(pins.get("stop")):
        maintenance(2)  # briefly: it may only have been left pressed through a power cut
    else:
        try:
            control()
        except Exception as error:
            outputs_off()
            sys.print_exception(error)  # type: ignore[attr-defined]
            maintenance(15)


def control() -> None:
    stay(2)  # the watchdog runs only from the first scan on; until then, this ends a hang
    small_heap = gc.mem_free() < LARGE_HEAP_BYTES
    gc.threshold(8192)  # garbage that is collected late fragments the heap
    __import__("rigpack")  # the file that holds rigfw
    from rigfw.hardware.board import Board
    from rigfw.rig import run

    loader = None
    if small_heap:
        from rigfw.loader.overlays import Overlays

        loader = Overlays(time.ticks_ms)
    else:
        __import__("rigfw.loader.preload")
    run(Board(), loader, started)


def started() -> None:
    restart_timer.deinit()
    gc.threshold(-1)  # it counts the frames of calls too, so even an idle scan would reach it


def outputs_off() -> dict[str, list[int]]:
    """The firmware keeps a list of its pins for this: see rigfw.hardware.boards.boot_record."""
    try:
        with open("kept/pins.json") as file:
            pins = json.load(file)
        for pin, level in pins["off"]:
            Pin(pin, Pin.OUT, value=level)
        return dict(pins)
    except Exception:
        return {}  # no pin is driven, so no relay is on


def consume_flag(flag: str) -> bool:
    try:
        os.remove(flag)
    except OSError:
        return False
    return True


def is_pressed(switch: list[int] | None) -> bool:
    """Only at power-on, so that a forgotten jumper delays control once and no more."""
    if not switch or machine.reset_cause() == machine.WDT_RESET:
        return False
    number, pulled_up, level = switch
    pull = {1: Pin.PULL_UP, 0: Pin.PULL_DOWN}.get(pulled_up)
    pin = Pin(number, Pin.IN, pull)  # type: ignore[arg-type]
    for _ in range(20):
        time.sleep_us(1000)  # any longer would be a timed wait, which can lose its wake-up
    return pin.value() == level


def maintenance(minutes: int) -> None:
    stay(minutes)
    sys.ps1 = "(maintenance: outputs are off; resume() starts the rig)\r\n>>> "
    try:
        if "lastwords" not in os.listdir("kept"):
            with open("kept/lastwords", "w") as file:
                file.write("maintenance\n")  # or the restart would count as a failed start
    except OSError:
        pass


def stay(minutes: int) -> None:
    """Return to control after so many minutes from now."""
    restart_timer.init(period=minutes * 60_000, callback=lambda _: resume())


main()
