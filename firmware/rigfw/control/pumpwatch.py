"""Watches one pump of the level cycle: its time-out, its retries, and the time it usually takes."""

from rigfw import TYPE_CHECKING
from rigfw.base.clock import HOUR, IDLE, LONG, MINUTE
from rigfw.control.block import Block

if TYPE_CHECKING:
    from rigfw.base.types import Section

LEARNING_BATCHES = 5


class PumpWatch(Block):
    """Named for its stroke: "fill" or "empty". All its times are running time."""

    kept = ("run_ms", "_try_ms", "failures", "_rest_ms",
            "usual_ms", "_first_ms", "learnt", "_nominal_ms")  # fmt: skip
    run_ms = 0  # in this stroke
    _try_ms = 0
    failures = 0
    _rest_ms = 0
    usual_ms = 0  # follows the last few strokes
    _first_ms = 0  # the mean of the first strokes; drift is measured from it
    learnt = 0
    _nominal_ms = 0
    _doubted = 0

    def configure(self, values: "Section") -> None:
        self.pump = self.io.outputs["influent" if self.name == "fill" else "effluent"]
        self.timeout_ms: int = values[self.name + "_timeout_min"] * MINUTE
        self._values = values
        self._timeout_alarm = self.io.alarms.get(self.name + "_timeout")
        self._drift_alarm = self.io.alarms.get("drift", self.pump.name)
        nominal_ms = min(values["batch_l"] * HOUR // values[self.pump.name + "_l_h"], LONG)
        if nominal_ms != self._nominal_ms:
            self._nominal_ms = nominal_ms
            self.relearn()
        self._raise_alarms()

    def relearn(self) -> None:
        self.usual_ms = self._first_ms = self._nominal_ms
        self.learnt = self._doubted = 0
        self._raise_alarms()

    def step(self, dt: int, patient: bool = False) -> int:
        """Count the pump's running. While `patient`, it does not count towards the time-out."""
        if self._rest_ms:
            self._rest_ms = max(0, self._rest_ms - dt)
        if not self.pump.level:
            return self._rest_ms or IDLE
        self.run_ms = min(self.run_ms + dt, LONG)
        if patient or self.refusal():
            return IDLE
        self._try_ms += dt
        # A retry is shorter: if it is the float that failed, each one pumps past it.
        limit = self.timeout_ms // 2 if self.failures else self.timeout_ms
        if self._try_ms < limit:
            return limit - self._try_ms
        self._try_ms = 0
        self.failures += 1
        self._rest_ms = self._values["retry_wait_min"] * MINUTE
        self._raise_alarms()
        self.flags.save_wanted = True
        return 0

    def refusal(self) -> str:
        """Why the cycle must not ask for this pump now."""
        if self.failures > self._values["retries"]:
            return "it timed out on every try; find the cause, then acknowledge"
        if self._rest_ms:
            return "it timed out; it tries again after retry_wait_min, or when you acknowledge"
        return ""

    def acknowledge(self) -> None:
        if self.refusal():
            self.failures = self._try_ms = self._rest_ms = 0
            self._raise_alarms()

    def is_within(self, percent: int) -> bool:
        return abs(self.run_ms - self.usual_ms) <= self.usual_ms // 100 * percent

    def is_quicker_than_ever(self) -> bool:
        return self.run_ms < min(self.usual_ms, self._first_ms) // 20 * 19

    def ended(self, fair: bool, doubted: bool) -> None:
        """Learn from a fair stroke. Many doubted ones in a row are a change worth a look."""
        self._doubted = self._doubted + 1 if doubted and not fair else 0
        if fair:
            self._learn()
        self._raise_alarms()

    def _learn(self) -> None:
        if self.learnt < LEARNING_BATCHES:
            self.learnt += 1
            self._first_ms += (self.run_ms - self._first_ms) // self.learnt
            self.usual_ms = self._first_ms
        else:
            self.usual_ms += (self.run_ms - self.usual_ms) // 4

    def arrived(self) -> None:
        """The stroke reached its float."""
        self.failures = self._try_ms = self._rest_ms = 0
        self._raise_alarms()

    def _raise_alarms(self) -> None:
        self._timeout_alarm.set(self.failures)
        limit = self._first_ms // 100 * self._values["drift_pct"]
        if self._drift_alarm.active:
            limit = limit * 3 // 4
        drifted = abs(self.usual_ms - self._first_ms) > limit
        self._drift_alarm.set(drifted or self._doubted >= LEARNING_BATCHES)
