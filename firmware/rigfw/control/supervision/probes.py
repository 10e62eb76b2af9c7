"""Checks that rest on a probe: removal, the effect of a heater, and the flow through a meter."""

from rigfw import TYPE_CHECKING
from rigfw.base.clock import HOUR, IDLE, MINUTE
from rigfw.control.outputs import ON
from rigfw.control.supervision.checks import Check
from rigfw.control.supervision.supervisor import DRY_S

if TYPE_CHECKING:
    from rigfw.control.readings import Reading
    from rigfw.control.supervision.supervisor import Supervisor

# What a rig may be there to remove -> with less in its effluent, in thousandths, it does so
CLEAN = {"no3_n": 5000, "nh4_n": 5000, "po4_p": 1000}
MIN_RISE = 200  # in thousandths of a degree
NO_EFFECT = "its probe showed no effect of the heating; it runs again after a rest"


class Removal(Check):
    """Less leaves than comes in. The sums are of minutes and hundredths of a mg/L."""

    def watch(self, supervisor: "Supervisor", section: str) -> None:
        self._supervisor = supervisor
        self._in = self.io.readings[section.partition(".")[2]]
        self._out: Reading | None = None
        self._alarm = self.io.alarms.get("low_removal", self._in.name)
        self._min_pct: int = supervisor.settings["rig"]["min_removal_pct"]
        measures = self._in.values["measures"]
        self._clean = CLEAN.get(measures, 0)
        if measures == "no3_n" and "carbon" not in supervisor.settings:
            return  # such a rig may be there to make nitrate
        for reading in self.io.readings.values() if self._clean else ():
            if reading.values["measures"] == measures and reading.values["at"] == "effluent":
                self._out = reading

    def step(self, dt: int) -> int:
        inlet, outlet = self._in, self._out
        flowing = self._supervisor.dry_s < DRY_S and not self.flags.season_ended
        if not (outlet and self._min_pct):
            self.conclude(False, 0, 0)
        elif inlet.good and outlet.good and flowing:
            minutes = (self._ms + dt) // MINUTE - self._ms // MINUTE
            self.add(dt, minutes * (outlet.value // 10), minutes * (inlet.value // 10))
        if self._ms >= 12 * HOUR:
            removal_pct = max(0, 100 - self._seen // max(1, self._expected // 100))
            dirty = self._seen // (self._ms // MINUTE) > self._clean // 10
            limit_pct = self._min_pct + 10 * self._failed  # so that it does not come and go
            self.conclude(dirty and removal_pct < limit_pct, removal_pct, self._min_pct)
        return IDLE


class Meter(Check):
    """A flow meter shows at least half of what the pump should bring. The sums are of pump time."""

    def watch(self, supervisor: "Supervisor", section: str) -> None:
        values = supervisor.settings[section]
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


class Heating(Check):
    """A heater warms its probe. If not, it rests for twice as long, whatever the probe says."""

    kept = ("_ms", "_start", "_rest_ms", "_failed")
    _start = _rest_ms = 0

    def watch(self, supervisor: "Supervisor", section: str) -> None:
        values = supervisor.settings[section]
        self._heater = self.io.outputs[values["output"]]
        self._probe = self.io.readings[values["sensor"]]
        self._limit_ms: int = values["effect_h"] * HOUR
        above = 5 * values["band"] if values["mode"] == "on_off" else -MIN_RISE
        self._warm: int = 10 * values["setpoint"] + above
        self._alarm = self.io.alarms.get("no_heat", self._heater.name)

    def step(self, dt: int) -> int:
        heater, probe = self._heater, self._probe
        warm = probe.good and probe.value >= self._warm
        if not self._ms or warm or not probe.good or probe.value - self._start >= MIN_RISE:
            self._ms, self._start = 0, probe.value
        self._ms += dt * (heater.level // 10) // (ON // 10)
        self._rest_ms = max(0, self._rest_ms - dt)
        if warm or not self._limit_ms:
            self.acknowledge()
        elif self._ms >= self._limit_ms:
            self.conclude(True, (probe.value - self._start) // 100, MIN_RISE // 100)
            self._rest_ms = 2 * self._limit_ms
        self._alarm.set(self._failed)
        if self._rest_ms or heater.barred is NO_EFFECT:
            heater.barred = NO_EFFECT if self._rest_ms else ""
        return self._rest_ms or IDLE

    def acknowledge(self) -> None:
        self._failed = self._rest_ms = 0
