"""Continuous feed: runs the influent pump at a set flow, counts the water, and steps a start-up."""

from rigfw import TYPE_CHECKING
from rigfw.base.clock import HOUR, IDLE, LONG, MINUTE
from rigfw.control.block import PHASES, Supply
from rigfw.control.blocks.drive import Drive
from rigfw.control.channel import Channel
from rigfw.control.outputs import AUTO, ON

if TYPE_CHECKING:
    from rigfw.base.types import Section
    from rigfw.control.flags import Flags
    from rigfw.control.io import Io
    from rigfw.control.switches import Switch

WAITING, PAUSED, RUNNING = (PHASES.index(name) for name in ("waiting", "paused", "running"))
LUMP_MS = MINUTE  # dosers hear of the water after this much flowing
CL_H_MS_PER_ML = 360_000


class Feed(Supply):
    """Flows are in hundredths of a litre an hour."""

    kept: tuple[str, ...] = ("treated_l", "_odd_ml", "share_pct", "_start_pct", "_step_s")
    flow_cl_h = 0  # the inflow now, with a relay's pulses evened out
    share_pct = 100
    _start_pct = 100
    _step_s = 0  # fed at this share without a hold
    _step_ms = 0
    _metered_cl_h = -1  # what the meter last said; -1 if there is no good one
    _odd_flow = 0  # remainders, carried so that nothing drifts
    _odd_ml = 0
    _lump_ml = 0
    _lump_ms = 0

    def __init__(self, name: str, io: "Io", flags: "Flags") -> None:
        super().__init__(name, io, flags)
        self._drive = Drive()

    def configure(self, values: "Section") -> None:
        io = self.io
        self.values = values
        self.carrier = io.outputs["influent"]
        self._drive.configure(self.carrier, values["period_s"])
        self._pump_cl_h: int = 10 * values["pump_l_h"]
        self._meter = io.readings.get(values["meter"])
        self._lag_ms = min(2000 * self._meter.values["every_s"], HOUR) if self._meter else 0
        self._hold = io.switches.get(self.carrier.values["stop_on"])
        self._sump_low = io.switches.get("sump_low")
        self.max_gap_ms = 0
        if values["flow_l_h"]:  # a pump that runs a small share of the time is slow to give a lump
            times = 100 * values["pump_l_h"] // (values["flow_l_h"] * values["start_pct"])
            self.max_gap_ms = min(LUMP_MS * times + 1000 * values["period_s"], LONG // 4)
        if values["start_pct"] != self._start_pct:
            self.share_pct = self._start_pct = values["start_pct"]
            self._step_s = 0

    def step(self, dt: int) -> int:
        wake = self._feed(dt, "")
        if self.flags.mode != AUTO or not self.values["flow_l_h"]:
            self.phase = WAITING
        else:
            self.phase = PAUSED if self._drive.refused else RUNNING
        return wake

    def _feed(self, dt: int, why_not: str) -> int:
        """Count the water that came in, and ask for more unless there is a reason not to."""
        self._count(dt)
        wake = self._start_up(dt)
        flow, pump = self.values["flow_l_h"], self.values["pump_l_h"]
        level = 0 if why_not else (10 * flow * self.share_pct + pump // 2) // pump
        if level:
            why = "it is feeding; it runs at the set flow"
        else:
            why = why_not or "the flow is set to nothing; raise flow_l_h"
        wake = min(wake, self._drive.step(dt, level, why))
        self._read_meter()
        if self._metered_cl_h >= 0:
            self.flow_cl_h = self._metered_cl_h
        elif self.flags.mode == AUTO and not self._drive.refused:
            self.flow_cl_h = self._pump_cl_h * level // ON
        else:
            self.flow_cl_h = 0
        return min(wake, LUMP_MS - self._lump_ms) if self.carrier.level else wake

    def _read_meter(self) -> None:
        self._metered_cl_h = -1
        if self._meter and self._meter.good:
            flow = self._meter.value // 10
            # Near zero it is noise; far above the pump it is a fault, and would overdose.
            pump = self._pump_cl_h
            self._metered_cl_h = min(flow, pump + pump // 2) if flow > pump // 100 else 0

    def _count(self, dt: int) -> None:
        self.taken_ml = 0
        flow = self._metered_cl_h
        if flow < 0:
            flow = self._pump_cl_h * self.carrier.level // ON
        self._odd_flow += flow * dt
        ml = self._odd_flow // CL_H_MS_PER_ML
        self._odd_flow %= CL_H_MS_PER_ML
        ml = self._confirmed_ml(ml)
        self._odd_ml += ml
        self.treated_l += self._odd_ml // 1000
        self._odd_ml %= 1000
        if not self.carrier.level and self.carrier.off_ms >= self._lag_ms:
            return  # whatever the meter sees now, the pump did not bring it
        self._lump_ml += ml
        self._lump_ms += dt if self.carrier.level else 0
        if self._lump_ms >= LUMP_MS:
            self.taken_ml, self.taken_ms = self._lump_ml, self._lump_ms
            self._lump_ml = self._lump_ms = 0

    def _confirmed_ml(self, ml: int) -> int:
        return ml

    def _start_up(self, dt: int) -> int:
        if self.share_pct == 100 or self.flags.mode != AUTO:
            return IDLE
        if tripped(self._hold):
            self._step_s = 0  # the biomass has not kept up, so the wait starts again
        elif self.values["flow_l_h"] and not (self._drive.refused or tripped(self._sump_low)):
            self._step_ms += dt
            self._step_s += self._step_ms // 1000
            self._step_ms %= 1000
        left_s: int = 8640 * self.values["step_d"] - self._step_s
        if left_s > 0:
            return 1000 * min(left_s, 3600) - self._step_ms
        self.share_pct = min(100, self.share_pct + self.values["step_pct"])
        self._step_s = 0
        self.flags.save_wanted = True
        return 0

    def channels(self) -> list[Channel]:
        channels = [Channel("feed_l_h", "L/h", lambda: (self.flow_cl_h + 5) // 10, 1)]
        if self._start_pct < 100:
            channels.append(Channel("start_up_pct", "%", lambda: self.share_pct))
        return channels


def tripped(switch: "Switch | None") -> bool:
    """Active, and not just because its sensor has yet to give the first reading after a start."""
    if switch is None or not (switch.active and switch.raw):
        return False
    return switch.reading is None or switch.reading.good or switch.reading.alarm.active
