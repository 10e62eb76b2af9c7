"""Measures a fill, on a rig that has a flow meter after its influent pump or a level sensor."""

from rigfw import TYPE_CHECKING
from rigfw.base.clock import HOUR, IDLE
from rigfw.control.block import Block

if TYPE_CHECKING:
    from rigfw.base.types import Section
    from rigfw.control.readings import Reading

INLETS = ("influent", "inlet")
TANKS = ("tank", "tank1")
NO_FIGURE = -1
# A figure so many times off the pump's stated flow comes from a stuck sensor or from a wrong unit.
MIN_SHARE, MAX_TIMES = 10, 3


class Gauge(Block):
    kept = ("_metered_ml", "_start_ml")
    _metered_ml = NO_FIGURE  # in this fill
    _start_ml = NO_FIGURE  # the level when it began
    _odd_flow = 0

    def configure(self, values: "Section") -> None:
        self._pump = self.io.outputs["influent"]
        self._pump_l_h: int = values["influent_l_h"]
        self._meter = self.io.readings.get(values["meter"]) or self._find("flow", INLETS)
        self._level = self._find("level", TANKS)

    def _find(self, measures: str, places: tuple[str, ...]) -> "Reading | None":
        for name in sorted(self.io.readings):
            reading = self.io.readings[name]
            if reading.values["measures"] == measures and reading.values["at"] in places:
                return reading
        return None

    def begin(self) -> None:
        self._metered_ml = 0 if self._meter else NO_FIGURE
        self._start_ml = self._level.value if self._level and self._level.good else NO_FIGURE

    def step(self, dt: int) -> int:
        meter, level, pump = self._meter, self._level, self._pump
        if level and level.good and not pump.level:  # the tank may be drained in a pause
            self._start_ml = min(self._start_ml, max(0, level.value))
        if meter is None or self._metered_ml == NO_FIGURE:
            return IDLE
        # A reading tells of the time before it, so the count goes on for a while after a stop.
        if pump.level or pump.off_ms <= 2000 * meter.values["every_s"]:
            if meter.alarm.active:
                self._metered_ml = NO_FIGURE
            elif meter.good:
                self._odd_flow += max(0, meter.value) // 100 * dt  # in tenths of a L/h
                self._metered_ml += self._odd_flow // (HOUR // 100)
                self._odd_flow %= HOUR // 100
        return IDLE

    def litres(self, pumped_ms: int) -> int | None:
        """What has come in since `begin`; None if no sensor can say."""
        by_time_l = self._pump_l_h * pumped_ms // HOUR
        rise_ml = NO_FIGURE
        if self._level and self._level.good and self._start_ml != NO_FIGURE:
            rise_ml = self._level.value - self._start_ml
        for ml in (self._metered_ml, rise_ml):
            if ml > 0 and by_time_l // MIN_SHARE <= ml // 1000 <= by_time_l * MAX_TIMES:
                return (ml + 500) // 1000
        return None
