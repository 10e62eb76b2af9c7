"""Debounced switches. In doubt a switch counts as active, which is the side that stops a pump."""

from rigfw import TYPE_CHECKING
from rigfw.base.clock import IDLE, MINUTE

if TYPE_CHECKING:
    from rigfw.base.types import Section
    from rigfw.control.alarms import Alarms
    from rigfw.control.readings import Reading

# Each edge adds to a score that leaks away at one per ms. Faster edges than that are chatter.
EDGE_SCORE = 5000
CHATTER_SCORE = 12 * EDGE_SCORE
CHATTER_ALARM_MS = 15 * MINUTE  # a burst of air rocks a float that the water rests at

ALARMED = ("stop", "frost", "high_high")  # these raise the alarm of their own name


class Switch:
    def __init__(self, name: str, alarms: "Alarms", readings: "dict[str, Reading]") -> None:
        self._alarms = alarms
        self._readings = readings
        self.name = name
        self.active = False
        self.raw: bool | None = None  # before debouncing; None until first read
        self.blind = False  # its sensor has failed, so it is in the state that when_bad gives it
        self.chatter_ms = 0  # not 0 while it chatters
        self.on_test = False  # someone moves it by hand: it interlocks, but raises no alarm
        self._settling_ms = 0
        self._score = 0

    def configure(self, values: "Section") -> None:
        self.values = values
        self._bit = 1 << values["input"] >> 1
        self._closed_when_active = values["contact"] == "no"
        self.reading = self._readings.get(values["sensor"])
        self.blind = self.blind and self.reading is not None
        self._chatter_alarm = self._alarms.get("chatter", self.name)
        self._alarm = self._alarms.get(self.name) if self.name in ALARMED else None
        self.raise_alarm()

    def step(self, dt: int, closed: int) -> int:
        """`closed` has bit n - 1 set while the contact on input n is closed."""
        if self.reading is None:
            raw = bool(closed & self._bit) == self._closed_when_active
        elif self.raw is None and not (self.reading.good or self.reading.alarm.active):
            self.active = self.values["when_bad"] == "active"  # quietly, until the first reading
            return IDLE
        else:
            raw = self._beyond_threshold()
            if self.blind == self.reading.good:
                self.blind = not self.blind
                self.raise_alarm()
        if raw == self.raw and not self._score and not self._settling_ms:
            return IDLE
        self._settling_ms = max(0, self._settling_ms - dt)
        self._score = max(0, self._score - dt)
        if self.raw is not None and not self._settling_ms:
            self.active = self.raw
        if self.raw is None:
            self.active = raw
        elif raw != self.raw:
            self._settling_ms = self.values["debounce_ms"]
            self._score = min(self._score + EDGE_SCORE, 2 * CHATTER_SCORE)
        self.raw = raw
        wake = min(self._settling_ms or IDLE, self._watch_chatter(dt))
        self.raise_alarm()
        return wake

    def raise_alarm(self) -> None:
        if self._alarm and self.raw is not None and not self.on_test:
            self._alarm.set(self.active and not (self.blind and self.name == "frost"))

    def _watch_chatter(self, dt: int) -> int:
        if self.chatter_ms and self._score:
            self.chatter_ms = min(self.chatter_ms + dt, CHATTER_ALARM_MS)
        else:
            self.chatter_ms = int(self._score > CHATTER_SCORE)
        self._chatter_alarm.set(self.chatter_ms == CHATTER_ALARM_MS)
        if not self.chatter_ms:
            return IDLE
        self.active = True
        return self._score

    def _beyond_threshold(self) -> bool:
        values, reading = self.values, self.reading
        if reading is None or not reading.good:
            return bool(values["when_bad"] == "active")
        beyond = reading.value - values["threshold"]
        if values["trips"] == "below":
            beyond = -beyond
        return bool(beyond >= (-values["band"] if self.raw else 0))
