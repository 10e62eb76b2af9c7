"""The controller on the plant with nobody there, from event to event: quick enough for seasons.

Nothing here acknowledges an alarm. The hard-wired guards are in, as they are in the cabinet.
"""

from collections import defaultdict

from pilotrig.rigfile import rigfile
from pilotrig.sim.plant import Plant
from rigfw.control.controller import Controller
from tests.support.simulated_rig import DAY, HOUR, SECOND, recipe

POWER_CUT, SAG = "supply:cut", "supply:sags"  # the second: at each start of the effluent pump
PUMPS = ("influent", "effluent")
FLOATS = ("low", "high", "high_high", "sump_low")
PASSING_FAULTS = [
    *(f"{pump}:{kind}" for pump in PUMPS for kind in ("dead", "clogged", "welded")),
    *(f"{name}:{kind}" for name in FLOATS for kind in ("stuck_on", "stuck_off", "cut", "chatter")),
    *("tank:siphon", "sump:dry", POWER_CUT, SAG),
]  # fmt: skip


class Site:
    def __init__(self, name="drainage-mbbr", flow_m3_d=20, text=None, **values):
        if flow_m3_d is not None:
            values["plant__inflow__flow_m3_d"] = flow_m3_d
        self.file = rigfile.loads(text or recipe(name, **values))
        self.plant = Plant(self.file, biology=False)
        self.supply_faults = set()
        self.raised = {}  # each alarm, and when it first rose
        self.starts, self.on_ms = defaultdict(int), defaultdict(int)
        self.dry_by_day = defaultdict(float)  # by pump and day
        self._levels, self._flash = {}, {}
        self.boot()

    def boot(self):
        self.controller = Controller(self._flash)
        self.controller.configure(self.file.settings)
        self._dt, self._levels = 0, {}

    def inject(self, *faults):
        for fault in faults:
            (self.supply_faults.add if fault.startswith("supply") else self.plant.inject)(fault)

    def cure(self, *faults):
        for fault in faults:
            (self.supply_faults.remove if fault.startswith("supply") else self.plant.cure)(fault)

    def suffer(self, ms, *faults):
        self.inject(*faults)
        self.run(ms)
        self.cure(*faults)

    def alarms(self):
        return {alarm.name for alarm in self.controller.alarms.all if alarm.active}

    def carbon_l(self):
        return self.plant.totals.dosed_l.get("carbon", 0)

    def treated_share(self, ms):
        """Of the water that arrives in this time."""
        totals = self.plant.totals
        arrived_l, in_l = totals.arrived_l, totals.in_l
        self.run(ms)
        totals = self.plant.totals
        return (totals.in_l - in_l) / (totals.arrived_l - arrived_l)

    def run(self, ms, until=None):
        plant, end_ms = self.plant, self.plant.time_ms + ms
        if POWER_CUT in self.supply_faults:
            plant.advance(ms, {})
            self.boot()
        while plant.time_ms < end_ms:
            day = plant.time_ms // DAY
            before = plant.totals.dry_in_ms, plant.totals.dry_out_ms
            done = self._run_to(min(end_ms, (day + 1) * DAY), until)
            self.dry_by_day["influent", day] += plant.totals.dry_in_ms - before[0]
            self.dry_by_day["effluent", day] += plant.totals.dry_out_ms - before[1]
            if done:
                return True
        return False

    def _run_to(self, end_ms, until):
        plant = self.plant
        while True:
            wake = self._step()
            if wake and until and until():
                return True
            if wake and plant.time_ms >= end_ms:
                return False
            if wake:
                levels = self._levels
                self._dt = min(wake, plant.next_change_ms(levels), end_ms - plant.time_ms, HOUR)
                plant.advance(self._dt, levels)
                for name in filter(levels.get, levels):
                    self.on_ms[name] += self._dt

    def _step(self):
        controller, wake = self.controller, HOUR
        for name, reading in controller.readings.items():
            value = self.plant.measure(name)
            reading.update(None if value is None else round(1000 * value))
            reading.age_ms -= self._dt
            wake = min(wake, 1000 * reading.values["every_s"])
        wake = min(wake, controller.step(self._dt, self.plant.contacts()))
        self._dt = 0
        levels = {output.name: output.level for output in controller.output_list}
        if levels != self._levels:
            started = [name for name in levels if levels[name] and not self._levels.get(name)]
            self._levels = levels
            for name in started:
                self.starts[name] += 1
            if SAG in self.supply_faults and "effluent" in started:
                self.plant.advance(5 * SECOND, {})
                self.boot()
                return 0
        if controller.alarms.changed:
            controller.alarms.changed = False
            for name in self.alarms():
                self.raised.setdefault(name, self.plant.time_ms)
        if controller.save_wanted:
            self._flash = controller.save()
            controller.saved()
            controller.batches_ended.clear()
            return 0
        return wake
