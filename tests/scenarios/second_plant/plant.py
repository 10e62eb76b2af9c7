"""The sump, the tank, their pumps and their switches, modelled from the manual alone.

The plant is told which relays are closed, and tells which switches are active. Flows are constant
from one event to the next. It shares no code with the firmware or with `pilotrig.sim`: keep it so.
"""

import heapq
import itertools
import math
import random
from dataclasses import dataclass

from tests.scenarios.second_plant.build import (
    EFFLUENT_INTAKE_L,
    HIGH_FLOAT_L,
    HOUR,
    MINUTE,
    SECOND,
    TANK_L_PER_M,
    YEAR,
)

TANK_FLOATS = ("low", "high", "high_high")
CLOSED_AT_REST = (*TANK_FLOATS, "sump_low", "stop", "frost")  # a cut wire makes these active
SWITCHES = (*CLOSED_AT_REST, "air", "dosing", "ack")
MAX_STEP_MS = 15 * MINUTE  # flows follow the head at least this often


@dataclass
class Meters:
    """What truly happened, in litres unless a name says otherwise."""

    arrived: float = 0
    bypassed: float = 0
    taken_in: float = 0
    pumped_out: float = 0
    leaked: float = 0
    rained: float = 0
    spilled: float = 0
    carbon_ml: float = 0
    mixed_ms: float = 0
    influent_air_ms: float = 0  # a pump that gets a third of its flow draws air for two thirds
    effluent_air_ms: float = 0

    def __sub__(self, earlier):
        return Meters(*(now - vars(earlier)[name] for name, now in vars(self).items()))

    @property
    def treated(self):
        """Water that still waits in the sump is not lost, so it counts."""
        return self.arrived - self.bypassed - self.spilled


@dataclass
class Float:
    name: str
    drops_l: float
    lifts_l: float
    active_when_lifted: bool
    lifted: bool = False
    still_until: int = 0  # the next wave comes no sooner

    def gap_l(self, surface_l, wave_l):
        """How far the surface must move before the float does."""
        if self.lifted:
            return surface_l - wave_l - self.drops_l
        return self.lifts_l - surface_l - wave_l

    def wait_ms(self, now, surface_l, wave_l, rise):
        gap = self.gap_l(surface_l, wave_l)
        if gap <= 0:
            return self.still_until - now
        closing = -rise if self.lifted else rise
        return gap / closing if closing > 0 else math.inf


class Plant:
    def __init__(self, build, tank_l):
        self.build = build
        self.now = 0
        self.tank_l = tank_l
        self.sump_l = build.sump_float_l
        self.pipe_l = 0  # in the influent pipe
        self.inflow = 0
        self.meters = Meters()
        self.faults = {}  # "part:mode" and its size; faults.py says what each means
        self.powered = True
        self.relays = frozenset()
        self.active = frozenset()  # the switches, as their wires show them
        self.pumping_in = self.pumping_out = self.mixing = self.dosing = False
        self.air_drawn = []  # (start, end, share) of a starved influent pump, unless it is welded

        band = build.float_band_l
        self._low = Float("low", build.low_float_l, build.low_float_l + band, False)
        self._floats = (
            self._low,
            Float("high", HIGH_FLOAT_L - band, HIGH_FLOAT_L, True),
            Float("high_high", build.high_high_l - band, build.high_high_l, True),
        )
        sump_lifts_l = build.sump_float_l + build.sump_band_l
        self._sump_float = Float("sump_low", build.sump_float_l, sump_lifts_l, False)
        self._sensed = {"sump_low"}  # what sound switches would show
        for each in self._floats:
            each.lifted = tank_l >= each.lifts_l
            if each.lifted == each.active_when_lifted:
                self._sensed.add(each.name)
        self._held = {}  # switches that a fault holds, and where
        self._catches = {}  # floats that will stick when they next come to that side
        self._iced = {}
        self._loose = {}  # loose wires, and when each next makes or breaks
        self._delayed = []  # a heap of (time, order, switch, active)
        self._last_due = dict.fromkeys(SWITCHES, 0)
        self._order = itertools.count()
        self._pressure = self._dosing_felt = self._siphon_primed = False
        self._riser_l = 0
        self._rng = random.Random(0)
        self._update()

    # What the cabinet and the story do to it

    def set_relays(self, relays):
        self.relays = relays
        self._update()

    def set_power(self, on):
        self.powered = on
        self._update()

    def set_frost(self, cold):
        self._sense("frost", cold, 0)
        self._settle()

    def rain(self, litres):
        self.meters.rained += litres
        self.tank_l += litres
        self._settle()

    def drop_water_table(self):
        """The drain stops, and the sump sinks to just below its float."""
        self.inflow = 0
        lost = max(0, self.sump_l - 0.9 * self.build.sump_float_l)
        self.sump_l -= lost
        self.meters.arrived -= lost
        self._settle()

    def begin(self, fault, size=None):
        self.faults[fault] = size
        part, mode = fault.split(":")
        if fault == "floats:iced":
            self._iced = {name: name in self._sensed for name in TANK_FLOATS}
        elif fault == "floats:slipped":
            self._move_low_float(self.build.batch_l * (1 - size))
        elif part in SWITCHES:
            if mode in ("stuck_on", "stuck_off"):
                self._catches[part] = mode == "stuck_on"
            elif mode == "loose":
                self._loose[part] = self.now
            else:
                self._held[part] = (mode == "cut") == (part in CLOSED_AT_REST)
        self._settle()
        self._update()

    def end(self, fault):
        del self.faults[fault]
        part = fault.split(":")[0]
        if fault == "floats:iced":
            self._iced = {}
        elif fault == "floats:slipped":
            self._move_low_float(0)
        for table in (self._held, self._catches, self._loose):
            table.pop(part, None)
        self._settle()
        self._update()

    def _move_low_float(self, up_l):
        self._low.drops_l = self.build.low_float_l + up_l
        self._low.lifts_l = self._low.drops_l + self.build.float_band_l

    # Switches and motors

    def _sense(self, name, active, lag_ms):
        due = self._last_due[name] = max(self.now + lag_ms, self._last_due[name])
        heapq.heappush(self._delayed, (due, next(self._order), name, active))

    def _update(self):
        """Works out what the wires show, and then what runs."""
        for name, side in self._catches.items():
            if (name in self._sensed) == side:
                self._held[name] = side
        active = self._sensed
        if self._held or self._iced:
            forced = self._iced | self._held
            active = active.difference(forced).union(name for name in forced if forced[name])
        self.active = frozenset(active)
        self._drive_motors()

    def _contactor(self, name):
        """The stop switch takes the supply from every coil, and high-high from the influent's."""
        if not self.powered:
            return False
        coil = name in self.relays
        if self.faults:
            if f"{name}:dead" in self.faults:
                return False
            if f"{name}:contactor_welded" in self.faults:
                return True
            coil = coil or f"{name}:welded" in self.faults
        if not coil or "stop" in self.active:
            return False
        return name != "influent" or "high_high" not in self.active

    def _drive_motors(self):
        build, faults = self.build, self.faults
        self.pumping_in = self._contactor("influent")
        if not self.pumping_in and self.pipe_l:
            self.sump_l += self.pipe_l
            self.pipe_l = 0

        self.pumping_out = self._contactor("effluent")
        if self.pumping_out:
            self._siphon_primed = True
        elif self._riser_l:
            self.tank_l += self._riser_l
            self.meters.pumped_out -= self._riser_l
            self._riser_l = 0

        pressure = self._contactor("blower") and "air_line:burst" not in faults
        self.mixing = pressure and "diffuser:blocked" not in faults
        if pressure != self._pressure:
            self._pressure = pressure
            self._sense("air", pressure, build.air_rise_ms if pressure else build.air_bleed_ms)

        turning = self._contactor("carbon") and self._contactor("guard")
        self.dosing = turning and "drum:dry" not in faults
        felt = self.dosing if build.senses_flow else turning
        if felt != self._dosing_felt:
            self._dosing_felt = felt
            self._sense("dosing", felt, build.dosing_lag_ms)

    def _surface(self):
        if self.mixing:
            return self.tank_l + self.build.swell_l, self.build.wave_l
        return self.tank_l, 0

    def _settle(self):
        """Moves each float that the water has reached, and each contact whose time has come."""
        now = self.now
        surface_l, wave_l = self._surface()
        for each in self._floats:
            if each.gap_l(surface_l, wave_l) <= 0 and now >= each.still_until:
                each.lifted = not each.lifted
                each.still_until = now + self._rng.randint(SECOND, 4 * SECOND)
                lag_ms = int(self.faults.get("float_pipe:silted", self.build.float_lag_ms))
                self._sense(each.name, each.lifted == each.active_when_lifted, lag_ms)
        sump = self._sump_float
        if sump.gap_l(self.sump_l, 0) <= 0:
            sump.lifted = not sump.lifted
            self._sense("sump_low", not sump.lifted, 0)

        moved = False
        while self._delayed and self._delayed[0][0] <= now:
            _, _, name, active = heapq.heappop(self._delayed)
            (self._sensed.add if active else self._sensed.discard)(name)
            moved = True
        for name, due in self._loose.items():
            if due <= now:
                self._loose[name] = now + self._rng.randint(SECOND // 3, 6 * SECOND)
                if self._held.pop(name, None) is None:
                    self._held[name] = name in CLOSED_AT_REST
                moved = True
        if moved:
            self._update()

    # Water

    def _pump_flow(self, name, rated, extra_lift_m):
        build = self.build
        flow = rated * math.sqrt(1 - extra_lift_m / build.spare_head_m)
        flow *= 1 - build.wear_per_year * self.now / YEAR
        if self.faults:
            if f"{name}:blocked" in self.faults:
                return 0
            flow *= self.faults.get(f"{name}:clogged", 1) * self.faults.get(f"{name}:fast", 1)
        return flow

    def _losses(self):
        """The flows that leave the tank unasked: to the ground or the ditch, and to the sump."""
        faults = self.faults
        head = math.sqrt(max(0, self.tank_l - EFFLUENT_INTAKE_L) / HIGH_FLOAT_L) / HOUR
        away = faults.get("tank:leaks", 0)
        if self._siphon_primed and not self.pumping_out:
            away += faults.get("effluent:siphons", 0)
        back = 0 if self.pumping_in else faults.get("influent:siphons", 0)
        return away * head, back * head

    def advance(self, until):
        """Lets time pass up to `until`, or until a switch changes."""
        shown = self.active
        while self.now < until and self.active == shown:
            self._flow(until - self.now)
            self._settle()

    def _flow(self, max_ms):
        build, now = self.build, self.now
        below_high_m = (HIGH_FLOAT_L - self.tank_l) / TANK_L_PER_M
        wanted = drawn = out = away = back = 0
        if self.pumping_in:
            sump_m = (self.sump_l - build.sump_float_l) / build.sump_l_per_m
            # The pipe ends above the water, so the tank's level does not load this pump.
            wanted = self._pump_flow("influent", build.influent_flow, -sump_m)
            drawn = wanted if self.sump_l > 0 else min(wanted, self.inflow)
        if self.pumping_out:
            out = self._pump_flow("effluent", build.effluent_flow, below_high_m)
        if self.faults:
            away, back = self._losses()
        pipe_room_l = build.influent_pipe_l - self.pipe_l
        delivered = drawn if pipe_room_l <= 0 else 0
        rise = delivered - out - away - back
        sump_rise = self.inflow + back - drawn

        surface_l, wave_l = self._surface()
        waits = [each.wait_ms(now, surface_l, wave_l, rise) for each in self._floats]
        waits += (max_ms, self._sump_float.wait_ms(now, self.sump_l, 0, sump_rise))
        if rise:
            waits.append(MAX_STEP_MS)
        if sump_rise < 0:
            waits.append(self.sump_l / -sump_rise)
        if drawn > delivered:
            waits.append(pipe_room_l / drawn)
        if self._delayed:
            waits.append(self._delayed[0][0] - now)
        if self._loose:
            waits.append(min(self._loose.values()) - now)
        ms = max(1, math.ceil(min(waits)))

        self._move_sump(ms, sump_rise, wanted, drawn)
        self.pipe_l += (drawn - delivered) * ms
        self._move_tank(ms, (delivered - back) * ms, out * ms, away * ms)
        if self.mixing:
            self.meters.mixed_ms += ms
        if self.dosing:
            share = self.faults.get("carbon:weak", 1) * self.faults.get("carbon:strong", 1)
            share *= 1 - build.wear_per_year * now / YEAR
            self.meters.carbon_ml += build.doser_ml_min * share * ms / MINUTE
        self.now += ms

    def _move_sump(self, ms, rise, wanted, drawn):
        meters = self.meters
        meters.arrived += self.inflow * ms
        self.sump_l = max(0, self.sump_l + rise * ms)
        if self.sump_l > self.build.sump_full_l:
            meters.bypassed += self.sump_l - self.build.sump_full_l
            self.sump_l = self.build.sump_full_l
        if drawn < wanted:
            share = 1 - drawn / wanted
            meters.influent_air_ms += share * ms
            if not self.faults.keys() & {"influent:welded", "influent:contactor_welded"}:
                self.air_drawn.append((self.now, self.now + ms, share))

    def _move_tank(self, ms, in_l, out_l, away_l):
        meters = self.meters
        meters.taken_in += in_l
        meters.leaked += away_l
        self.tank_l += in_l - away_l
        if out_l:
            got_l = min(out_l, max(0, self.tank_l - EFFLUENT_INTAKE_L))
            meters.effluent_air_ms += (1 - got_l / out_l) * ms
            meters.pumped_out += got_l
            self.tank_l -= got_l
            self._riser_l = min(self.build.effluent_pipe_l, self._riser_l + got_l)
        if self.tank_l > self.build.rim_l:
            meters.spilled += self.tank_l - self.build.rim_l
            self.tank_l = self.build.rim_l
