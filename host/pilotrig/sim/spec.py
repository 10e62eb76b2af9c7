"""The [plant] table of a rig file: its keys, and the check of each value.

A default of None means that the value follows from the settings: see `layout`.
"""

import math
from dataclasses import dataclass, field, fields, replace
from typing import Any, TypeVar

from pilotrig.rigfile.rigfile import Faults, RigFile
from pilotrig.sim.constants import CARBON_SOURCES
from rigfw.base.text import did_you_mean
from rigfw.settings.sections import MAX_TANKS, named

BIOMASS = ("heterotrophs", "nitrifiers", "anammox")
CHEMICALS = ("carbon", "phosphorus", "alkali", "ferric", "lime", "acid")
# What an output can do: the key that gives its rate, and its other keys.
DUTIES = {
    "aerate": ("nm3_h", "tank"),
    "mix": ("", "tank"),
    "heat": ("watts", "tank"),
    "chill": ("watts", "tank"),
    "recycle": ("l_h", "tank", "to"),
    "waste": ("l_h", "tank"),
    "dose": ("ml_min", "tank", "chemical", "stock_g_l"),
}
PUMPS = ("influent", "effluent")  # their names say what they do

FITTED = ("rate_factor", "carbon_demand_factor")  # `fit` gives each a range

Part = TypeVar("Part")
Ranges = dict[str, tuple[float, float]]


def _number(default: float | None, low: float, high: float) -> Any:
    return field(default=default, metadata={"range": (low, high)})


def _words(default: str | tuple[str, ...], choices: tuple[str, ...]) -> Any:
    return field(default=default, metadata={"choices": choices})


@dataclass(frozen=True)
class Whole:
    rate_factor: float = _number(1, 0, 20)
    carbon_demand_factor: float = _number(1, 0.5, 3)
    batch_l: float | None = _number(None, 1, 1e9)
    start_l: float | None = _number(None, 0, 1e9)
    sump_l: float | None = _number(None, 1, 1e9)
    sump_swing_l: float | None = _number(None, 0.1, 1e9)
    ambient_c: float | None = _number(None, 0, 45)
    carbon_source: str = _words("glycerol", tuple(CARBON_SOURCES))
    cabinet: str = _words("ordinary", ("ordinary", "rated_for_flammables"))
    start_from: str = _words("working", ("working", "seed"))


@dataclass(frozen=True)
class WaterSpec:
    """In mg/L. The defaults are the field case's drainage water."""

    flow_m3_d: float | None = _number(None, 0, 1e7)  # None: as much as the pump takes
    temp_c: float = _number(15, 0, 45)
    no3_n: float = _number(0, 0, 5000)
    no2_n: float = _number(0, 0, 5000)
    nh4_n: float = _number(0, 0, 5000)
    organic_n: float = _number(0, 0, 5000)
    cod: float = _number(0, 0, 50_000)
    oxygen: float = _number(0, 0, 20)
    po4_p: float = _number(0.16, 0, 1000)
    alkalinity: float = _number(150, 0, 20_000)
    ph: float = _number(7.2, 4.5, 10)
    slow_cod: float = _number(0, 0, 50_000)
    organic_p: float = _number(0, 0, 1000)


@dataclass(frozen=True)
class Sludge:
    """What is suspended at the start, in mg/L of COD; polyphosphate as P.

    A guild that is not named does not live in the plant.
    """

    heterotrophs: float = _number(0, 0, 20_000)
    ammonium_oxidisers: float = _number(0, 0, 20_000)
    nitrite_oxidisers: float = _number(0, 0, 20_000)
    anammox: float = _number(0, 0, 20_000)
    accumulators: float = _number(0, 0, 20_000)
    pha: float = _number(0, 0, 20_000)
    polyphosphate: float = _number(0, 0, 5000)
    debris: float = _number(0, 0, 20_000)


@dataclass(frozen=True)
class Vessel:
    volume_l: float | None = _number(None, 1, 1e9)
    carrier_m2: float | None = _number(None, 0, 1e8)
    depth_m: float = _number(2, 0.1, 15)
    biomass: tuple[str, ...] = _words(("heterotrophs",), BIOMASS)
    biofilm: float = _number(1, 0, 2)
    hopper_l: float | None = _number(None, 0.1, 1e9)
    feed_share: float | None = _number(None, 0, 1)
    start: dict[str, float] = field(default_factory=dict)  # keys of Water


@dataclass(frozen=True)
class Load:
    does: str = _words("", tuple(DUTIES))
    tank: int = _number(1, 1, MAX_TANKS)
    to: int = _number(1, 1, MAX_TANKS)
    l_h: float | None = _number(None, 0, 1e9)
    ml_min: float | None = _number(None, 0, 1e6)
    nm3_h: float | None = _number(None, 0, 1e6)
    watts: float | None = _number(None, 0, 1e8)
    chemical: str = _words("", CHEMICALS)
    stock_g_l: float | None = _number(None, 0, 3000)


@dataclass(frozen=True)
class ProbeSpec:
    noise: float | None = _number(None, 0, 1e6)
    lag_s: float | None = _number(None, 0, 86_400)
    drift_per_d: float | None = _number(None, -1e6, 1e6)


@dataclass(frozen=True)
class Change:
    day: float = _number(0, 0, 36_500)
    inject: str = ""
    cure: str = ""


@dataclass(frozen=True)
class Spec:
    """[plant] as written, less whatever was wrong in it."""

    whole: Whole
    water: dict[str, float]  # the keys of Water that were given
    changes: list[tuple[Change, dict[str, float]]]
    tanks: list[Vessel]
    loads: dict[str, Load]
    probes: dict[str, ProbeSpec]
    ranges: Ranges = field(default_factory=dict)
    sludge: dict[str, float] = field(default_factory=dict)  # the keys of Sludge that were given
    start: dict[str, float] = field(default_factory=dict)  # and of Water, for every tank


def read(rigfile: RigFile, found: Faults) -> Spec:
    """Adds what is wrong to `found`."""
    table = dict(rigfile.plant)
    tanks: list[Vessel] = []
    while len(tanks) < MAX_TANKS and (name := f"tank{len(tanks) + 1}") in table:
        tanks.append(_vessel(f"plant.{name}", table.pop(name), found))
    for name in [name for name in table if name.startswith("tank") and name[4:].isdigit()]:
        found.append((f"plant.{name}", f"number the tanks from 1 with no gap, up to {MAX_TANKS}"))
        del table[name]
    water = _checked(WaterSpec, "plant.inflow", table.pop("inflow", {}), found)
    changes = _changes(table.pop("change", []), found)
    loads = _by_name(Load, "output", table.pop("output", {}), rigfile, found)
    probes = _by_name(ProbeSpec, "sensor", table.pop("sensor", {}), rigfile, found)
    ranges = _ranges(table.pop("range", {}), found)
    sludge = _checked(Sludge, "plant.sludge", table.pop("sludge", {}), found)
    start = _checked(WaterSpec, "plant.start", table.pop("start", {}), found)
    tables = "inflow", "change", "output", "sensor", "tank1", "range", "sludge", "start"
    whole = _checked(Whole, "plant", table, found, *tables)
    return Spec(Whole(**whole), water, changes, tanks, loads, probes, ranges, sludge, start)


def _vessel(where: str, table: Any, found: Faults) -> Vessel:
    if not isinstance(table, dict) or "start" not in table:
        return _part(Vessel, where, table, found)
    own = {key: value for key, value in table.items() if key != "start"}
    start = _checked(WaterSpec, f"{where}.start", table["start"], found)
    return replace(_part(Vessel, where, own, found), start=start)


def _ranges(table: Any, found: Faults) -> Ranges:
    if not isinstance(table, dict):
        found.append(("plant.range", f"write it as a table, with any of {', '.join(FITTED)}"))
        return {}
    keys, ranges = {key.name: key for key in fields(Whole)}, {}
    for name, ends in table.items():
        where = f"plant.range.{name}"
        if name not in FITTED:
            found.append((where, f"there is no such key. The keys are {', '.join(FITTED)}"))
        elif not isinstance(ends, list) or len(ends) != 2:
            found.append((where, "give its lowest and its highest value, as in [0.8, 1.2]"))
        elif allowed := _unmet(keys[name], ends[0]) or _unmet(keys[name], ends[1]):
            found.append((where, f"each end takes {allowed}"))
        else:
            ranges[name] = (min(ends), max(ends))
    return ranges


def _changes(entries: Any, found: Faults) -> list[tuple[Change, dict[str, float]]]:
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        found.append(("plant.change", "begin each with [[plant.change]], in double brackets"))
        return []
    changes = []
    own_keys = [key.name for key in fields(Change)]
    for number, entry in enumerate(entries, 1):
        where = f"plant.change {number}"
        if "day" not in entry:
            found.append((where, "give day: the days from the start at which it happens"))
        own = {key: entry[key] for key in own_keys if key in entry}
        rest = {key: entry[key] for key in entry if key not in own}
        water = _checked(WaterSpec, where, rest, found, *own_keys)
        changes.append((_part(Change, where, own, found), water))
    return sorted(changes, key=lambda change: change[0].day)


def _by_name[Part](
    part: type[Part], kind: str, table: Any, rigfile: RigFile, found: Faults
) -> dict[str, Part]:
    if not isinstance(table, dict):
        found.append((f"plant.{kind}", f"write it as a table, under [plant.{kind}]"))
        return {}
    every = [rigfile.settings, *(settings for _, settings in rigfile.schedule)]
    known = {name for settings in every for name in named(settings, kind)}
    for name in sorted(table.keys() - known):
        problem = f"there is no such entry under [{kind}]{did_you_mean(name, known)}"
        found.append((f"plant.{kind}.{name}", problem))
    return {
        name: _part(part, f"plant.{kind}.{name}", entry, found)
        for name, entry in table.items()
        if name in known
    }


def _part[Part](part: type[Part], where: str, table: Any, found: Faults) -> Part:
    return part(**_checked(part, where, table, found))


def _checked(part: Any, where: str, table: Any, found: Faults, *others: str) -> dict[str, Any]:
    """The sound values of a table. `others` are its further keys, for the hint at a misspelling."""
    keys = {key.name: key for key in fields(part)}
    if not isinstance(table, dict):
        found.append((where, f"write it as a table, with any of {', '.join(keys)}"))
        return {}
    sound = {}
    for name, value in table.items():
        if name not in keys:
            known = [*keys, *others]
            hint = did_you_mean(name, known) or f". The keys are {', '.join(known)}"
            found.append((f"{where}.{name}", "there is no such key" + hint))
        elif allowed := _unmet(keys[name], value):
            found.append((f"{where}.{name}", f"{value!r} is not allowed; it takes {allowed}"))
        else:
            sound[name] = tuple(value) if isinstance(value, list) else value
    return sound


def _unmet(key: Any, value: Any) -> str:
    """What the key allows, if the value is not that."""
    if "range" in key.metadata:
        low, high = key.metadata["range"]
        kinds, noun = ((int,), "a whole number") if key.type is int else ((int, float), "a number")
        good = type(value) in kinds and low <= value <= high and math.isfinite(value)
        return "" if good else f"{noun} from {low:,.10g} to {high:,.10g}"
    if "choices" not in key.metadata:
        return "" if isinstance(value, str) else "text in quotes"
    choices = key.metadata["choices"]
    if isinstance(key.default, tuple):
        good = isinstance(value, list) and all(word in choices for word in value)
        return "" if good else "a list of any of " + ", ".join(choices)
    return "" if value in choices else "one of " + ", ".join(choices)
