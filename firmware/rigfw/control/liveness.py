"""What every rig has, so that a forgotten mode or a weak supply does not stop it for good."""

from rigfw import TYPE_CHECKING
from rigfw.base.clock import HOUR, IDLE, MINUTE
from rigfw.control.block import Block
from rigfw.control.outputs import AUTO, MANUAL
from rigfw.control.retry import backoff_ms

if TYPE_CHECKING:
    from rigfw.base.types import Section

NOT_AUTO_ALARM_MS = 2 * HOUR
STEADY_MS = 10 * MINUTE  # a controller that outlasts its motors' start by so long has a good supply
FREE_STARTS = 5  # so many starts in a row may be cut short before the motors have to wait
NOTING_MS = 3000  # for a try to reach the flash before it is made


class ModeWatch(Block):
    """Warns of a rig that is left out of auto, and says when manual mode has been forgotten."""

    kept = ("unordered_ms", "after_manual")
    unordered_ms = 0  # in manual mode, since the last order
    after_manual = AUTO
    _not_auto_ms = 0

    def configure(self, values: "Section") -> None:
        self._limit_ms: int = HOUR * values.get("manual_timeout_h", 0)
        self._not_auto = self.io.alarms.get("not_auto")

    def step(self, dt: int) -> int:
        mode = self.flags.mode
        self._not_auto_ms = 0 if mode == AUTO else min(self._not_auto_ms + dt, NOT_AUTO_ALARM_MS)
        self._not_auto.set(self._not_auto_ms == NOT_AUTO_ALARM_MS)
        if mode != MANUAL or not self._limit_ms:
            return IDLE
        self.unordered_ms = min(self.unordered_ms + dt, self._limit_ms)
        return self._limit_ms - self.unordered_ms

    def is_forgotten(self) -> bool:
        return self.flags.mode == MANUAL and 0 < self._limit_ms <= self.unordered_ms


class StartDelay(Block):
    """Spares the motors when the supply sags as one starts, and restarts the controller."""

    kept = ("_cut_short",)
    _cut_short = 0  # how many starts in a row did not last
    _delay_ms = -1  # of this start; -1 until its first step
    _up_ms = 0
    _noted = False

    def configure(self, values: "Section") -> None:
        self._alarm = self.io.alarms.get("supply_dips")

    def step(self, dt: int) -> int:
        if self._noted and not self._cut_short:
            return IDLE
        if self._delay_ms < 0:
            self._begin()
        self._up_ms += dt
        if not self._noted and self._up_ms >= self._delay_ms:
            self._noted = self.flags.save_wanted = True
            self._cut_short += 1
        left_ms = self._delay_ms + (STEADY_MS if self._noted else 0) - self._up_ms
        if left_ms <= 0:
            self._cut_short = 0
            self._alarm.set(False)
            self.flags.save_wanted = True
        return max(0, left_ms)

    def _begin(self) -> None:
        too_many = self._cut_short - FREE_STARTS
        self._delay_ms = backoff_ms(MINUTE, too_many) if too_many >= 0 else 0
        self._alarm.set(self._delay_ms)
        for output in self.io.outputs.values() if self._delay_ms else ():
            if not output.automatic:
                why = "the supply keeps failing; it starts after a rest, or when you acknowledge"
                output.wait(self._delay_ms + NOTING_MS, why)

    def acknowledge(self) -> None:
        self._delay_ms = min(self._delay_ms, self._up_ms)
