"""Runs an output at a share of its full power: by its speed, or on a relay by its time."""

from rigfw import TYPE_CHECKING
from rigfw.base.clock import IDLE
from rigfw.control.outputs import ON

if TYPE_CHECKING:
    from rigfw.control.outputs import Output

MIN_PULSE_MS = 1000  # a shorter pulse only wears the contacts
RESTING = "it runs for a share of each period; it starts again with the next"


class Drive:
    refused = False  # the output did not follow when it was last asked to run
    _asked = 0
    _into_ms = -1  # into the period; the next starts as soon as there is something to give
    _spent = False  # one pulse in a period, however the share wanders

    def configure(self, output: "Output", period_s: int) -> None:
        self.output = output
        self._period_s = period_s

    def step(self, dt: int, level: int, why: str) -> int:
        """Ask for `level`. Returns the ms until the next step is needed."""
        if self._asked:
            self.refused = not self.output.level
        wake = IDLE
        if not self.output.values["analog"]:
            wake = self._time_pulse(dt, level)
            if self._period_s * level < MIN_PULSE_MS:
                self.refused = False
            if level and self._spent:
                level, why = 0, RESTING
            elif level:
                level = ON
        elif not level:
            self.refused = False
        self._asked = level
        self.output.ask(level, why)
        return wake

    def _time_pulse(self, dt: int, level: int) -> int:
        on_ms, period_ms = self._period_s * level, self._period_s * ON
        if self._into_ms >= 0:
            self._into_ms += dt
        if not 0 <= self._into_ms < period_ms:
            self._into_ms = max(0, self._into_ms) % period_ms if level else -1
            self._spent = False
        if not level:
            return IDLE if self._into_ms < 0 else period_ms - self._into_ms
        self._spent = level < ON and (self._spent or self._into_ms >= on_ms or on_ms < MIN_PULSE_MS)
        return (period_ms if self._spent else on_ms) - self._into_ms
