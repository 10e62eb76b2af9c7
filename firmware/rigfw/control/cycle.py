"""The semi-batch level cycle: wait for water, fill to the high float, empty to the low one.

It follows the floats in every mode, so it knows where it is when auto comes back.
"""

from rigfw import TYPE_CHECKING
from rigfw.base.clock import HOUR, IDLE, LONG, MINUTE
from rigfw.control.block import PHASES, Supply
from rigfw.control.levelwatch import NEAR_HIGH, NEAR_LOW, LevelWatch
from rigfw.control.outputs import AUTO, ON
from rigfw.control.pumpwatch import LEARNING_BATCHES, PumpWatch

if TYPE_CHECKING:
    from rigfw.base.types import Section
    from rigfw.control.block import Block
    from rigfw.control.flags import Flags
    from rigfw.control.io import Io

WAITING, FILLING, PAUSED, EMPTYING, HOLDING, FAULT = (
    PHASES.index(name) for name in ("waiting", "filling", "paused", "emptying", "holding", "fault")
)
BETWEEN, FILL, EMPTY = range(3)  # strokes, as stored on flash

# What was unusual about a batch. The position of a name is its bit in the batch record.
BATCH_FLAGS = ("restarted", "by_hand", "timed_out", "overfilled", "short", "first", "level_moved")
RESTARTED, BY_HAND, TIMED_OUT, OVERFILLED, SHORT, FIRST, LEVEL_MOVED = (1 << n for n in range(7))

SAVE_EVERY_MS = 5 * MINUTE  # of pumping: the most that a power cut makes it forget


class Cycle(Supply):
    kept = ("_stroke", "treated_l", "batches", "_batch_l", "_flags", "_since_start_ms",
            "_primed", "_overfills", "_dry_s", "taken_ms", "_last_fill_ms")  # fmt: skip
    _stroke = BETWEEN
    _batch_l = 0  # the batch in hand; 0 while emptying water that it did not pump in itself
    _flags = 0
    _since_start_ms = LONG
    _primed = 0  # the level is known not to be far below the low float
    _overfills = 0
    _dry_s = 0
    _dry_ms = 0
    _unsaved_ms = 0
    _unwatched = False
    _forgotten_ms = 0
    _last_fill_ms = 0

    def __init__(self, name: str, io: "Io", flags: "Flags") -> None:
        super().__init__(name, io, flags)
        self.fill, self.empty = PumpWatch("fill", io, flags), PumpWatch("empty", io, flags)
        self._level = LevelWatch(name, io, flags)

    def configure(self, values: "Section") -> None:
        for part in (self.fill, self.empty, self._level):
            part.configure(values)
        self._values = values
        self._influent, self.carrier = self.fill.pump, self.empty.pump
        self._influent.rival, self.carrier.rival = self.carrier, self._influent
        self._sump_low = self.io.switches.get("sump_low")
        # Batches this far apart give the tank its shortest retention time.
        retention_ms = values["min_retention_h"] * HOUR // 10
        self._spacing_ms: int = retention_ms * values["batch_l"] // values["tank_l"]
        self._priming_ms: int = min(values["tank_l"] * HOUR // values["influent_l_h"], LONG)
        alarms = self.io.alarms
        self._priming, self._no_water = alarms.get("priming"), alarms.get("no_water")
        self._high_missed = alarms.get("high_missed")
        self._high_missed.set(self._overfills)

    def step(self, dt: int) -> int:
        self.taken_ml = 0
        self._since_start_ms = min(self._since_start_ms + dt, LONG)
        self._level.look(self._near_a_float())
        self._allow_for_people()
        dry = self._watch_sump(dt)
        wake = IDLE if self._stroke == BETWEEN else self._count_pumping(dt)
        if not self._level.known:
            self._stand(WAITING, "the level has not been read yet")
        elif self._level.conflict:
            self._stand(FAULT, "the floats contradict each other; free the stuck one")
        elif self._stroke == FILL:
            self._filling(dry)
        elif self._stroke == EMPTY:
            self._emptying()
        else:
            return self._between(dry)
        return wake

    def _near_a_float(self) -> int:
        """Where waves from the mixing air can trip a float with no pump running."""
        if self._stroke == BETWEEN:
            return NEAR_LOW
        watch = self.fill if self._stroke == FILL else self.empty
        quarter_ms = watch.usual_ms // 4
        if quarter_ms <= watch.run_ms <= 3 * quarter_ms:
            return 0
        return NEAR_LOW if (watch.run_ms < quarter_ms) == (self._stroke == FILL) else NEAR_HIGH

    def _allow_for_people(self) -> None:
        """Out of auto or without power, someone may have pumped by hand or drained the tank."""
        if self.flags.mode != AUTO:
            self._unwatched = True
            if self._influent.level or self.carrier.level:
                self._flags |= BY_HAND
        low = self._level.low
        if self._unwatched and self._level.known and not (low and self._stroke == EMPTY):
            self._unwatched = False
            if low:
                self._primed = self.fill.run_ms = 0
                self._flags |= FIRST

    def _between(self, dry: bool) -> int:
        if not self._level.low and (self._level.full or not self._primed):
            # Water of unknown amount goes out undosed, so that the next batch is a known one.
            self._begin(EMPTY)
        elif self._overfills > self._values["retries"]:
            self._stand(FAULT, "fills keep missing the high float; mend it, then acknowledge")
        elif self._since_start_ms < self._spacing_ms:
            self._stand(HOLDING, "the tank holds for its retention time; then it fills")
            return self._spacing_ms - self._since_start_ms
        elif dry or self.flags.mode != AUTO:
            self._stand(WAITING, "the sump is low; the next batch starts when it has water")
        else:
            self._flags = self._flags & BY_HAND | (0 if self._primed else FIRST)
            self._since_start_ms = self.fill.run_ms = self._forgotten_ms = 0
            self._level.all_clear()
            self._begin(FILL)
        return IDLE

    def _filling(self, dry: bool) -> None:
        refusal = self.fill.refusal()
        if self._level.full:
            self._filled()
        elif refusal:
            self._stand(FAULT, refusal)
        else:
            self.phase = PAUSED if dry else FILLING
            self._influent.ask(ON, "the tank is filling; it stops at the high float")
            self.carrier.ask(0, "the tank is filling; it starts at the high float")

    def _filled(self) -> None:
        if self._level.high:
            self._overfills = 0
        else:
            self._overfills += 1
            self._flags |= OVERFILLED
        self._high_missed.set(self._overfills)
        # A fill that ended too soon met a false float, and earns only its share of the dose.
        litres = self._values["batch_l"]
        pumped_ms, usual_ms = self.fill.run_ms + self._forgotten_ms, self.fill.usual_ms
        if pumped_ms < usual_ms - usual_ms // 20:
            litres = litres * pumped_ms // usual_ms
            self._flags |= SHORT
        self._take(litres)
        self.fill.arrived()
        self._priming.set(False)
        self._begin(EMPTY)

    def _take(self, litres: int) -> None:
        self.same_batch = self._batch_l > 0
        self._batch_l += litres
        self.treated_l += litres
        self.taken_ml = 1000 * litres
        self.taken_ms = self.empty.usual_ms * litres // self._values["batch_l"]

    def _emptying(self) -> None:
        refusal = self.empty.refusal()
        if self._level.low:
            self._emptied()
        elif refusal:
            self._stand(FAULT, refusal)
        else:
            self.phase = EMPTYING
            self._influent.ask(0, "the tank is emptying; the next fill starts from the low float")
            self.carrier.ask(ON, "the tank is emptying; it stops at the low float")

    def _emptied(self) -> None:
        fill, empty = self.fill, self.empty
        self._primed = int(not empty.failures)  # a missed low float leaves the tank far down
        if self._batch_l:
            if self._level.moved_by_itself():
                self._flags |= LEVEL_MOVED
            if self._flags == SHORT and self._was_only_quick():
                # A whole batch has left, so the fill was only quick: a full sump gives less head.
                self._take(max(0, self._values["batch_l"] - self._batch_l))
            fair = self._is_fair_sample()
            fill.ended(fair, doubted=self._flags == SHORT)
            empty.ended(fair, doubted=False)
            self._last_fill_ms = fill.run_ms
            self.end_batch(self._batch_l, fill.run_ms, empty.run_ms, self._flags)
        self._batch_l = self._flags = 0
        empty.arrived()
        self._begin(BETWEEN)

    def _was_only_quick(self) -> bool:
        return self.fill.is_within(20) and self.empty.is_within(5)

    def _is_fair_sample(self) -> bool:
        fill, empty = self.fill, self.empty
        if self._flags != SHORT:
            return not self._flags
        # A short fill is a faster pump only if the emptying was as usual, or if it repeats and the
        # emptying was no quicker than when the pumps were clean. Otherwise it was less water.
        if self._was_only_quick():
            return True
        repeated = abs(fill.run_ms - self._last_fill_ms) < fill.run_ms // 10
        return repeated and (fill.learnt < LEARNING_BATCHES or not empty.is_quicker_than_ever())

    def _begin(self, stroke: int) -> None:
        self._stroke = stroke
        self.empty.run_ms = self._unsaved_ms = 0
        self._stand(self.phase, "the cycle is moving on")
        self.flags.save_wanted = self.flags.again = True

    def _stand(self, phase: int, why: str) -> None:
        self.phase = phase
        self._influent.ask(0, why)
        self.carrier.ask(0, why)

    def _count_pumping(self, dt: int) -> int:
        if self._stroke == EMPTY:
            watch, wake = self.empty, self.empty.step(dt)
        else:
            watch, wake = self.fill, self._count_filling(dt)
        if watch.failures:
            self._flags |= TIMED_OUT
        if not watch.pump.level:
            return wake
        self._unsaved_ms += dt
        if self._unsaved_ms >= SAVE_EVERY_MS:
            self._unsaved_ms = 0
            self.flags.save_wanted = True
        return min(wake, SAVE_EVERY_MS - self._unsaved_ms)

    def _count_filling(self, dt: int) -> int:
        # An empty tank takes many time-outs' worth of pumping to reach the low float.
        wake = self.fill.step(dt, not self._primed)
        if not self._primed:
            self._primed = int(not self._level.low or self.fill.run_ms >= self._priming_ms)
            self._priming.set(not self._primed and self.fill.run_ms >= self.fill.timeout_ms)
            self.flags.again |= bool(self._primed)
        return wake

    def _watch_sump(self, dt: int) -> bool:
        dry = self._sump_low is not None and self._sump_low.active
        if dry:
            self._dry_ms += dt
            self._dry_s += self._dry_ms // 1000
            self._dry_ms %= 1000
            self._no_water.set(0 < self._values["dry_alarm_d"] * 86400 <= self._dry_s)
        elif self._dry_s:
            self._dry_s = 0
            self._no_water.set(False)
        return dry

    def dose_window_ms(self) -> int:
        # The last fifth is spare, so a quick emptying still gets its whole dose.
        return max(0, self.taken_ms - self.taken_ms // 5 - self.empty.run_ms)

    def acknowledge(self) -> None:
        self._unwatched |= bool(self.fill.refusal())
        self.fill.acknowledge()
        self.empty.acknowledge()
        self._level.all_clear()
        self._overfills = 0
        self._high_missed.set(False)

    def relearn(self) -> None:
        self.fill.relearn()
        self.empty.relearn()

    def parts(self) -> "tuple[Block, ...]":
        return self.fill, self.empty

    def restore(self, numbers: list[int]) -> None:
        super().restore(numbers)
        self._unwatched = True
        if self._stroke != BETWEEN:
            self._flags |= RESTARTED
            self._forgotten_ms = SAVE_EVERY_MS
