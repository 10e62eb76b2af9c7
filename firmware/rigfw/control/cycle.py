"""The semi-batch level cycle: wait for water, fill to the high float, empty to the low one.

A stroke that misses its float turns round and seeks the other one. The time that this takes shows
whether the pump or the float has failed. A failed pump rests and is tried again; for a failed
float, the pump's usual time stands in. The cycle follows the floats in every mode, so it knows
where it is when auto comes back.
"""

from rigfw import TYPE_CHECKING
from rigfw.base.clock import HOUR, IDLE, LONG, MINUTE
from rigfw.control import batch
from rigfw.control import cycle_states as states
from rigfw.control.block import PHASES
from rigfw.control.estimate import LevelEstimate
from rigfw.control.levelwatch import NEAR_HIGH, NEAR_LOW, LevelWatch
from rigfw.control.outputs import AUTO, ON
from rigfw.control.pumptimes import SAME_PCT

if TYPE_CHECKING:
    from rigfw.base.types import Section
    from rigfw.control.block import Block
    from rigfw.control.flags import Flags
    from rigfw.control.io import Io
    from rigfw.control.pumpwatch import PumpWatch

WAITING, FILLING, PAUSED, EMPTYING, HOLDING, FAULT = (
    PHASES.index(name) for name in ("waiting", "filling", "paused", "emptying", "holding", "fault")
)
SAVE_EVERY_MS = 5 * MINUTE  # of pumping: the most that a power cut makes it forget

# In % of a usual stroke:
FILL_TRIAL_PCT, EMPTY_TRIAL_PCT = 5, 25  # a retry when the estimate has no room left
BY_TIME_PCT = 105  # a stroke by time goes just past its float, and so finds it if it is free again
PASSED_PCT = 110  # a way back that takes so long shows that the water had passed the float


class Cycle(batch.BatchSupply):
    kept = ("state", "treated_l", "batches", "_batch_l", "_flags", "_since_start_ms", "_placed",
            "_high_bad", "_dry_s", "taken_ms", "_last_fill_ms",
            "_low_bad", "_undosed_l", "_measured", "_pumping")  # fmt: skip
    state = states.WAITING
    _since_start_ms = LONG
    _placed = 0  # the low float has shown where the level is
    _high_bad = _low_bad = 0
    _dry_s = _dry_ms = 0
    _pumping = 1  # taken as so for a state that release 0.1 left
    _unsaved_ms = 0
    _wake = IDLE

    def __init__(self, name: str, io: "Io", flags: "Flags") -> None:
        super().__init__(name, io, flags)
        self._floats = LevelWatch(name, io, flags)
        self.estimate = LevelEstimate("level", io, flags)
        self.estimate.connect(self._floats, self.fill, self.empty)
        self._states = [getattr(self, "_" + name) for name in states.STATES]
        self._restarted = False

    def configure(self, values: "Section") -> None:
        super().configure(values)
        self._floats.configure(values)
        self.estimate.configure(values)
        self.fill.pump.rival, self.empty.pump.rival = self.empty.pump, self.fill.pump
        self._sump_low = self.io.switches.get("sump_low")
        # Batches this far apart give the tank its shortest retention time.
        retention_ms = values["min_retention_h"] * HOUR // 10
        self._spacing_ms: int = retention_ms * values["batch_l"] // values["tank_l"]
        self._priming, self._no_water, self._high_missed, self._low_missed = (
            self.io.alarms.get(name)
            for name in ("priming", "no_water", "high_missed", "low_missed")
        )
        self._judge_floats(self._high_bad, self._low_bad)
        if self._restarted:
            self._restarted = False
            self._allow_for_restart()

    def step(self, dt: int) -> int:
        self.taken_ml = 0
        self._wake = self._keep_count(dt)
        if not self._floats.known:
            self._stand(WAITING, "the level has not been read yet", stalled=True)
        elif self._floats.conflict:
            self._stand(
                FAULT, "the level reads both low and high; free what is stuck", stalled=True
            )
        else:
            event = self._states[self.state]()
            if event:
                self.state = states.TRANSITIONS[self.state][event]
                self._stand(self.phase, "the cycle is moving on", self.stalled)
                self.flags.save_wanted = self.flags.again = True
        return self._wake

    # The states. Each asks for the pumps, or returns the event that ends it.

    def _waiting(self) -> str:
        self._placed |= self._floats.low
        if self._floats.full or not self._placed:
            # Water of unknown amount goes out undosed, so that the next batch is a known one.
            self.empty.run_ms = 0
            return states.FULL if self._floats.full else states.UNPLACED
        if self.fill.refusal():
            return states.FAILED
        if self._since_start_ms < self._spacing_ms:
            self._wake = min(self._wake, self._spacing_ms - self._since_start_ms)
            return self._stand(HOLDING, "the tank holds for its retention time; then it fills")
        if self._is_dry() or self.flags.mode != AUTO:
            return self._stand(WAITING, "the sump is low; the next batch starts when it has water")
        self._begin_fill(batch.TIMED_OUT if self.fill.failures else 0)
        return states.READY

    def _filling(self) -> str:
        fill, estimate, low = self.fill, self.estimate, self._floats.low
        if self._floats.full:
            return self._filled()
        if self._high_bad and estimate.from_low and not low:
            left_ms = fill.share_ms(BY_TIME_PCT) - estimate.risen_ms
            if left_ms <= 0:
                fill.arrived()
                return self._end_fill(batch.BY_TIME, states.TIME_UP)
            self._wake = min(self._wake, left_ms)
        if self._pump_in():
            return ""
        if not low:
            return self._end_fill(batch.TIMED_OUT, states.MISSED)
        fill.failed()
        self._book_failed_try()
        estimate.doubt_fill()
        return states.FAILED

    def _emptying(self) -> str:
        empty, estimate = self.empty, self.estimate
        if self._floats.low:
            return self._emptied()
        if self._low_bad and estimate.from_high:
            left_ms = empty.share_ms(BY_TIME_PCT) - estimate.drawn_ms
            if left_ms <= 0:
                empty.arrived()
                return self._end_emptying(batch.BY_TIME, states.TIME_UP)
            self._wake = min(self._wake, left_ms)
        if self._pump_out():
            return ""
        empty.failed()
        if self._floats.full or not estimate.from_high or empty.is_latched():
            self._flags |= batch.TIMED_OUT
            return states.FAILED
        self._end_emptying(batch.TIMED_OUT, states.MISSED)
        self._begin_fill(batch.TIMED_OUT)
        return states.MISSED

    def _fill_rest(self) -> str:
        if self._floats.full:
            self.empty.run_ms = 0
            return states.FULL
        return self._rest(self.fill)

    def _empty_rest(self) -> str:
        return self._emptied() if self._floats.low else self._rest(self.empty)

    def _seeking_low(self) -> str:
        """After a fill that lifted the low float, and met no upper one."""
        fill, empty = self.fill, self.empty
        if not self._floats.low:
            if self._pump_out():
                return ""
            fill.failed()
            empty.failed()
            return states.FAILED
        whole_fill_ms = fill.run_ms * empty.usual_ms // max(1, empty.run_ms)
        self._book_what_left()
        if empty.run_ms >= empty.share_ms(PASSED_PCT):
            self._judge_floats(high_bad=1, low_bad=0)
            fill.arrived()
        elif whole_fill_ms >= fill.timeout_ms:
            fill.failed()
        elif not self._flags & (batch.RESTARTED | batch.BY_HAND):
            fill.slowed_to(max(fill.usual_ms, whole_fill_ms))
        self._measured = 1  # what left is booked, and a new usual time must not book it again
        return self._emptied()

    def _seeking_high(self) -> str:
        """After an emptying that released the high float, and never met the low one."""
        if self._floats.low:
            self.empty.arrived()
            return states.LOW
        if self._floats.full:
            if self.fill.run_ms >= self.fill.share_ms(PASSED_PCT):
                self._judge_floats(self._high_bad, low_bad=1)
                self.empty.arrived()
            self.empty.end_rest()
            return self._filled()
        if self._pump_in():
            return ""
        self.fill.failed()
        return self._end_fill(0, states.FAILED)

    # What the states have in common.

    def _pump_in(self) -> bool:
        """False when this try is used up."""
        fill = self.fill
        self.empty.pump.ask(0, "the tank is filling; it starts at the high float")
        fill.pump.ask(ON, "the tank is filling; it stops at the high float")
        self.phase = PAUSED if self._is_dry() else FILLING
        return self._go_on(fill, fill.left_ms(self.estimate.fill_room_ms(), FILL_TRIAL_PCT))

    def _pump_out(self) -> bool:
        empty = self.empty
        self.fill.pump.ask(0, "the tank is emptying; the next fill starts from the low float")
        empty.pump.ask(ON, "the tank is emptying; it stops at the low float")
        self.phase = EMPTYING
        return self._go_on(empty, empty.left_ms(self.estimate.empty_room_ms(), EMPTY_TRIAL_PCT))

    def _go_on(self, watch: "PumpWatch", left_ms: int) -> bool:
        in_vain = watch.failures > 0 and not watch.moving and not self.estimate.far_down
        self.stalled = in_vain or watch.pump.is_blocked()
        if left_ms > 0 and watch.pump.level:
            self._wake = min(self._wake, left_ms)
        return left_ms > 0 or self.flags.mode != AUTO

    def _rest(self, watch: "PumpWatch") -> str:
        refusal = watch.refusal()
        if not refusal:
            return states.RESTED
        return self._stand(FAULT, refusal, stalled=True)

    def _stand(self, phase: int, why: str, stalled: bool = False) -> str:
        self.phase, self.stalled = phase, stalled
        self.fill.pump.ask(0, why)
        self.empty.pump.ask(0, why)
        return ""

    def _begin_fill(self, flags: int) -> None:
        self._open_batch(flags | (batch.FIRST if self.estimate.far_down else 0))
        self._since_start_ms = self.fill.try_ms = 0
        self._floats.all_clear()

    def _filled(self) -> str:
        floats, fill = self._floats, self.fill
        if floats.high:
            self._judge_floats(high_bad=0, low_bad=self._low_bad)
        else:
            self._flags |= batch.OVERFILLED
            if fill.run_ms >= fill.share_ms(100 - SAME_PCT):  # or else high-high was only a splash
                self._judge_floats(high_bad=1, low_bad=self._low_bad)
        fill.arrived()
        return self._end_fill(0, states.FULL)

    def _end_fill(self, flags: int, event: str) -> str:
        self._flags |= flags | (batch.FIRST if self.estimate.depth_ms and self._floats.full else 0)
        self._book_fill(self.estimate.depth_ms if self._floats.full else None)
        self.estimate.from_low = self.estimate.depth_ms = 0
        self.empty.run_ms = self.empty.try_ms = 0
        return event

    def _emptied(self) -> str:
        self._judge_floats(self._high_bad, low_bad=0)
        self._placed = 1
        self.empty.arrived()
        if self._floats.moved_by_itself():
            self._flags |= batch.LEVEL_MOVED
        self._book_what_left()
        self._close_batch()
        return states.LOW

    def _end_emptying(self, flags: int, event: str) -> str:
        """It ends without the low float."""
        self._flags |= flags
        self.estimate.trust_emptying()
        self._close_batch()
        return event

    def _judge_floats(self, high_bad: int, low_bad: int) -> None:
        self._high_bad, self._low_bad = high_bad, low_bad
        self._high_missed.set(high_bad)
        self._low_missed.set(low_bad)

    # What goes on in every state.

    def _keep_count(self, dt: int) -> int:
        fill, empty, estimate = self.fill, self.empty, self.estimate
        self._since_start_ms = min(self._since_start_ms + dt, LONG)
        self._floats.look(self._near_a_float())
        below = estimate.risen_ms < 0  # the way up to the low float counts towards no time-out
        wake = min(fill.step(dt, below, below and estimate.far_down > 0), empty.step(dt))
        wake = min(wake, estimate.step(dt), self._save_in_time(dt))
        if fill.pump.level and estimate.risen_ms < 0:
            wake = min(wake, -estimate.risen_ms)
        if self._gauge:
            self._gauge.step(dt)
        self._priming.set(self._floats.low and estimate.below_ms >= fill.timeout_ms)
        self._watch_sump(dt)
        return wake

    def _near_a_float(self) -> int:
        """Where waves from the mixing air can trip a float with no pump running."""
        filling = self.state == states.FILLING
        if not filling and self.state != states.EMPTYING:
            return NEAR_LOW
        watch = self.fill if filling else self.empty
        if watch.share_ms(25) <= watch.run_ms <= watch.share_ms(75):
            return 0
        return NEAR_LOW if (watch.run_ms < watch.share_ms(25)) == filling else NEAR_HIGH

    def _save_in_time(self, dt: int) -> int:
        pumping = int(self.fill.pump.level > 0 or self.empty.pump.level > 0)
        self._unsaved_ms += dt * pumping
        if pumping != self._pumping or self._unsaved_ms >= SAVE_EVERY_MS:
            self._pumping, self._unsaved_ms = pumping, 0
            self.flags.save_wanted = True
        if pumping and self.flags.mode != AUTO:
            self._flags |= batch.BY_HAND
        return SAVE_EVERY_MS - self._unsaved_ms if pumping else IDLE

    def _is_dry(self) -> bool:
        return self._sump_low is not None and self._sump_low.active

    def _watch_sump(self, dt: int) -> None:
        if self._is_dry() and not self.flags.season_ended:
            self._dry_ms += dt
            self._dry_s += self._dry_ms // 1000
            self._dry_ms %= 1000
            self._no_water.set(0 < self._values["dry_alarm_d"] * 86400 <= self._dry_s)
        elif self._dry_s:
            self._dry_s = 0
            self._no_water.set(False)

    def acknowledge(self) -> None:
        self.fill.acknowledge()
        self.empty.acknowledge()
        self._floats.all_clear()

    def parts(self) -> "tuple[Block, ...]":
        return (self.fill, self.empty, self.estimate) + ((self._gauge,) if self._gauge else ())

    def restore(self, numbers: list[int]) -> None:
        super().restore(numbers)
        self._restarted = True

    def _allow_for_restart(self) -> None:
        """Pumping since the last save is unknown, so each bound takes the most that it can be."""
        fill, empty, estimate = self.fill, self.empty, self.estimate
        filling = self.state in (states.FILLING, states.SEEKING_HIGH)
        emptying = self.state in (states.EMPTYING, states.SEEKING_LOW)
        if estimate.is_new():  # release 0.1 kept only the running times
            estimate.risen_ms, estimate.from_low = fill.run_ms * filling, int(filling)
            estimate.drawn_ms = empty.run_ms if emptying else empty.usual_ms
            estimate.from_high = int(emptying)
        if filling or emptying:
            self._flags |= batch.RESTARTED
            self._forgotten_ms = SAVE_EVERY_MS
        if self._pumping and filling:
            estimate.risen_ms += SAVE_EVERY_MS
            fill.count(SAVE_EVERY_MS, SAVE_EVERY_MS)
        elif self._pumping and emptying:
            estimate.assume_drawn(SAVE_EVERY_MS)
            empty.count(SAVE_EVERY_MS, SAVE_EVERY_MS)
        self._pumping = 0
