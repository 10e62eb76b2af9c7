"""Where the water may be, reckoned from the floats and the pumps' running. It bounds both pumps.

Any float may be stuck and any pump dead, so there are two figures, each on its own safe side.
`risen_ms` is the highest that the level can be, as influent time above the low float. `drawn_ms`
is the lowest that it can be, as effluent time below the high float. A float that is seen to move
puts them right. One that only stands still proves nothing.
"""

from rigfw import TYPE_CHECKING
from rigfw.base.clock import DAY, HOUR, IDLE, LONG
from rigfw.control.block import Block
from rigfw.control.levelwatch import has_run_lately
from rigfw.control.outputs import AUTO
from rigfw.control.pumptimes import SAME_PCT

if TYPE_CHECKING:
    from rigfw.base.types import Section
    from rigfw.control.levelwatch import LevelWatch
    from rigfw.control.pumpwatch import PumpWatch

# How far a fill may go, in % of the stroke between the floats. The tank must hold that much.
CEILING_PCT = 150  # when the low float has just shown where the fill began
BLIND_CEILING_PCT = 125

# A low float that stays down may mean a tank that has leaked, and only a long fill cures that.
# But iced floats look the same, so the rig lets a night pass first, and days before another.
REFILL_AFTER_MS = 16 * HOUR
REFILL_AGAIN_MS = 4 * DAY


class LevelEstimate(Block):
    kept = ("risen_ms", "drawn_ms", "depth_ms", "below_ms", "from_low", "from_high", "far_down",
            "_low", "_refill_in_ms", "_sensed_ml", "_assumed_ms")  # fmt: skip
    risen_ms = 0
    drawn_ms = 0
    _assumed_ms = 0  # the part of that which restarts have added, and which may not have run
    depth_ms = 0  # how far below the low float this fill began, as influent time
    below_ms = 0  # how long this try has filled with the low float down
    from_low = 0  # this fill began at the low float
    from_high = 0  # this emptying has released a high float, so the pump works
    far_down = 0  # there is good reason to think that the tank is far below the low float
    _low = -1  # as last seen; -1 for never
    _refill_in_ms = REFILL_AFTER_MS
    _sensed_ml = 0  # the furthest below the low level that a level sensor has shown
    _upper = -1  # how many of the two upper floats were active; -1 until the first look
    _sump_was_low = True

    def connect(self, floats: "LevelWatch", fill: "PumpWatch", empty: "PumpWatch") -> None:
        self._floats, self._fill, self._empty = floats, fill, empty

    def configure(self, values: "Section") -> None:
        self._below_low_l: int = values["tank_l"] - values["batch_l"]
        self._batch_l: int = values["batch_l"]
        self._low_switch = self.io.switches["low"]
        self._sump_low = self.io.switches.get("sump_low")

    def is_new(self) -> bool:
        return self._low < 0

    def step(self, dt: int) -> int:
        if self._fill.pump.level:
            self.risen_ms = min(self.risen_ms + dt, LONG)
            self.below_ms = min(self.below_ms + dt, LONG) if self._low else self.below_ms
        if self._empty.pump.level:
            self.drawn_ms = min(self.drawn_ms + dt, LONG)
        floats = self._floats
        if not floats.known:
            return IDLE
        wake = self._wait_for_refill(dt) if self._low > 0 and not floats.full else IDLE
        if floats.low != self._low:
            (self._low_fell if floats.low else self._low_lifted)()
            self._low = int(floats.low)
        if floats.low and not self._fill.pump.level:
            self._follow_sensor()
        upper = floats.high + floats.high_high
        if upper != self._upper:
            self._upper_moved(upper)
            self._upper = upper
        return wake

    def fill_room_ms(self) -> int:
        """How much longer the influent pump may run before the tank could spill."""
        fill = self._fill
        if self._low or not self.from_low:
            return fill.share_ms(BLIND_CEILING_PCT) - self.risen_ms
        # Until a stroke has been timed, the stated flow is only a guess, and the time-out rules.
        return (fill.share_ms(CEILING_PCT) if fill.learnt else fill.timeout_ms) - self.risen_ms

    def empty_room_ms(self) -> int:
        """How much longer the effluent pump may run: to one time-out below the low float."""
        return self._empty.usual_ms + self._empty.timeout_ms - self.drawn_ms

    def trust_emptying(self) -> None:
        """Take it that the effluent pump has moved what it usually does."""
        fill, empty = self._fill, self._empty
        drawn_ms = self.drawn_ms - self._assumed_ms
        risen_ms = (empty.usual_ms - drawn_ms) * fill.usual_ms // max(1, empty.usual_ms)
        self.risen_ms = max(risen_ms, -self._floor_ms())
        self.depth_ms = max(0, -self.risen_ms)
        self.below_ms = self.from_low = self.from_high = 0

    def assume_drawn(self, ms: int) -> None:
        """The effluent pump may have run so long unrecorded. That lowers only the lowest level."""
        self.drawn_ms += ms
        self._assumed_ms += ms

    def doubt_fill(self) -> None:
        """A try has failed to lift the low float, so none of its water is booked."""
        self.depth_ms = self.below_ms = self.far_down = 0

    def _low_fell(self) -> None:
        by_hand = self.flags.mode != AUTO and not has_run_lately(self._empty.pump)
        if self._upper < 0 or by_hand:  # unseen, so the tank may have been drained
            self._allow_refill()
            self.far_down = 1
        elif not self._fill.pump.level:
            self.trust_emptying()
        self.below_ms, self.from_low = 0, 1
        self._refill_in_ms = REFILL_AFTER_MS

    def _low_lifted(self) -> None:
        if self.is_new():
            return
        fill = self._fill
        self.flags.save_wanted |= self.risen_ms < 0  # the figure on flash is too low now
        if has_run_lately(fill.pump):
            self.risen_ms = 0
            fill.moved_a_float()
        self.risen_ms = max(0, self.risen_ms)
        self.drawn_ms, self._assumed_ms = self._empty.usual_ms, 0
        self.depth_ms = max(0, min(self.depth_ms, self.below_ms - fill.share_ms(SAME_PCT)))
        self.far_down = self._sensed_ml = 0

    def _upper_moved(self, upper: int) -> None:
        if upper > max(0, self._upper):
            self.risen_ms = max(self.risen_ms, self._fill.usual_ms)
            if self._upper >= 0:  # or each restart would renew the pump's allowance
                self.drawn_ms = self._assumed_ms = self.from_high = 0
        elif upper < self._upper and has_run_lately(self._empty.pump):
            self.drawn_ms, self._assumed_ms, self.from_high = 0, 0, 1
            self._empty.moved_a_float()
            self._empty.had_water()

    def _follow_sensor(self) -> None:
        """A level sensor shows how far down the water is. Only a new fall counts: it may stick."""
        reading = self._low_switch.reading
        if reading and reading.good:
            below_ml = self._low_switch.values["threshold"] - reading.value
            if below_ml > self._sensed_ml + 10 * SAME_PCT * self._batch_l:
                self._sensed_ml, self.far_down = below_ml, 1
                below_ms = self._fill.usual_ms * (below_ml // 1000) // self._batch_l
                self.depth_ms = min(below_ms, self._floor_ms())
                self.risen_ms = -self.depth_ms

    def _wait_for_refill(self, dt: int) -> int:
        sump_low = self._sump_low is not None and self._sump_low.active
        if sump_low > self._sump_was_low and self._fill.pump.level and self.risen_ms < 0:
            self.far_down, self.depth_ms = 1, self._floor_ms()  # the pump does move water
        self._sump_was_low = sump_low
        self._refill_in_ms -= dt
        if self._refill_in_ms <= 0:
            self._refill_in_ms = REFILL_AGAIN_MS
            self._allow_refill()
            self._fill.end_rest()
        return self._refill_in_ms

    def _allow_refill(self) -> None:
        self.risen_ms = -self._floor_ms()
        # After failures a dead pump is as likely as a leak, so the water is not booked on trust.
        self.depth_ms = 0 if self._fill.failures else self._floor_ms()
        self.flags.save_wanted = True

    def _floor_ms(self) -> int:
        """The influent time from an empty tank to the low float."""
        return min(self._fill.usual_ms * self._below_low_l // self._batch_l, LONG)
