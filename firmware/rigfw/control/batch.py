"""The books of the level cycle: the litres of each batch, and when they earn their dose."""

from rigfw import TYPE_CHECKING
from rigfw.control.block import Supply
from rigfw.control.pumptimes import SAME_PCT, is_a_faster_pump, was_only_quick
from rigfw.control.pumpwatch import PumpWatch

if TYPE_CHECKING:
    from rigfw.base.types import Section
    from rigfw.control.flags import Flags
    from rigfw.control.gauge import Gauge
    from rigfw.control.io import Io

# What was unusual about a batch. The position of a name is its bit in the batch record.
BATCH_FLAGS = (
    "restarted", "by_hand", "timed_out", "overfilled", "short", "first", "level_moved", "by_time",
)  # fmt: skip
RESTARTED, BY_HAND, TIMED_OUT, OVERFILLED, SHORT, FIRST, LEVEL_MOVED, BY_TIME = (
    1 << n for n in range(8)
)
SPARE_PCT = 20  # of an emptying is kept free of dosing, so that a quick one gets its whole dose


class BatchSupply(Supply):
    """Water is booked once something has shown that it came: a sensor, a float, or its leaving."""

    _batch_l = 0  # the batch in hand; 0 while emptying water that it did not pump in itself
    _flags = 0
    _undosed_l = 0  # booked, and yet to earn its dose
    _measured = 0  # the batch's litres come from a sensor
    _last_fill_ms = 0
    _last_l = 0
    _forgotten_ms = 0  # pumping that a power cut may have kept off the flash
    _gauge: "Gauge | None" = None

    def __init__(self, name: str, io: "Io", flags: "Flags") -> None:
        super().__init__(name, io, flags)
        self.fill, self.empty = PumpWatch("fill", io, flags), PumpWatch("empty", io, flags)

    def configure(self, values: "Section") -> None:
        self._values = values
        self.fill.configure(values)
        self.empty.configure(values)
        self.carrier = self.empty.pump
        if self.io.readings:
            from rigfw.control.gauge import Gauge

            self._gauge = self._gauge or Gauge("gauge", self.io, self.flags)
            self._gauge.configure(values)
        else:
            self._gauge = None

    def _open_batch(self, flags: int) -> None:
        self._flags = self._flags & BY_HAND | flags
        self.fill.run_ms = self._forgotten_ms = self._measured = 0
        if self._gauge:
            self._gauge.begin()

    def _book_fill(self, depth_ms: int | None) -> None:
        """`depth_ms` is how far below the low float it began; None if it met no upper float."""
        fill, batch_l = self.fill, self._values["batch_l"]
        by_time_l = fill.litres(fill.run_ms)
        short = fill.run_ms + self._forgotten_ms < fill.share_ms(100 - SAME_PCT)
        litres = self._gauge.litres(fill.run_ms) if self._gauge else None
        self._measured = litres is not None
        if depth_ms is None:
            litres = litres or 0  # the emptying will show
        elif short:  # it may have met a false float
            self._flags |= SHORT
            litres = litres or by_time_l
        else:
            litres = litres or max(batch_l, min(by_time_l, batch_l + fill.litres(depth_ms)))
        self._book(litres)
        self._earn(litres)

    def _book_failed_try(self) -> None:
        """It has not lifted the low float, so only a sensor can show that water came."""
        if self._gauge:
            self._book(self._gauge.litres(self.fill.run_ms) or 0)
        self.fill.run_ms = 0

    def _book(self, litres: int) -> None:
        self._batch_l += litres
        self.treated_l += litres
        self._undosed_l = min(self._undosed_l + litres, self._values["tank_l"] + litres)

    def _earn(self, filled_l: int) -> None:
        """A whole tank's dose does not fit into one emptying, so it follows a batch at a time."""
        batch_l = self._values["batch_l"]
        litres = min(self._undosed_l, batch_l + max(batch_l, min(filled_l, self._last_l)))
        self._last_l = filled_l
        self._undosed_l -= litres
        self.taken_ml, self.has_earned = 1000 * litres, litres > 0
        self.taken_ms = self.empty.usual_ms * litres // batch_l

    def _book_what_left(self) -> None:
        """The emptying has reached the low float, and may show that more came in than is booked."""
        fill, empty = self.fill, self.empty
        if self._measured:
            return
        if self._flags == SHORT and was_only_quick(fill, empty):
            self._book(max(0, self._values["batch_l"] - self._batch_l))
        elif self._flags & (TIMED_OUT | OVERFILLED | BY_TIME):
            shown_l = min(fill.litres(fill.run_ms), empty.litres(empty.run_ms))
            self._book(max(0, shown_l - self._batch_l))

    def _close_batch(self) -> None:
        fill, empty, short = self.fill, self.empty, self._flags == SHORT
        if self._batch_l:
            fair = is_a_faster_pump(fill, empty, self._last_fill_ms) if short else not self._flags
            fill.ended(fair, doubted=short)
            empty.ended(fair, doubted=False)
            self._last_fill_ms = fill.run_ms
            self.end_batch(self._batch_l, fill.run_ms, empty.run_ms, self._flags)
        self._batch_l = self._flags = fill.run_ms = 0

    def dose_window_ms(self) -> int:
        ms = min(self.taken_ms, self.empty.usual_ms)
        return max(0, ms - ms // (100 // SPARE_PCT) - self.empty.run_ms)

    def relearn(self) -> None:
        self.fill.relearn()
        self.empty.relearn()
