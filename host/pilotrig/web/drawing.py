"""What goes where in the live drawing: an inlet, the tanks in series, and an outlet."""

import re
from dataclasses import dataclass, field

from pilotrig.analysis.site import number, sensor_places, site_of, tank_count, tank_number
from pilotrig.web import words
from pilotrig.web.live import Live
from rigfw.settings.sections import own_name
from rigfw.settings.table import Settings

FLOATS = {"high_high": 1.0, "high": 0.8, "low": 0.45}  # how high each is drawn in the tank
ROLES = {"air": "air|blow|aer", "mixer": "mix|stir", "coil": "heat|chill|cool"}


@dataclass(frozen=True)
class Device:
    name: str
    role: str  # air, mixer, coil, doser, or pump for any other
    level: int  # 0 to 1000


@dataclass
class Part:
    title: str
    devices: list[Device] = field(default_factory=list)
    readings: list[tuple[str, float | None, str]] = field(default_factory=list)
    recycle: str = ""  # the piece of the recycle line under it: "to", "past" or "from"

    def running(self, role: str) -> bool | None:
        """None if it has no such device."""
        levels = [device.level for device in self.devices if device.role == role]
        return any(levels) if levels else None


@dataclass(frozen=True)
class Drawing:
    inlet: Part
    tanks: list[Part]
    outlet: Part
    elsewhere: Part  # what the settings give no place
    floats: list[tuple[str, float, bool]]  # of a lone tank: name, height, whether active
    level: float  # of a lone tank, in the same heights
    sump_low: bool | None
    recycling: bool


def drawing(live: Live) -> Drawing:
    settings, status = live.settings, live.status or {}
    count = tank_count(settings)
    tanks = [Part(f"Tank {n + 1}" if count > 1 else "Reactor") for n in range(count)]
    parts = {"influent": Part("Influent"), "effluent": Part("Effluent"), "tank": tanks[-1]}
    parts |= {f"tank{n}": tank for n, tank in enumerate(tanks, 1)}
    elsewhere = Part("Also")
    for name, (point, quantity) in sensor_places(settings).items():
        if name in live.values:
            label = words.short(quantity) if point in parts else name
            parts.get(point, elsewhere).readings.append((label, *live.values[name]))
    recycle_from = min(site_of(settings).recycle_from or count, count)
    outputs = status.get("outputs", {})
    for name, output in sorted(outputs.items()):
        point = f"tank{recycle_from}" if name == "recycle" else _point(settings, name, count)
        if name not in ("alarm", "healthy"):
            device = Device(name, _role(live, name), output["level"])
            parts.get(point, elsewhere).devices.append(device)
    if "recycle" in outputs and recycle_from > 1:
        for tank in tanks[:recycle_from]:
            tank.recycle = "past"
        tanks[0].recycle, tanks[recycle_from - 1].recycle = "to", "from"
    switches = status.get("switches", {})
    return Drawing(
        parts["influent"],
        tanks,
        parts["effluent"],
        elsewhere,
        [(name, height, switches[name]) for name, height in FLOATS.items() if name in switches],
        _level(live, switches),
        switches.get("sump_low"),
        bool(outputs.get("recycle", {}).get("level")),
    )


def _role(live: Live, output: str) -> str:
    if output + "_ml" in live.values:
        return "doser"
    return next((role for role, hint in ROLES.items() if re.search(hint, output)), "pump")


def _point(settings: Settings, output: str, tanks: int) -> str:
    """Where an output acts: by its name, else where the sensor is that governs it."""
    if output in ("influent", "effluent"):
        return output
    if tanks == 1:
        return "tank"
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
