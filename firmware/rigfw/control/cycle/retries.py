"""How long the stroke in hand may still run, and how long the cycle rests when it has failed."""

from rigfw import TYPE_CHECKING
from rigfw.base.clock import DAY, IDLE, LONG, MINUTE
from rigfw.control.block import Block
from rigfw.control.outputs import AUTO
from rigfw.control.retry import backoff_ms

if TYPE_CHECKING:
    from rigfw.base.types import Section

# A try that moves no float may move water unseen. After so many, there is only one a day.
MAX_QUICK_BLIND_TRIES = 7


class Retries(Block):
    kept = ("failures", "left_ms", "rest_ms", "failing_ms")
    failures = 0
    left_ms = 0  # of running, in this try
    rest_ms = 0
    failing_ms = 0  # since the first failure

    def configure(self, values: "Section") -> None:
        self._values = values

    def count(self, dt: int, pumping: bool) -> int:
        if pumping and self.flags.mode == AUTO:
            self.left_ms -= dt
        if self.failures:
            self.failing_ms = min(self.failing_ms + dt, LONG)
            self.rest_ms = max(0, self.rest_ms - dt)
        return self.rest_ms or IDLE

    def begin(self, ms: int) -> None:
        """A stroke begins, or has been seen to move water."""
        self.failures = self.failing_ms = 0
        self.allow(ms)

    def allow(self, ms: int) -> None:
        self.left_ms, self.rest_ms = ms, 0
        self.flags.save_wanted = True

    def fail(self, next_try_ms: int, blind: bool) -> None:
        self.failures += 1
        self.left_ms = next_try_ms
        first_ms = self._values["retry_wait_min"] * MINUTE
        self.rest_ms = backoff_ms(first_ms, self.failures - self._values["retries"])
        if blind and self.failures > MAX_QUICK_BLIND_TRIES:
            self.rest_ms = DAY
        self.flags.save_wanted = True

    def put_off(self, ms: int) -> None:
        self.failing_ms -= min(ms, LONG)

    def is_latched(self) -> bool:
        waits = self._values["after_retries"] == "wait"
        return waits and bool(self.failures > self._values["retries"])

    def acknowledge(self) -> None:
        self.failures, self.rest_ms = min(self.failures, self._values["retries"], 1), 0
