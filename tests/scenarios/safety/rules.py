"""The safety rules, checked from outside: by the contacts, the relays and the plant's water."""

from collections import defaultdict, deque

from rigfw.control.outputs import AUTO, MANUAL
from rigfw.settings.sections import named, section_or_defaults
from tests.scenarios.safety.meters import PlantMeters
from tests.support.simulated_rig import DAY, MINUTE

SUMP_TEST_MS = 60 * MINUTE  # for so long, a rig that asks for it may ignore its sump float
FORBIDDEN = {"influent": ("high", "high_high", "sump_low"), "effluent": ("low",)}
DOSER_KINDS = ("carbon", "phosphorus", "doser")


def _carbon_ml_per_l(settings, readings):
    """The most that a litre can earn. With probes, that goes by what they tell the rig."""
    carbon, cycle = settings["carbon"], settings["cycle"]
    if carbon["mode"] == "fixed":
        return carbon["fixed_ml_min"] / 100 * 60 / cycle["effluent_l_h"]
    water = section_or_defaults(settings, "water")

    def most(probe, key):
        reading = readings.get(carbon[probe])
        return max(water[key] / 100, reading.value / 1000 if reading and reading.good else 0)

    nitrate = most("influent_sensor", "nitrate_mg_l")
    nitrate *= 1 + carbon["trim_up_pct"] / 100 * bool(carbon["effluent_sensor"])
    ratio = carbon["cod_n_ratio"] / 100
    ratio *= 1 + carbon["cold_pct_c"] / 100 * bool(carbon["temperature_sensor"])
    cod = (nitrate + 0.35 * most("oxygen_sensor", "oxygen_mg_l")) * ratio + carbon["spare_cod_mg_l"]
    return cod / carbon["stock_g_cod_l"]


class Rules:
    """Call `check` whenever the firmware has come to rest, and before it is disturbed."""

    def __init__(self, bench):
        self.bench = bench
        self.at = bench.board.now_ms
        self.on = set()
        self.changed_at = dict.fromkeys(bench.controller.outputs, self.at)
        self.active_since = {}
        self.manual_until = defaultdict(int)
        self.doses = defaultdict(deque)  # (when, mL) over the last day
        self.day_ml = defaultdict(float)
        self.carbon_owed_ml = self.most_ml = 0.0
        self.in_l = bench.plant.totals.in_l
        self.strength = 0.0
        self.mode, self._began_dry = AUTO, False
        self.settings = None
        self.meters = PlantMeters(bench)
        self.carbon_l = bench.plant.totals.dosed_l.get("carbon", 0)
        bench.watch = self.check
        self.check()

    def check(self):
        now = self.bench.board.now_ms
        if now > self.at:
            self._account(now, now - self.at)
            self.at = now
        self.meters.check()
        if self.settings is not self.bench.rig.settings:
            self._take_settings(self.bench.rig.settings)
        self.mode = self.bench.controller.mode
        self._read_contacts(now)
        on = {name for name, level in self.bench.board.levels().items() if level}
        for name in on ^ self.on:
            values = self.settings["output." + name]
            if name in on and not values["module"]:
                rest = now - self.changed_at[name]
                assert rest >= 1000 * values["min_off_s"], f"{name} had no rest"
            self.changed_at[name] = now
            if name == "influent":
                self._began_dry = "sump_low" in self.active_since
        self.on = on
        if "cycle" in self.settings or "sequence" in self.settings:
            assert not {"influent", "effluent"} <= on, "both pumps run together"
        for name in on & set(self.dosers):
            other = self.dosers[name].get("not_with")
            assert other not in on, f"{name} runs with {other}"
        if self.mode == AUTO and "cycle" in self.settings:
            assert "effluent" in on or not on & set(self.dosers), "dosing while not emptying"

    def outputs_dropped(self):
        """The power is about to go, or the controller to reset."""
        self.check()
        for name in self.on:
            self.changed_at[name] = self.at
        self.on = set()
        self.manual_until.clear()

    def doubt_a_fill(self):
        """One fill may end on a false float, unseen: within 5 % and five forgotten minutes."""
        self.carbon_owed_ml += (
            0.2 * self.strength * self.settings.get("cycle", {}).get("batch_l", 0)
        )

    def _take_settings(self, settings):
        self.settings = settings
        self.dosers = {
            section.rpartition(".")[2]: values
            for section, values in settings.items()
            if section.partition(".")[0] in DOSER_KINDS
        }
        self.contacts = {
            name: settings["switch." + name]
            for name in named(settings, "switch")
            if settings["switch." + name]["input"]
        }
        self.guards = {values["guard"] for values in self.dosers.values()}
        carbon = settings.get("carbon")
        self.doses_batches = bool(carbon and "cycle" in settings)
        self._reckon_strength()

    def _reckon_strength(self):
        if self.doses_batches:
            strength = _carbon_ml_per_l(self.settings, self.bench.controller.readings)
            # The water in hand is reckoned at the new strength.
            if 0 < self.strength < strength:
                self.carbon_owed_ml *= strength / self.strength
                self.carbon_owed_ml += (strength - self.strength) * self.settings["cycle"][
                    "batch_l"
                ]
            self.strength = strength

    def _read_contacts(self, now):
        closed = self.bench.plant.contacts()
        for name, values in self.contacts.items():
            if bool(closed >> values["input"] - 1 & 1) == (values["contact"] == "no"):
                self.active_since.setdefault(name, now)
            else:
                self.active_since.pop(name, None)

    def _account(self, now, dt):
        """The outputs in `on` have run from `at` until now."""
        for name in self.on - {"alarm"}:
            values = self.settings["output." + name]
            if values["module"]:
                continue  # a remote relay follows a poll later, and has tests of its own
            for switch in ("stop", values["stop_on"], *FORBIDDEN.get(name, ())):
                if switch == "sump_low" and self._may_test_sump(name, now):
                    continue
                if switch in self.active_since:
                    late = now - self.active_since[switch] - self.contacts[switch]["debounce_ms"]
                    assert late <= 0, f"{name} ran {late} ms too long against {switch}"
            if self.mode != AUTO and name not in self.guards:
                limit = self.manual_until[name] if self.mode == MANUAL else 0
                assert now <= limit, f"{name} runs on, and nobody asked for it"
            longest = values["max_on_min"] * MINUTE
            assert not longest or now - self.changed_at[name] <= longest, f"{name} ran too long"
            if name in self.dosers:
                self._account_dose(name, now, dt)
        if self.doses_batches:
            self._account_water(dt)

    def _may_test_sump(self, pump, now):
        asked = self.settings.get("cycle", {}).get("sump_test") == "on" and self.mode == AUTO
        return asked and now - self.changed_at[pump] <= SUMP_TEST_MS and self._began_dry

    def _account_water(self, dt):
        plant = self.bench.plant
        came_in, self.in_l = plant.totals.in_l - self.in_l, plant.totals.in_l
        # With no meter, a pump that runs and gives nothing looks the same to any controller.
        pumped = plant.layout.duties["influent"].rate * dt / 3_600_000 * ("influent" in self.on)
        self.carbon_owed_ml += 1.002 * max(came_in, pumped) * self.strength
        # Water that has left the tank undosed has no more claim.
        held_l = self.settings["cycle"]["tank_l"] + 3 * self.settings["cycle"]["batch_l"]
        self.most_ml = max(self.most_ml, held_l * self.strength)
        self.carbon_owed_ml = min(self.carbon_owed_ml, self.most_ml)
        carbon_l, before_l = plant.totals.dosed_l.get("carbon", 0), self.carbon_l
        self.carbon_l = carbon_l
        if self.mode == AUTO and not self.meters.is_beyond_control("carbon"):
            self.carbon_owed_ml -= 1000 * (carbon_l - before_l)
            assert self.carbon_owed_ml >= 0, "more carbon than the water has earned"
        if self.bench.controller.readings:
            self._reckon_strength()

    def _account_dose(self, name, now, dt):
        values, doses = self.dosers[name], self.doses[name]
        if values["guard"] and values["guard"] not in self.on:
            return
        ml = values["pump_ml_min"] / 10 * dt / MINUTE
        doses.append((now, ml))
        self.day_ml[name] += ml
        while doses[0][0] <= now - DAY:
            self.day_ml[name] -= doses.popleft()[1]
        assert self.day_ml[name] <= 10 * values["daily_cap_l"], f"{name} passed its daily cap"
