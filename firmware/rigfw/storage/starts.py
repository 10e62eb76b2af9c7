"""How often the rig has started, and whether it keeps failing."""

from rigfw import TYPE_CHECKING
from rigfw.storage import stop_cause

if TYPE_CHECKING:
    from rigfw.base.types import Flash

FAILED_STARTS = 3  # so many in a row end in safe mode


class Starts:
    def __init__(self, flash: "Flash", reset_cause: str, boots: int, failures: int) -> None:
        """Counts this start. `boots` and `failures` are the figures from before it."""
        cause, self.traceback = stop_cause.take(flash)
        self.cause = cause or reset_cause
        self.boot = boots + 1
        self.after_failure = self.cause in ("crash", "watchdog")
        if self.after_failure:
            failures += 1
        elif self.cause != "power":  # a power cut proves nothing either way
            failures = 0
        self.failures = failures
        self.safe_mode = failures >= FAILED_STARTS

    def forgive(self) -> None:
        self.failures, self.safe_mode = 0, False
