"""Learns how long a pump of the level cycle usually takes from one float to the other."""

from rigfw import TYPE_CHECKING
from rigfw.base.clock import HOUR, LONG
from rigfw.control.block import Block

if TYPE_CHECKING:
    from rigfw.base.types import Section

LEARNING_BATCHES = 5
FOLLOWING_BATCHES = 4  # after those, the usual time follows about so many strokes
SAME_PCT = 5  # two strokes that differ by less moved the same water
HEAD_PCT = 20  # a full sump can make a fill this much quicker
REPEAT_PCT = 10


class PumpTimes(Block):
    """Named for its stroke: "fill" or "empty". All its times are running time."""

    run_ms = 0  # in this stroke
    usual_ms = 0
    _first_ms = 0  # the mean of the first strokes; drift is measured from it
    learnt = 0
    _nominal_ms = 0
    _doubted = 0

    def configure(self, values: "Section") -> None:
        self.pump = self.io.outputs["influent" if self.name == "fill" else "effluent"]
        self._values = values
        self._drift = self.io.alarms.get("drift", self.pump.name)
        nominal_ms = min(values["batch_l"] * HOUR // values[self.pump.name + "_l_h"], LONG)
        if nominal_ms != self._nominal_ms:
            self._nominal_ms = nominal_ms
            self.relearn()
        self._watch_drift()

    def relearn(self) -> None:
        self.usual_ms = self._first_ms = self._nominal_ms
        self.learnt = self._doubted = 0
        self._watch_drift()

    def share_ms(self, percent: int) -> int:
        """So much of a usual stroke."""
        return self.usual_ms // 100 * percent

    def litres(self, ms: int) -> int:
        """What the pump usually moves in this time."""
        batch_l: int = self._values["batch_l"]
        return batch_l * ms // max(1, self.usual_ms)

    def is_within(self, percent: int) -> bool:
        return abs(self.run_ms - self.usual_ms) <= self.share_ms(percent)

    def is_quicker_than_ever(self, percent: int = SAME_PCT) -> bool:
        return self.run_ms < min(self.usual_ms, self._first_ms) // 100 * (100 - percent)

    def ended(self, fair: bool, doubted: bool) -> None:
        """Learn from a fair stroke. Many doubted ones in a row are a change worth a look."""
        self._doubted = self._doubted + 1 if doubted and not fair else 0
        if fair and self.learnt < LEARNING_BATCHES:
            self.learnt += 1
            self._first_ms += (self.run_ms - self._first_ms) // self.learnt
            self.usual_ms = self._first_ms
        elif fair:
            self.usual_ms += (self.run_ms - self.usual_ms) // FOLLOWING_BATCHES
        self._watch_drift()

    def slowed_to(self, usual_ms: int) -> None:
        """The other pump has shown that this one takes so long now."""
        self.usual_ms = usual_ms
        self._watch_drift()

    def _watch_drift(self) -> None:
        limit = self._first_ms // 100 * self._values["drift_pct"]
        if self._drift.active:
            limit = limit * 3 // 4  # so that the alarm does not come and go
        drifted = abs(self.usual_ms - self._first_ms) > limit
        self._drift.set(drifted or self._doubted >= LEARNING_BATCHES)


def was_only_quick(fill: PumpTimes, empty: PumpTimes) -> bool:
    """Whether a short fill brought a whole batch all the same, as its emptying shows."""
    return empty.is_within(SAME_PCT) and not fill.is_quicker_than_ever(HEAD_PCT)


def is_a_faster_pump(fill: PumpTimes, empty: PumpTimes, last_fill_ms: int) -> bool:
    """Whether to learn from a short fill. Otherwise it was less water.

    It is so if the emptying was as usual, or if the fill repeats and the emptying was no quicker
    than when the pumps were clean.
    """
    if was_only_quick(fill, empty):
        return True
    repeated = abs(fill.run_ms - last_fill_ms) < fill.run_ms // 100 * REPEAT_PCT
    return repeated and (fill.learnt < LEARNING_BATCHES or not empty.is_quicker_than_ever())
