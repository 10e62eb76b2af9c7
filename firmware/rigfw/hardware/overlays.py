"""Overlays, for the RP2040: its heap cannot hold the whole firmware at once.

Here a job's modules are loaded as it begins, one in a slice, and dropped after it has ended.
main.py hands this to the rig as its loader, and no other code knows of it.
"""

import gc
import sys

from rigfw import TYPE_CHECKING
from rigfw.base.clock import IDLE, TICKS_MASK
from rigfw.base.jobs import MORE, WAIT, Loader, imported

if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import Any

    from rigfw.base.types import Job, T

_SHELL = "console.table console.editor console.terminal console.shell "
_LOOK = "control.alarm_table console.dates console.look "
_TUNE = "console.amounts settings.table console.tune "

# What a job asks for -> all that it uses, in the order of loading. The shell is there already
# for a command. A test compares this with the imports.
OVERLAYS = {
    "console.shell": _SHELL,
    "console.act": "console.amounts console.act",
    "console.calibration": _TUNE + "console.dialog console.calibration",
    "console.checkout": _LOOK + "console.amounts console.dialog console.checkout",
    "console.dates": "console.dates",
    "console.dialog": "console.amounts console.dialog",
    "console.history": "control.alarm_table console.dates console.history",
    "console.lab": "console.amounts console.lab",
    "console.look": _LOOK,
    "console.seasons": "console.dates console.seasons",
    "console.system": "console.system",
    "console.tune": _TUNE,
    "console.watching": _LOOK + "console.watching",
    "modbus.status": "control.alarm_table modbus.status",
    "modbus.window": "modbus.registers modbus.window",
    "modbus.writes": "modbus.registers modbus.writes",
    "settings.document": "modbus.registers settings.table settings.check settings.document",
}
# These are imported where they are read, and nothing holds on to them. So is each kind of section.
TABLES = ("hardware.boards", "hardware.rtc", "settings.dosing", "settings.sensing")
KINDS = "rigfw.settings.kinds."

# A change of settings needs all the room. Later jobs wait for it, and it waits for the large jobs
# that are sure to end soon.
CHANGE = "settings.document"
BRIEF = ("console.history", "console.look", "modbus.status")

ROOM_BYTES = 50_000  # to be had before each load; the largest module takes nearly half of it
PUSH_BYTES = 55_000  # with less after the start, a whole settings document cannot be checked
LINGER_MS = 20_000  # a logger's next request, or the next command, then finds its module there


class Overlays(Loader):
    def __init__(self, ticks_ms: "Callable[[], int]") -> None:
        self._ticks_ms = ticks_ms
        self._in_use: list[str] = []
        self._known = list(sys.modules)  # when the room was last looked at
        self._released_ms = -1

    def load(self, name: str) -> "Job[Any]":
        try:
            while CHANGE in self._in_use:
                yield WAIT
        finally:
            self._in_use.append(name)
        while name == CHANGE and any(job in BRIEF for job in self._in_use):
            yield WAIT
        for module in OVERLAYS[name].split():
            if "rigfw." + module not in sys.modules:
                imported(module)
                yield MORE
        return imported(name)

    def release(self, name: str) -> None:
        self._in_use.remove(name)
        self._released_ms = self._ticks_ms()

    def poll(self) -> int:
        if len(sys.modules) != len(self._known):
            self._make_room()
            return 0
        if self._released_ms < 0:
            return IDLE
        left_ms = LINGER_MS - ((self._ticks_ms() - self._released_ms) & TICKS_MASK)
        if left_ms > 0:
            return left_ms
        self._released_ms = -1
        self._drop_unused()
        return 0

    def finish(self, job: "Job[T]") -> "T":
        try:
            while True:
                self.poll()
                next(job)
        except StopIteration as end:
            result: T = end.value
        self.tidy()  # what is built from the result lasts, and should lie close together
        return result

    def tidy(self) -> None:
        self._drop_unused()
        gc.collect()
        self.cramped = gc.mem_free() < PUSH_BYTES

    def _make_room(self) -> None:
        """What has only just been loaded stays: its job holds it, and would load a second copy."""
        if gc.mem_free() < ROOM_BYTES:
            gc.collect()
            if gc.mem_free() < ROOM_BYTES:
                self._drop_unused(self._known)
        self._known = list(sys.modules)

    def _drop_unused(self, among: "Iterable[str]" = sys.modules) -> None:
        """The collector then takes each, once nothing that it made is in use."""
        unused = _modules_of(OVERLAYS).union(TABLES) - _modules_of(self._in_use)
        spare = {"rigfw." + module for module in unused}
        for name in list(among):
            if name in spare or name.startswith(KINDS):
                package, _, module = name.rpartition(".")
                del sys.modules[name]
                delattr(sys.modules[package], module)
        self._known = list(sys.modules)


def _modules_of(jobs: "Iterable[str]") -> set[str]:
    return set(" ".join([OVERLAYS[job] for job in jobs]).split())
