"""Draws a story from a seed, and plays it. Nobody acknowledges anything in these."""

import math
import random
from dataclasses import dataclass

from tests.scenarios.second_plant.build import DAY, HOUR, MINUTE, SECOND
from tests.scenarios.second_plant.cabinet import Cabinet
from tests.scenarios.second_plant.faults import FAULTS, LOOKS_LIKE_A_DROUGHT, max_duration_ms
from tests.scenarios.second_plant.field import Field, clock

PRELUDES = ("running", "dry spell", "restart", "parked summer")
INFLOWS_M3_D = (3, 6, 13, 20, 40)

# The inflows at which a sound rig comes into each state, and the most time that it spends there.
STATES = {
    "filling": (INFLOWS_M3_D, 36 * MINUTE),
    "emptying": (INFLOWS_M3_D, 24 * MINUTE),
    "waiting": ((3, 6), 20 * MINUTE),
    "paused": ((3, 6, 13), 30 * MINUTE),
    "holding": ((13, 20), 20 * SECOND),
}

# Ice also blinds the hard-wired guard. It is the likeliest way to spill, so it comes up more often.
DECK = (*FAULTS, *["floats:iced"] * 5)

CALL_WITHIN_MS = 2 * DAY
CALL_WITHIN_DROUGHT_MS = 4 * DAY
RECOVERY_MS = 6 * HOUR  # the manual's longest rest, and a batch or two


@dataclass(frozen=True)
class Fault:
    name: str
    size: float | None
    lasts_ms: int
    delay_ms: int = 0  # after the story's first fault

    def __str__(self):
        size = "" if self.size is None else f"={self.size:.3g}"
        delay = f" from +{clock(self.delay_ms)}" if self.delay_ms else ""
        return f"{self.name}{size}{delay} for {clock(self.lasts_ms)}"


@dataclass(frozen=True)
class Story:
    seed: int
    faults: tuple
    m3_d: float = 13
    prelude: str = "running"
    state: str = "filling"
    into_state_ms: int = 0
    dry_for_ms: int = 0  # if set, the first fault comes this long before the water does

    def __str__(self):
        when = f"{clock(self.dry_for_ms)} before the water" if self.dry_for_ms else self.state
        faults = " and ".join(map(str, self.faults))
        return f"{faults}; {self.prelude}, {when}, {self.m3_d:g} m3/d"


@dataclass
class Struck:
    """A fault as it came to pass."""

    name: str
    start: int
    end: int
    wet_from: int  # its start, or the return of the water if that is later
    during_refill: bool = False  # after `season start`, and before the low float has lifted

    @property
    def call_within_ms(self):
        return CALL_WITHIN_DROUGHT_MS if self.name in LOOKS_LIKE_A_DROUGHT else CALL_WITHIN_MS


@dataclass
class Window:
    """A time in which the rig must do its job, or else call by the deadline."""

    start: int
    end: int
    deadline: int
    faults: list


@dataclass
class Outcome:
    field: Field
    state: str  # in which the first fault began
    faults: list
    windows: list
    meters: dict  # by time, at each edge of a fault or a window


def _log_uniform(rng, low, high):
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def _draw_fault(rng, name, delay_ms=0):
    size = FAULTS[name] and _log_uniform(rng, *FAULTS[name])
    # Most faults of minutes do no harm, so half of all last for hours at the least.
    shortest_ms = rng.choice((MINUTE, 4 * HOUR))
    lasts_ms = int(_log_uniform(rng, shortest_ms, max_duration_ms(name)))
    return Fault(name, size, lasts_ms, delay_ms)


def draw(seed):
    """Even seeds deal the single faults in turn, after each prelude. Odd seeds add a second."""
    rng = random.Random(f"story {seed}")
    deal, card = divmod(seed // 2, len(DECK))
    first = _draw_fault(rng, DECK[card])
    faults = (first,)
    if seed % 2:
        part = first.name.split(":")[0]
        name = rng.choice([name for name in DECK if not name.startswith(f"{part}:")])
        delay_ms = int(rng.random() * min(1.2 * first.lasts_ms, 2 * DAY))
        faults += (_draw_fault(rng, name, rng.choice((0, delay_ms, delay_ms))),)
    prelude = PRELUDES[(deal + card) % len(PRELUDES)]
    state = rng.choice(list(STATES))
    inflows, stay_ms = STATES[state]
    into_state_ms = int(rng.choice((stay_ms, stay_ms, stay_ms, 10 * SECOND)) * rng.random())
    dry = prelude in ("dry spell", "parked summer") and rng.random() < 0.5
    dry_for_ms = int(_log_uniform(rng, MINUTE, min(first.lasts_ms, DAY))) if dry else 0
    return Story(seed, faults, rng.choice(inflows), prelude, state, into_state_ms, dry_for_ms)


def dry_up_at_the_low_float(field):
    field.run_into("emptying", MINUTE)
    field.note("the drain dries up")
    field.plant.drop_water_table()


def _dry_spell(field, rng):
    if rng.random() < 0.6:
        dry_up_at_the_low_float(field)
    field.set_inflow(0)
    field.run(_log_uniform(rng, 18 * HOUR, 10 * DAY))


def _parked_summer(field, rng):
    """Some weeks stand for the summer. In most of them the tank seeps down."""
    field.say(Cabinet.end_season)
    field.run(rng.uniform(0, 4 * HOUR))
    field.set_inflow(0)
    field.run(3 * DAY)
    summer_ms = rng.uniform(5, 20) * DAY
    seeps = rng.random() < 0.7
    if seeps:
        field.begin("tank:leaks", _log_uniform(rng, 100, 10_000) * HOUR / summer_ms)
    field.run(summer_ms)
    if seeps:
        field.end("tank:leaks")
    field.say(Cabinet.start_season)


def _windows(faults):
    """One after another while each fault lasts, and one more when all is well again."""
    spans = [
        (start, start + fault.call_within_ms)
        for fault in faults
        for start in range(fault.wet_from, max(fault.end, fault.wet_from + 1), fault.call_within_ms)
    ]
    cured = max(max(fault.end, fault.wet_from) for fault in faults) + RECOVERY_MS
    spans.append((cured, cured + CALL_WITHIN_MS))
    windows = []
    for start, end in sorted(set(spans)):
        within = [fault for fault in faults if fault.start < end and fault.end > start]
        deadline = max([end, *(fault.wet_from + fault.call_within_ms for fault in within)])
        windows.append(Window(start, end, deadline, within))
    return windows


def play(story, cabinet=None, trace=None, sound=False):
    """With `sound`, the same rig lives through the same days without the faults."""
    rng = random.Random(f"prelude {story.seed}")
    field = Field.commissioned(story.seed, story.m3_d, cabinet, trace)
    field.run(rng.uniform(0, 2 * HOUR))
    word_at = None
    if story.prelude == "dry spell":
        _dry_spell(field, rng)
    elif story.prelude == "parked summer":
        _parked_summer(field, rng)
        word_at = field.now
        field.run(_log_uniform(rng, MINUTE, 3 * DAY))
    elif story.prelude == "restart":
        field.cut_power(int(_log_uniform(rng, SECOND, 6 * HOUR)))
        while not field.plant.powered:
            field.run(SECOND)
    if not story.dry_for_ms:
        field.set_inflow(story.m3_d)
        field.run_into(story.state, story.into_state_ms)

    state, water_at = field.state(), field.now + story.dry_for_ms
    struck = []
    for fault in story.faults:
        start = field.now + fault.delay_ms
        struck.append(Struck(fault.name, start, start + fault.lasts_ms, max(start, water_at)))
    windows = _windows(struck)
    times = {water_at}
    times.update(time for each in struck for time in (each.start, each.end))
    times.update(time for each in windows for time in (each.start, each.end, each.deadline))

    meters = {}
    for time in sorted(times):
        field.run_until(time)
        meters[time] = field.meters()
        if story.dry_for_ms and time == water_at:
            field.set_inflow(story.m3_d)
        for fault, each in () if sound else zip(story.faults, struck, strict=True):
            if time == each.start:
                each.during_refill = word_at is not None and field.low_lifted_at <= word_at
                field.begin(fault.name, fault.size)
            elif time == each.end:
                field.end(fault.name)
    return Outcome(field, state, struck, windows, meters)
