"""What the scan does not need is imported where it is used, and let go of here.

An RP2040 has no room for the whole firmware at once. So a module that stays in memory imports a
spare one inside the function that needs it; at the top it may take only plain constants from it.
Loading is slow, and so is most of what spare modules do. They call `pause` as they go, and
control runs in those pauses.
"""

import gc
import sys

from rigfw import TYPE_CHECKING

if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

# The host shares these modules with the firmware, and needs their classes to stay the same.
ON_CHIP = sys.implementation.name == "micropython"

# With the kinds of section and the commands, these make way whenever memory is short.
TABLES = (
    "control.alarm_table",
    "hardware.boards",
    "hardware.rtc",
    "modbus.window",
    "settings.dosing",
    "settings.sensing",
    "modbus.status",
)
# Work in hand holds on to these, so to drop them then would only load a second copy.
SPARE = (
    "modbus.registers",
    "modbus.writes",
    "orders",
    "settings.check",
    "settings.document",
    "settings.table",
    "base.text",
)
SHELL = ("port", "terminal", "shell", "table")  # and to these of the console
ROOM_BYTES = 30_000  # to be had before each load; the largest kind takes most of it
GARBAGE_BYTES = 12_000  # so much may be taken between two collections

in_pause: "Callable[[], None] | None" = None
_resting_count = 0  # of the modules that the last release left
_free_bytes = 1 << 29  # after the last `collect`


def pause() -> None:
    if in_pause:
        in_pause()


def load(name: str) -> "Any":
    """The module rigfw.`name`."""
    pause()
    name = "rigfw." + name
    if name not in sys.modules:
        if ON_CHIP and gc.mem_free() < max(ROOM_BYTES, _free_bytes - GARBAGE_BYTES):
            collect()
        __import__(name)
    return sys.modules[name]


def release(name: str) -> None:
    """Forget a module. The collector takes it once nothing that it made is in use."""
    package, _, module = ("rigfw." + name).rpartition(".")
    if sys.modules.pop(package + "." + module, None):
        delattr(sys.modules[package], module)
        pause()


def release_console() -> None:
    _release_package("console", ("port",))


def release_spares() -> None:
    global _resting_count
    if len(sys.modules) != _resting_count:  # so that an idle rig allocates nothing
        _release_tables()
        for name in SPARE:
            release(name)
        _resting_count = len(sys.modules)


def _release_tables() -> None:
    _release_package("settings.kinds")
    for name in TABLES:
        release(name)


def _release_package(package: str, kept: tuple[str, ...] = ()) -> None:
    for name in dir(sys.modules["rigfw." + package]):
        if name not in kept and name[0] != "_":
            release(package + "." + name)


def collect() -> None:
    """Before making what will last. Made amid garbage, it would leave the heap in crumbs."""
    global _free_bytes
    if ON_CHIP:
        if _free_bytes < ROOM_BYTES + 2 * GARBAGE_BYTES:
            _release_tables()
            _release_package("console", SHELL)
        pause()
        gc.collect()
        pause()
        _free_bytes = gc.mem_free()
