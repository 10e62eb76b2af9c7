"""A cabinet wired to a plant, with a supply that can fail and a dialler that listens."""

import copy
import math
from dataclasses import dataclass

from tests.scenarios.second_plant.build import DAY, HOUR, MINUTE, SECOND, well_built
from tests.scenarios.second_plant.cabinet import Cabinet, recipe
from tests.scenarios.second_plant.plant import Plant

PUMPS = frozenset({"influent", "effluent"})
DIALLER_DELAY_MS = MINUTE
SHORT_CUT_MS = 5 * SECOND
COMMISSIONING_BATCHES = 7


@dataclass
class Call:
    opened: int
    closed: float = math.inf
    alarms: tuple = ()  # only for messages


def clock(ms):
    ms = int(ms)
    return f"{ms // DAY}d{ms % DAY // HOUR:02}:{ms % HOUR // MINUTE:02}:{ms % MINUTE // SECOND:02}"


class Field:
    def __init__(self, build, cabinet=None, trace=None, tank_l=None):
        self.plant = Plant(build, build.low_float_l + 200 if tank_l is None else tank_l)
        self.cabinet = cabinet or Cabinet(recipe())
        self.trace = trace
        self.longest_influent_run_ms = 0
        self.low_lifted_at = 0  # when the low float last read as lifted
        self._influent_since = 0
        self._last_pump = None
        self._openings = [Call(0)]
        self._stepped_at = self._wake_at = 0
        self._shown = None
        self._cut_at = self._power_at = math.inf
        self._traced = None
        self.cabinet.power_on()

    @classmethod
    def commissioned(cls, seed, m3_d, cabinet=None, trace=None):
        """A new rig that has run its first batches, at an ordinary inflow, and now gets `m3_d`."""
        field = cls(well_built(seed), cabinet, trace)
        field.set_inflow(min(max(m3_d, 13), 20))
        field.run(COMMISSIONING_BATCHES * 1000 / field.plant.inflow)
        field.set_inflow(m3_d)
        return field

    @property
    def now(self):
        return self.plant.now

    def meters(self):
        return copy.copy(self.plant.meters)

    def calls(self, start=0, end=math.inf):
        """The times that `healthy` was open for a minute, and still open between these times."""
        end = min(end, self.now)
        return [
            call
            for call in self._openings
            if call.opened + DIALLER_DELAY_MS <= min(call.closed, end) and call.closed > start
        ]

    def state(self):
        """What someone would say who sees only the pumps' relays and the sump."""
        if "influent" in self.plant.relays:
            return "filling"
        if "effluent" in self.plant.relays:
            return "emptying"
        if "sump_low" not in self.plant.active:
            return "holding"
        return "paused" if self._last_pump == "influent" else "waiting"

    # What happens to it

    def set_inflow(self, m3_d):
        self.note(f"inflow {m3_d:g} m3/d")
        self.plant.inflow = m3_d * 1000 / DAY

    def begin(self, fault, size=None):
        self.note(f"{fault} begins")
        self.plant.begin(fault, size)
        if fault == "supply:cut":
            self.cut_power(math.inf)
        elif fault == "supply:flickers":
            self.cut_power(SHORT_CUT_MS)

    def end(self, fault):
        self.note(f"{fault} ends")
        self.plant.end(fault)
        if fault == "supply:cut":
            self._power_at = self.now
        elif fault == "supply:flickers":
            self._cut_at = math.inf

    def cut_power(self, ms):
        self.cabinet.power_off()
        self.plant.set_power(False)
        self._set_relays(frozenset())
        self._wake_at = self._cut_at = math.inf
        self._power_at = self.now + ms

    def say(self, order):
        """A person gives one of the cabinet's orders, such as `Cabinet.start_season`."""
        self.note(f"a person: {order.__name__}")
        self._step()
        order(self.cabinet)
        self._step()

    # Time

    def run(self, ms):
        self.run_until(self.now + int(ms))

    def run_until(self, end):
        while self.now < end:
            self._turn(end)

    def run_into(self, state, ms, timeout_ms=12 * HOUR):
        """Runs until the rig has spent `ms` in that state, or for the time-out."""
        end = self.now + timeout_ms
        while self.now < end:
            self._serve()
            start, inside = self.now, self.state() == state
            if inside and ms <= 0:
                return
            self._turn(min(end, start + ms) if inside else end)
            ms -= (self.now - start) * inside

    def _turn(self, end):
        self._serve()
        plant = self.plant
        plant.advance(min(end, self._wake_at, self._cut_at, self._power_at))
        if "low" not in self._shown:
            self.low_lifted_at = plant.now
        if "influent" in plant.relays:
            run_ms = plant.now - self._influent_since
            self.longest_influent_run_ms = max(self.longest_influent_run_ms, run_ms)

    def _serve(self):
        """Does all that is due now."""
        plant = self.plant
        if plant.now >= self._cut_at:
            self.cut_power(SHORT_CUT_MS)
        if plant.now >= self._power_at:
            self.cabinet.power_on()
            plant.set_power(True)
            self._stepped_at = self._wake_at = plant.now
            self._power_at = math.inf
            if "supply:flickers" in plant.faults:
                self._cut_at = plant.now + int(plant.faults["supply:flickers"])
        while plant.powered and (plant.now >= self._wake_at or plant.active != self._shown):
            self._step()
        self._shown = plant.active
        if self.trace:
            self._trace_changes()

    def _step(self):
        plant = self.plant
        self._shown = plant.active
        relays, wake_ms = self.cabinet.step(plant.now - self._stepped_at, plant.active)
        self._stepped_at, self._wake_at = plant.now, plant.now + wake_ms
        if relays != plant.relays:
            self._set_relays(relays)

    def _set_relays(self, relays):
        before = self.plant.relays
        for pump in (relays - before) & PUMPS:
            self._last_pump = pump
            if pump == "influent":
                self._influent_since = self.now
            if "supply:sags" in self.plant.faults:
                self._cut_at = self.now + 200
        if "healthy" in before and "healthy" not in relays:
            self._openings.append(Call(self.now, alarms=tuple(self.cabinet.alarms())))
        elif "healthy" in relays and "healthy" not in before:
            self._openings[-1].closed = self.now
        self.plant.set_relays(relays)

    # Tracing

    def note(self, text):
        if self.trace:
            self.trace(f"{clock(self.now)} ---- {text}")

    def _trace_changes(self):
        """Leaves out the pulses of the doser, which would drown the rest."""
        plant = self.plant
        relays = " ".join(sorted(plant.relays - {"carbon", "guard", "alarm"}))
        active = " ".join(sorted(plant.active - {"dosing", "air"}))
        line = f"[{relays}] [{active}] {' '.join(self.cabinet.alarms())}"
        if line != self._traced:
            self._traced = line
            self.trace(
                f"{clock(self.now)} tank {plant.tank_l:5.0f} sump {plant.sump_l:4.0f} "
                f"carbon {plant.meters.carbon_ml:5.0f} {line}"
            )
