"""What sensors and modules have in common: something to do from time to time."""

from rigfw import TYPE_CHECKING
from rigfw.base.clock import TICKS_MASK

if TYPE_CHECKING:
    from collections.abc import Callable

    from rigfw.base.types import Section
    from rigfw.hardware.interface import Hardware

    Report = Callable[[int | None], None]  # takes thousandths, or None for a failure


class Task:
    """It is due at once, and after that as `wait` says."""

    last_error = ""  # what went wrong the last time

    def __init__(self, hardware: "Hardware") -> None:
        self.hardware = hardware
        self.wait(0)

    def wait(self, ms: int) -> None:
        self._since = self.hardware.ticks_ms()
        self._wait_ms = ms

    def late_ms(self, now: int) -> int:
        """Below 0 until it is due."""
        return ((now - self._since) & TICKS_MASK) - self._wait_ms

    def describe(self) -> str:
        return self.last_error


class Wired(Task):
    """A sensor on a terminal of the board."""

    def __init__(self, hardware: "Hardware", report: "Report", values: "Section") -> None:
        super().__init__(hardware)
        self.report = report
        self.values = values
        self.every_ms: int = 1000 * values["every_s"]

    def measure(self) -> None:
        """Take the next step towards a reading, and `wait`."""
        raise NotImplementedError
