"""Methods that run a job in one go, or only look. Programs on a computer use them; no chip does."""

from rigfw import TYPE_CHECKING
from rigfw.base.jobs import MORE, finish
from rigfw.base.mirrored import HEAD_BYTES

if TYPE_CHECKING:
    from typing import Any

    from rigfw.base.types import Job, Settings


def enter_nitrate(self: "Any", text: str, source: str) -> None:
    finish(self.entering_nitrate(text, source))


def apply(self: "Any", settings: "Settings", source: str) -> None:
    """Store and take up checked settings."""

    def proposal(old: "Settings") -> "Job[Settings]":
        yield MORE
        return settings

    finish(self._configuration.change(proposal, source))


def control(self: "Any") -> None:
    """The first half of a scan."""
    self._scan.control()


def configure(self: "Any", settings: "Settings") -> None:
    """Put checked settings into effect, without storing them."""
    self._configuration.settings = settings
    self._loader.finish(self._prepare(settings))()


def read(self: "Any", seq: int, wanted: int) -> "Any":
    return finish(self.reading(seq, wanted))


def save(self: "Any", body: bytes) -> None:
    self.save_in_place(memoryview(bytearray(HEAD_BYTES) + body))


def _set_again(self: "Any", wanted: bool) -> None:
    self.flags.again = wanted


again = property(lambda self: self.flags.again, _set_again)
saves = property(lambda self: self.flags.saves)
failed_starts = property(lambda self: self._starts.failures)
longest_scan_ms = property(lambda self: self._scan_time.longest_ms)
virtual = property(lambda self: self.view.virtual)
