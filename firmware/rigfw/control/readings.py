"""A measured value with its age and quality. Values are integers, in thousandths of their unit."""

from rigfw import TYPE_CHECKING
from rigfw.base.clock import HOUR, IDLE, LONG
from rigfw.control.channel import Channel

if TYPE_CHECKING:
    from rigfw.base.types import Section
    from rigfw.control.alarms import Alarms

# A quality's position is its code in the input registers.
QUALITIES = ("good", "no reading yet", "stale", "out of range", "stuck", "failed")
GOOD, UNREAD, STALE, OUT_OF_RANGE, STUCK, FAILED = range(6)


class Reading:
    """Use `value` only while `good`."""

    def __init__(self, alarms: "Alarms", name: str) -> None:
        self._alarms = alarms
        self.name = name
        self.value = 0
        self.good = False
        self.quality = UNREAD
        self.age_ms = 0
        self._unchanged_ms = 0

    def configure(self, values: "Section") -> None:
        from rigfw.settings.sensing import completed

        self.values, whole = values, completed(values)
        self.unit: str = whole["unit"]
        self._min, self._max = whole["min"], whole["max"]
        self._max_age_ms: int = 1000 * (values["max_age_s"] or 3 * values["every_s"] + 5)
        self._stuck_ms = HOUR * values["stuck_h"]
        self.alarm = self._alarms.get("sensor_bad", self.name)

    def update(self, value: int | None) -> None:
        """Take a new value; None when the sensor itself reports a failure."""
        self.age_ms = 0
        if value is None:
            self._judge(FAILED)
            return
        if value != self.value:
            self._unchanged_ms = 0
        self.value = max(-LONG - 1, min(value, LONG + 1))
        if not self._min <= value <= self._max:
            self._judge(OUT_OF_RANGE)
        else:
            self._judge(STUCK if 0 < self._stuck_ms <= self._unchanged_ms else GOOD)

    def step(self, dt: int) -> int:
        self.age_ms = min(self.age_ms + dt, LONG)
        self._unchanged_ms = min(self._unchanged_ms + dt, LONG)
        if self.age_ms < self._max_age_ms:
            return self._max_age_ms - self.age_ms
        self._judge(STALE)
        return IDLE

    def channel(self) -> Channel:
        decimals = self.values["decimals"]
        step = 10 ** (3 - decimals)

        def read() -> int | None:
            return (self.value + step // 2) // step if self.good else None

        return Channel(self.name, self.unit, read, decimals)

    def _judge(self, quality: int) -> None:
        self.quality = quality
        self.good = quality == GOOD
        self.alarm.set(not self.good)
