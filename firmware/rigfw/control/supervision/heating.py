"""Limits a heater whose probe shows no effect, since that probe may be the fault."""

from rigfw import TYPE_CHECKING
from rigfw.base.clock import HOUR, IDLE
from rigfw.control.outputs import ON
from rigfw.control.supervision.checks import Check

if TYPE_CHECKING:
    from rigfw.base.types import Section

MIN_RISE = 200  # in thousandths of a degree
NO_EFFECT = "its probe showed no effect of the heating; it runs again after a rest"


class Heating(Check):
    """A heater warms its probe. If not, it rests for twice as long, whatever the probe says."""

    kept = ("_ms", "_start", "_rest_ms", "_failed")
    _start = _rest_ms = 0

    def configure(self, values: "Section") -> None:
        self._heater = self.io.outputs[values["output"]]
        self._probe = self.io.readings[values["sensor"]]
        self._limit_ms: int = values["effect_h"] * HOUR
        above = 5 * values["band"] if values["mode"] == "on_off" else -MIN_RISE
        self._warm: int = 10 * values["setpoint"] + above
        self._alarm = self.io.alarms.get("no_heat", self._heater.name)

    def step(self, dt: int) -> int:
        heater, probe = self._heater, self._probe
        warm = probe.good and probe.value >= self._warm
        if not self._ms or warm or not probe.good or probe.value - self._start >= MIN_RISE:
            self._ms, self._start = 0, probe.value
        self._ms += dt * (heater.level // 10) // (ON // 10)
        self._rest_ms = max(0, self._rest_ms - dt)
        if warm or not self._limit_ms:
            self.acknowledge()
        elif self._ms >= self._limit_ms:
            self.conclude(True, (probe.value - self._start) // 100, MIN_RISE // 100)
            self._rest_ms = 2 * self._limit_ms
        self._alarm.set(self._failed)
        if self._rest_ms or heater.barred is NO_EFFECT:
            heater.barred = NO_EFFECT if self._rest_ms else ""
        return self._rest_ms or IDLE

    def acknowledge(self) -> None:
        self._failed = self._rest_ms = 0
