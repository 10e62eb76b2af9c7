"""The warnings of `check` about thresholds, set-points and level transmitters."""

from collections.abc import Iterator

from pilotrig.analysis.site import reader
from rigfw.settings.dosing import SUPPLIES
from rigfw.settings.sections import named
from rigfw.settings.sensing import completed
from rigfw.settings.table import Settings

STROKE_TOLERANCE = 0.1  # of a batch
DEEPEST_M = 10
_NEVER_NEGATIVE = ("no3_n", "no2_n", "nh4_n", "po4_p", "oxygen", "level")
_TANK_SWITCHES = ("low", "high", "high_high")
# The side on which each safety switch must be active, if its sensor measures this.
_SIDES = {
    "low": ("level", "below"),
    "sump_low": ("level", "below"),
    "high": ("level", "above"),
    "high_high": ("level", "above"),
    "frost": ("temperature", "below"),
}


def warnings(settings: Settings) -> Iterator[str]:
    faults = [*_thresholds(settings), *_depths(settings)]
    # With one threshold wrong, or in the wrong unit, the gap between two says nothing new.
    yield from faults or list(_order(settings)) or _stroke(settings)
    yield from _setpoints(settings)


def _range(settings: Settings, name: str) -> tuple[float, float]:
    """The least and the most that a sensor can give as a good reading."""
    section = f"sensor.{name}"
    values = completed(settings[section])
    sensor = reader({section: values}, section)
    least, most = sensor("min"), sensor("max")
    if values["source"] == "4-20ma":
        ends = sensor("at_4ma"), sensor("at_20ma")
        least, most = max(least, min(ends)), min(most, max(ends))
    return (max(least, 0) if values["measures"] in _NEVER_NEGATIVE else least), most


def _told(settings: Settings, name: str) -> str:
    least, most = _range(settings, name)
    unit = completed(settings[f"sensor.{name}"])["unit"]
    return f"sensor {name} reads from {least:.7g} to {most:.7g} {unit}".strip()


def _thresholds(settings: Settings) -> Iterator[str]:
    for name in named(settings, "switch"):
        section = f"switch.{name}"
        sensor, trips = settings[section]["sensor"], settings[section]["trips"]
        if not sensor:
            continue
        measures, side = _SIDES.get(name, ("", trips))
        if measures == settings[f"sensor.{sensor}"]["measures"] and trips != side:
            yield (
                f"{section}.trips: it is active {trips} its threshold, so it stops the pumps at "
                f'the wrong times; write trips = "{side}"'
            )
            continue
        threshold, band = map(reader(settings, section), ("threshold", "band"))
        least, most = _range(settings, sensor)
        # How far the reading can go past the threshold, and how far back from it.
        past, back = (most - threshold, threshold - least)[:: 1 if trips == "above" else -1]
        if past < 0 or back <= 0:
            yield (
                f"{section}.threshold: {_told(settings, sensor)}, so at {threshold:g} the switch "
                f"is {'never' if past < 0 else 'always'} active; give a threshold in that range, "
                "or correct the sensor's range"
            )
        elif back <= band:
            yield (
                f"{section}.band: {_told(settings, sensor)}, and cannot come {band:g} back from "
                f"{threshold:g}, so the switch never releases; give a band under {back:g}"
            )


def _depths(settings: Settings) -> Iterator[str]:
    """A level is taken as litres, whatever was meant."""
    supply = next((kind for kind in SUPPLIES if kind in settings), None)
    if not supply:
        return
    moved_l = reader(settings, supply)("batch_l" if supply == "cycle" else "flow_l_h")
    floats = {settings.get(f"switch.{name}", {}).get("sensor") for name in _TANK_SWITCHES}
    for name in named(settings, "sensor"):
        sensor, (_, most) = settings[f"sensor.{name}"], _range(settings, name)
        # One that stands in for no float may be in a small drum: only a depth in metres is smaller.
        suspect = most <= DEEPEST_M or (name in floats and supply == "cycle")
        if sensor["measures"] == "level" and suspect and most < moved_l:
            yield (
                f"sensor.{name}: a level is taken as litres, so it reads {most:g} L at most, less "
                f"than the {moved_l:g} L of {'a batch' if supply == 'cycle' else 'an hour'}. "
                "If that is a depth, give its range and thresholds as the litres at those depths"
            )


def _order(settings: Settings) -> Iterator[str]:
    """Two switches on one sensor. One that gives the distance to the water counts downwards."""
    for lower, upper in (("low", "high"), ("high", "high_high")):
        below, above = (settings.get(f"switch.{name}", {}) for name in (lower, upper))
        if not below.get("sensor") or below["sensor"] != above.get("sensor"):
            continue
        first, second = (reader(settings, f"switch.{name}") for name in (lower, upper))
        gap = (second("threshold") - first("threshold")) * (1 if above["trips"] == "above" else -1)
        wide = max((lower, upper), key=lambda name: settings[f"switch.{name}"]["band"])
        if lower == "low" and below["trips"] == above["trips"]:
            yield (
                f"switch.low.trips: low and high are both active {above['trips']} their "
                'thresholds; write trips = "below" for one and "above" for the other'
            )
        elif gap <= 0:
            yield (
                f"switch.{lower}.threshold: at {first('threshold'):g} it is not under the "
                f"{second('threshold'):g} of switch.{upper}, so both are active at once and the "
                "rig stops; swap the two, or move one"
            )
        elif lower == "low" and gap <= reader(settings, f"switch.{wide}")("band"):
            yield (
                f"switch.{wide}.band: it spans the {gap:g} between low and high, so both are "
                f"active at once and the rig stops; give a band of about {gap / 20:g}"
            )


def _stroke(settings: Settings) -> Iterator[str]:
    if "cycle" not in settings:
        return
    sensor = settings["switch.high"]["sensor"]
    if not sensor or settings[f"sensor.{sensor}"]["measures"] != "level":
        return
    batch_l, tank_l = map(reader(settings, "cycle"), ("batch_l", "tank_l"))
    low_l, high_l = (reader(settings, f"switch.{name}")("threshold") for name in ("low", "high"))
    stroke_l = high_l - low_l
    if settings["switch.low"]["sensor"] == sensor and (
        abs(stroke_l - batch_l) > STROKE_TOLERANCE * batch_l
    ):
        yield (
            f"cycle.batch_l: it says {batch_l:g} L, but the thresholds of low and high are "
            f"{stroke_l:g} L apart, so volumes, doses and times that rest on it are wrong; write "
            f"batch_l = {stroke_l:.0f}, or move a threshold. A level is in litres, not a depth"
        )
    if high_l > tank_l + STROKE_TOLERANCE * batch_l:
        yield (
            f"cycle.tank_l: it says {tank_l:g} L at the high float, but switch.high waits for "
            f"{high_l:g} L, so the tank may overfill; correct whichever is wrong"
        )


def _setpoints(settings: Settings) -> Iterator[str]:
    for name in named(settings, "loop"):
        loop, own = settings[f"loop.{name}"], reader(settings, f"loop.{name}")
        least, most = _range(settings, loop["sensor"])
        for key in ("setpoint", "led_setpoint") if loop["led_by"] else ("setpoint",):
            if loop["mode"] != "fixed" and not least <= own(key) <= most:
                yield (
                    f"loop.{name}.{key}: {_told(settings, loop['sensor'])}, so it never reaches "
                    f"{own(key):g}; give a set-point in that range, or correct the sensor's range"
                )
