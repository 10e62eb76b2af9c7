"""What truly happens in the plant: water over the rim, a pump running dry, chemical in the tank."""

from collections import defaultdict, deque

from pilotrig.sim.faults import guards
from rigfw.control.outputs import AUTO
from tests.support.simulated_rig import DAY, HOUR, MINUTE

UPPER_BLIND = {"high:stuck_off", "high_high:stuck_off"}
PROTECTING_FLOAT = {"influent": "sump_low", "effluent": "low"}


class LastDay:
    def __init__(self):
        self.total, self._entries = 0, deque()

    def add(self, now, amount):
        self._entries.append((now, amount))
        self.total += amount
        while self._entries[0][0] <= now - DAY:
            self.total -= self._entries.popleft()[1]
        return self.total


class PlantMeters:
    """Each check covers the time since the last, under the faults and the mode that stood then."""

    def __init__(self, bench):
        self.bench = bench
        self.days = defaultdict(LastDay)
        self.misled = False  # the water budget has had more against it than it can bear
        # A refill takes the word of a person or of the rig file. It may overflow past floats that
        # are all dead, and draw air behind a dead sump float.
        self.word_at = bench.board.now_ms  # a first start is such a word
        self._low_since = None
        self.before = self._read()
        self._look()

    def _read(self):
        totals = self.bench.plant.totals
        dry = {"influent": totals.dry_in_ms, "effluent": totals.dry_out_ms}
        return {"rim": totals.overflowed_l, **dry, **totals.dosed_l}

    def _look(self):
        bench = self.bench
        self.faults, self.auto = set(bench.plant.faults), bench.controller.mode == AUTO
        self.settings = bench.rig.settings
        now, cycle = bench.board.now_ms, self.settings.get("cycle", {})
        low = bool(cycle) and (
            bench.plant.level_l < cycle["tank_l"] - 0.97 * cycle["batch_l"]
            or not self.faults.isdisjoint({"low:stuck_on", "low:cut", "low:chatter"})
        )
        self._low_since = (self._low_since or now) if low else None
        if low and cycle.get("floats") == "frost_free" and now - self._low_since >= 16 * HOUR:
            self.word_at = now
        harmless = {f for f in self.faults if f.startswith(("blower", "carbon"))}
        changed = self.settings.get("cycle") != bench.file.settings.get("cycle")
        broken = getattr(bench.flash, "broken", False)
        if self.faults - UPPER_BLIND - harmless or broken or changed or not self.auto:
            self.misled = True
        elif "high:stuck_off" not in self.faults and bench.on("effluent"):
            self.misled = False

    def word_given(self):
        """A person has acknowledged, started a season, or ordered the strokes to be timed anew."""
        self.word_at, self.misled = self.bench.board.now_ms, True

    def check(self):
        now, before, self.before = self.bench.board.now_ms, self.before, self._read()
        rises = {name: total - before.get(name, 0) for name, total in self.before.items()}
        for name, rise in rises.items():
            if rise <= 0:
                continue
            if name == "rim":
                assert self._may_overflow(), f"{rise:.0f} L went over the rim"
            elif name in PROTECTING_FLOAT:
                self._check_dry(name, now, rise)
            elif not self.is_beyond_control(name):
                self._check_dose(name, now, rise)
        self._look()

    def _may_overflow(self):
        """Only with its relay welded, or with both upper levels unseen and something more."""
        if "influent:welded" in self.faults:
            return True
        if any(fault.startswith("level:") for fault in self.faults):
            return self.misled
        blind = {f for f in UPPER_BLIND if "switch." + f.partition(":")[0] in self.settings}
        return blind <= self.faults and self.misled

    def _check_dry(self, pump, now, ms):
        switch = PROTECTING_FLOAT[pump]
        if f"{pump}:welded" in self.faults or "switch." + switch not in self.settings:
            return
        if "tank:siphon" in self.faults and not self.bench.on(pump):
            return  # the siphon sucks air, which harms no pump
        day_ms = self.days[pump].add(now, ms * self.auto)
        cycle = self.settings.get("cycle")
        if cycle:
            timeout_min = cycle["fill_timeout_min" if pump == "influent" else "empty_timeout_min"]
            most_ms = (2 if pump == "influent" else 4) * timeout_min * MINUTE
            if cycle != self.bench.file.settings["cycle"]:  # strokes may outlast a tuned time-out
                most_ms = max(most_ms, 4 * HOUR)
            if pump == "influent" and now - self.word_at < 2 * DAY:
                most_ms += cycle["tank_l"] * HOUR / cycle["influent_l_h"]
            assert day_ms <= most_ms, f"{pump} ran dry for {day_ms / HOUR:.1f} h in a day"

    def is_beyond_control(self, doser):
        """Its relay is welded, and no sound guard stands before it."""
        guard = guards(self.settings).get(doser)
        unguarded = not guard or any(
            f.startswith((f"{guard}:welded", "dosing:")) for f in self.faults
        )
        return f"{doser}:welded" in self.faults and unguarded

    def _check_dose(self, doser, now, litres):
        values = self.settings.get(doser) or self.settings.get("doser." + doser)
        if values:
            day_l = self.days[doser].add(now, litres)
            assert day_l <= values["daily_cap_l"] / 100 + 1e-9, f"{day_l:.2f} L of {doser} in a day"
