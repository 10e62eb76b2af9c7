"""How often the rig has started, and whether it keeps failing."""

from rigfw import TYPE_CHECKING
from rigfw.base.clock import MINUTE
from rigfw.control.retry import backoff_ms
from rigfw.storage import stop_cause

if TYPE_CHECKING:
    from rigfw.base.types import Flash

MAX_FAILED_STARTS = 3  # so many in a row end in safe mode
FIRST_BACKOFF_MS = 15 * MINUTE  # in safe mode, before the next try
RETRY = "retry"  # the cause of the restart that ends it


class Starts:
    def __init__(self, flash: "Flash", reset_cause: str, boots: int, failures: int) -> None:
        """Counts this start. `boots` and `failures` are the figures from before it."""
        cause, self.traceback = stop_cause.take(flash)
        self.cause = cause or reset_cause
        self.boot = boots + 1
        self.after_failure = self.cause in ("crash", "watchdog")
        if self.after_failure:
            failures += 1
        elif self.cause not in ("power", RETRY):  # those prove nothing either way
            failures = 0
        self.failures = failures
        self.safe_mode = self.after_failure and failures >= MAX_FAILED_STARTS
        self.retry_s = backoff_ms(FIRST_BACKOFF_MS, failures - MAX_FAILED_STARTS) // 1000

    def reset_failures(self) -> None:
        self.failures, self.safe_mode = 0, False
