"""Watches the floats for what cannot be: low and high at once, or a level that moves by itself."""

from rigfw import TYPE_CHECKING
from rigfw.base.clock import MINUTE
from rigfw.control.block import Block

if TYPE_CHECKING:
    from rigfw.base.types import Section
    from rigfw.control.outputs import Output

SETTLE_MS = MINUTE  # for so long after a pump stops, the level may still reach a float
NEAR_LOW, NEAR_HIGH = 1, 2


def has_run_lately(pump: "Output") -> bool:
    return pump.level > 0 or (pump.on_ms > 0 and pump.off_ms <= SETTLE_MS)


class LevelWatch(Block):
    low = high = high_high = full = conflict = known = False

    def configure(self, values: "Section") -> None:
        switches, alarms = self.io.switches, self.io.alarms
        self._low, self._high = switches["low"], switches["high"]
        self._high_high = switches.get("high_high")
        self._floats = [switch for switch in (self._low, self._high, self._high_high) if switch]
        self._influent, self._effluent = self.io.outputs["influent"], self.io.outputs["effluent"]
        self._conflict = alarms.get("level_conflict")
        self._rose, self._fell = alarms.get("level_rose"), alarms.get("level_fell")

    def look(self, near: int) -> None:
        """`near` is the float that the water should be close to, if any."""
        if self._low.on_test:  # a float that someone lifts says nothing of the water
            return
        for switch in self._floats:
            self.known = switch.raw is not None  # a level transmitter takes a moment to read
            if not self.known:
                return
        low, high = self._low.active, self._high.active
        high_high = self._high_high is not None and self._high_high.active
        if low == self.low and high == self.high and high_high == self.high_high:
            return
        rose = (high > self.high and near != NEAR_HIGH) or high_high > self.high_high
        if rose and not self._influent.level and self._influent.off_ms > SETTLE_MS:
            self._rose.set(True)
        fell = low > self.low and near != NEAR_LOW and not self._low.chatter_ms
        if fell and not self._effluent.level and self._effluent.off_ms > SETTLE_MS:
            self._fell.set(True)
        self.low, self.high, self.high_high = low, high, high_high
        self.full = high or high_high
        self.conflict = low and self.full
        self._conflict.set(self.conflict)

    def moved_by_itself(self) -> bool:
        return self._rose.active or self._fell.active

    def all_clear(self) -> None:
        self._rose.set(False)
        self._fell.set(False)
