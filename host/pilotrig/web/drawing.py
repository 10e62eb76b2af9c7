"""What goes where in the live drawing: an inlet, the tanks in series, and an outlet."""

import re
from dataclasses import dataclass, field
from typing import Any

from pilotrig.analysis.site import (
    WASTE,
    fed_tank,
    number,
    sensor_places,
    site_of,
    tank_count,
    tank_number,
)
from pilotrig.web import words
from pilotrig.web.live import Live
from rigfw.settings.sections import named, own_name
from rigfw.settings.table import Settings

FLOATS = {"high_high": 1.0, "high": 0.8, "low": 0.45}  # how high each is drawn in the tank
ROLES = {"air": "air|blow|aer", "mixer": "mix|stir", "coil": "heat|chill|cool"}


@dataclass(frozen=True)
class DrawnDevice:
    name: str
    role: str  # air, mixer, coil, doser, waste, or pump for any other
    level: int  # 0 to 1000


@dataclass(frozen=True)
class DrawnPipe:
    """A pipe under the tanks, from the bottom of one to that of another."""

    output: str
    source: int
    target: int
    on: bool
    sludge: bool = False


@dataclass
class Part:
    title: str
    devices: list[DrawnDevice] = field(default_factory=list)
    readings: list[tuple[str, float | None, str]] = field(default_factory=list)
    carriers: bool = False
    settler: bool = False
    stirred: bool | None = None  # by an output that serves several tanks; None if it has no such

    def running(self, role: str) -> bool | None:
        """None if it has no such device."""
        levels = [device.level for device in self.devices if device.role == role]
        return any(levels) if levels else self.stirred if role == "mixer" else None


@dataclass(frozen=True)
class Drawing:
    inlet: Part
    tanks: list[Part]
    outlet: Part
    elsewhere: Part  # what the settings give no place
    floats: list[tuple[str, float, bool]]  # of a lone tank: name, height, whether active
    level: float  # of a lone tank, in the same heights
    sump_low: bool | None
    lines: list[DrawnPipe]
    fed_tank: int


def drawing(live: Live) -> Drawing:
    settings, status = live.settings, live.status or {}
    count = tank_count(settings)
    outputs = status.get("outputs", {})
    lines = _lines(settings, outputs, count)
    tanks = [_tank(settings, n, count, lines) for n in range(1, count + 1)]
    parts = {"influent": Part("Influent"), "effluent": Part("Effluent"), "tank": tanks[-1]}
    parts |= {f"tank{n}": tank for n, tank in enumerate(tanks, 1)}
    elsewhere = Part("Also")
    for name, (point, quantity) in sensor_places(settings).items():
        if name in live.values:
            label = words.short(quantity) if point in parts else name
            parts.get(point, elsewhere).readings.append((label, *live.values[name]))
    pumped_from = {line.output: f"tank{line.source}" for line in lines}
    for name, output in sorted(outputs.items()):
        point = pumped_from.get(name) or _point(settings, name, count)
        if name not in ("alarm", "healthy"):
            device = DrawnDevice(name, _role(live, name), output["level"])
            parts.get(point, elsewhere).devices.append(device)
    for tank in tanks:
        if not tank.settler and tank.running("air") is None:
            tank.stirred = elsewhere.running("mixer")
    switches = status.get("switches", {})
    return Drawing(
        parts["influent"],
        tanks,
        parts["effluent"],
        elsewhere,
        [(name, height, switches[name]) for name, height in FLOATS.items() if name in switches],
        _level(live, switches),
        switches.get("sump_low"),
        lines,
        fed_tank(settings),
    )


def _tank(settings: Settings, n: int, count: int, lines: list[DrawnPipe]) -> Part:
    site = site_of(settings)
    settler = any(line.sludge and line.source == n for line in lines)
    carriers = n in site.tank_m2 if site.tank_m2 else bool(site.carrier_m2 or "cycle" in settings)
    title = "Reactor" if count == 1 else f"Settler {n}" if settler else f"Tank {n}"
    return Part(title, carriers=carriers and not settler, settler=settler)


def _lines(settings: Settings, outputs: dict[str, Any], tanks: int) -> list[DrawnPipe]:
    """One for the output `recycle`, and for each pacer that says where it draws."""
    pacers = [settings["pacer." + name] for name in named(settings, "pacer")]
    ways = {"recycle": (min(site_of(settings).recycle_from or tanks, tanks), 1, False)}
    for pacer in pacers:
        sludge = pacer.get("draws") == "sludge"
        if pacer.get("from_tank") or pacer.get("to_tank", 1) > 1 or sludge:
            ways[pacer["output"]] = pacer["from_tank"] or tanks, pacer["to_tank"], sludge
    lines = [
        DrawnPipe(output, source, target, bool(outputs[output]["level"]), sludge)
        for output, (source, target, sludge) in ways.items()
        if output in outputs and source != target
    ]
    return sorted(lines, key=lambda line: abs(line.source - line.target))  # fewest crossings


def _role(live: Live, output: str) -> str:
    if output + "_ml" in live.values:
        return "waste" if output == WASTE else "doser"
    return next((role for role, hint in ROLES.items() if re.search(hint, output)), "pump")


def _point(settings: Settings, output: str, tanks: int) -> str:
    """Where an output acts: by its name, else where the sensor is that governs it."""
    if output in ("influent", "effluent"):
        return output
    if tanks == 1:
        return "tank"
    if tank := settings.get("doser." + output, {}).get("tank"):
        return f"tank{tank}"
    if numbered := re.search(r"\d+$", output):
        return "tank" + numbered[0]
    for section, values in settings.items():
        drives = output in (values.get("output"), own_name(section))
        if drives and (point := _sensed_point(settings, section)):
            return point
    return ""


def _sensed_point(settings: Settings, section: str) -> str:
    """A sensor on a doser's inflow is one tank before it; any other is in the tank itself."""
    values = settings[section]
    if values.get("influent_sensor"):
        before = tank_number(settings["sensor." + values["influent_sensor"]]["at"]) or 0
        return f"tank{before + 1}"
    if values.get("sensor"):
        return str(settings["sensor." + values["sensor"]]["at"])
    return _sensed_point(settings, "loop." + values["led_by"]) if values.get("led_by") else ""


def _level(live: Live, switches: dict[str, bool]) -> float:
    """Floats tell only between which two the water stands. A level sensor tells where."""
    if switches.get("high_high"):
        return FLOATS["high_high"]
    if switches.get("high") or "low" not in switches:
        return FLOATS["high"]
    if switches["low"]:
        return FLOATS["low"]
    share = 0.5
    full_l, batch_l = (number(live.settings, "cycle", key) for key in ("tank_l", "batch_l"))
    for name, (_, quantity) in sensor_places(live.settings).items():
        level_l = live.values.get(name, (None, ""))[0]
        if quantity == "level" and level_l is not None and full_l and batch_l:
            share = min(1.0, max(0.0, 1 - (full_l - level_l) / batch_l))
    return FLOATS["low"] + share * (FLOATS["high"] - FLOATS["low"])
