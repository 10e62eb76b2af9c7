"""Checks by two probes that the rig removes what it is there to remove."""

from rigfw import TYPE_CHECKING
from rigfw.base.clock import HOUR, IDLE, MINUTE
from rigfw.control.flags import DRY_S
from rigfw.control.supervision.checks import Check

if TYPE_CHECKING:
    from rigfw.base.types import Section
    from rigfw.control.readings import Reading

# What a rig may be there to remove -> with less in its effluent, in thousandths, it does so
CLEAN = {"no3_n": 3000, "nh4_n": 5000, "po4_p": 1000}


class ProbedRemoval(Check):
    """Less leaves than comes in. The sums are of minutes and hundredths of a mg/L."""

    kept = Check.kept + ("_began_l",)
    _began_l = 0  # the water taken in when the season began

    def configure(self, values: "Section") -> None:
        self._in = self.io.readings[self.section.partition(".")[2]]
        self._out: Reading | None = None
        self._alarm = self.io.alarms.get("low_removal", self._in.name)
        self._min_pct: int = self.settings["rig"]["min_removal_pct"]
        # A tank starts with raw water. Two days' feed stand for a volume that is not stated.
        inflow = self.supply.values
        self._flush_l: int = inflow.get("tank_l") or inflow.get("flow_l_h", 0) * 48 // 10
        measures = self._in.values["measures"]
        self._clean = CLEAN.get(measures, 0)
        if measures == "no3_n" and "carbon" not in self.settings:
            return  # such a rig may be there to make nitrate
        for reading in self.io.readings.values() if self._clean else ():
            if reading.values["measures"] == measures and reading.values["at"] == "effluent":
                self._out = reading

    def step(self, dt: int) -> int:
        inlet, outlet = self._in, self._out
        if self.flags.season_ended:
            self._began_l = self.supply.treated_l
        flowing = self.flags.dry_s < DRY_S and self.supply.treated_l - self._began_l > self._flush_l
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
