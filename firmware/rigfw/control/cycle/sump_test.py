"""Tells a sump float that is stuck on from a drought, by a fill that ignores it.

A low sump still holds some water, which may well finish a fill that was under way. So it takes
two fills in a row that reach the high float to show that the sump float is wrong.
"""

from rigfw import TYPE_CHECKING
from rigfw.base.clock import DAY, HOUR, IDLE, MINUTE
from rigfw.control.block import Block
from rigfw.control.outputs import AUTO

if TYPE_CHECKING:
    from rigfw.base.types import Section
    from rigfw.control.cycle.level import Level

FIRST_AFTER_MS, REPEAT_AFTER_MS, CONFIRM_AFTER_MS = DAY, 3 * DAY, 12 * HOUR
MAX_RUN_MS = 45 * MINUTE  # with the air of a test that passed just before, that is under an hour
# A test that lifts no float uses up the water budget. In % of a fill, with less room than this:
SPARING_PCT = 70  # tests come a third as often
RESERVE_PCT = 25  # there are none, so that the water's return can still lift the low float


class SumpTest(Block):
    kept = ("_wait_ms", "_passes")
    level: "Level"  # the cycle hands it over
    running = False
    _wait_ms = FIRST_AFTER_MS
    _passes = 0

    def configure(self, values: "Section") -> None:
        self._batch_l: int = values["batch_l"]
        self._pump, self._float = self.io.outputs["influent"], self.io.switches["sump_low"]
        self._alarm = self.io.alarms.get("sump_float")

    def step(self, dt: int) -> int:
        self._wait_ms = max(0, self._wait_ms - dt)
        if not self._float.active:
            self._wait_ms, self._passes = max(self._wait_ms, FIRST_AFTER_MS), 0
        if self.running and not (self._pump.sump_test_ms and self._may_run()):
            self.end(reached_high=False)
        self._alarm.note(self._passes * self._batch_l, self._batch_l)
        self._alarm.set(self._passes > 1)
        return self._wait_ms or IDLE

    def _may_run(self) -> bool:
        return self._float.active and self.flags.mode == AUTO and not self.flags.season_ended

    def is_due(self) -> bool:
        return not (self._wait_ms or self.running) and self._may_run() and self._has(RESERVE_PCT)

    def _has(self, room_pct: int) -> bool:
        low = self.io.switches["low"].active
        return not low or self.level.room_ms() > self.level.yardstick.share_ms(room_pct)

    def run(self, low: bool) -> int:
        """Until the low float lifts it is only a trial. Call again when it has. Returns the ms."""
        self.running = True
        self._pump.test_sump(self.level.yardstick.trial_ms() if low else MAX_RUN_MS)
        return self._pump.sump_test_ms

    def end(self, reached_high: bool) -> None:
        if not self.running:
            return
        self.running, self.flags.save_wanted = False, True
        self._pump.test_sump(0)
        if reached_high:
            self._wait_ms, self._passes = CONFIRM_AFTER_MS, self._passes + 1
        else:
            self._wait_ms = REPEAT_AFTER_MS * (1 if self._has(SPARING_PCT) else 3)
            self._passes *= self._passes > 1  # a float that was found out stays so until it moves
