"""Slow work is a job: a generator that does one short slice each time that it is advanced.

Between two slices the scan reads the inputs and steps control. A job yields MORE when it can go
on at once, and WAIT when it waits for something else. One job calls another with `yield from`.
"""

import sys

from rigfw import TYPE_CHECKING
from rigfw.base.clock import IDLE

if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from rigfw.base.types import Job, T

MORE, WAIT = True, False
before_import: "Callable[[], None] | None" = None  # a loader may make room here
wanted = ""  # the module that a job is about to use


def finish(job: "Job[T]") -> "T":
    """Run a job to its end in one go. That is for the host, and for a rig that is not scanning."""
    try:
        while next(job) is MORE:
            pass
    except StopIteration as end:
        result: T = end.value
        return result
    raise RuntimeError("the job waits for another one, which only the scan advances")


def needing(name: str) -> bool:
    """A job yields this in place of MORE before it uses rigfw.`name`. A loader may then load it
    in its own turn, and not on top of the job's calls, where the C stack is deep."""
    global wanted
    wanted = name
    return MORE


def imported(name: str) -> "Any":
    """The module rigfw.`name`."""
    name = "rigfw." + name
    if name not in sys.modules:
        if before_import:
            before_import()
        __import__(name)
    return sys.modules[name]


class Loader:
    """Gives a job the module that it runs in. This one keeps every module for good; a chip with
    less memory is handed `loader.overlays.Overlays` in its place."""

    low_memory = False  # beside the running blocks there is no room to check pushed settings

    def load(self, name: str) -> "Job[Any]":
        """Returns the module. Call `release` afterwards, even if this was cut short."""
        yield MORE
        return imported(name)

    def release(self, name: str) -> None:
        """The job that loaded this module has ended."""

    def poll(self) -> int:
        """The loader's own turn in the scan."""
        return IDLE

    def finish(self, job: "Job[T]") -> "T":
        return finish(job)

    def tidy(self) -> None:
        """The rig has started."""
