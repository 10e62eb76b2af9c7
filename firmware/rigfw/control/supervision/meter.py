"""Checks that the influent pump has an effect on its flow meter."""

from rigfw import TYPE_CHECKING
from rigfw.base.clock import HOUR, IDLE
from rigfw.control.outputs import ON
from rigfw.control.supervision.checks import Check

if TYPE_CHECKING:
    from rigfw.base.types import Section


class Meter(Check):
    """A flow meter shows at least half of what the pump should bring. The sums are of pump time."""

    def configure(self, values: "Section") -> None:
        self._meter, self._pump = self.io.readings[values["meter"]], self.io.outputs["influent"]
        self._pump_dl_h: int = values.get("pump_l_h") or 10 * values["influent_l_h"]
        self._alarm = self.io.alarms.get("no_flow", self._meter.name)

    def step(self, dt: int) -> int:
        if self._meter.good:
            flow_pct = max(0, min(self._meter.value // self._pump_dl_h, 200))
            self.add(0, dt * flow_pct // 100, dt * (self._pump.level // 10) // (ON // 10))
        if self._expected >= HOUR:
            flow_pct, pump_l_h = self._seen // (self._expected // 100), self._pump_dl_h // 10
            self.conclude(flow_pct < 50, pump_l_h * flow_pct // 100, pump_l_h)
        return IDLE
