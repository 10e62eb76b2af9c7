from rigfw import TYPE_CHECKING
from rigfw.settings.sections import own_name
from rigfw.settings.table import Choice, Kind, Link, Number

if TYPE_CHECKING:
    from rigfw.base.types import Section, Settings
    from rigfw.settings.table import Faults

MAX_LOOPS = 12


def _check(section: str, values: "Section", settings: "Settings") -> "Faults":
    name = own_name(section)
    if not (values["output"] or any(other.get("led_by") == name for other in settings.values())):
        yield section, "moves nothing; give it an output, or name it in another's led_by"
    if values["per"] == values["sensor"]:
        yield section + ".per", "gives a ratio that is always 1; name another sensor"
    if values["min_pct"] > values["max_pct"]:
        yield section + ".min_pct", "must not be more than max_pct"
    if values["led_by"] and not values["led_setpoint"]:
        yield section + ".led_setpoint", "is needed with led_by, and must not be 0"
    leader = values["led_by"]
    for _ in range(MAX_LOOPS):
        if leader == name:
            yield section + ".led_by", "goes round in a circle; the outer loop takes no led_by"
            break
        leader = settings.get("loop." + leader, {}).get("led_by", "")


KIND = Kind(
    "Holds a reading at a set-point. It moves an output, or leads other loops or a doser.",
    (
        Choice("mode", ("pi", "on_off", "fixed"), "How it controls; fixed is by hand", 0),
        Link("sensor", "sensor", "The reading", required=True),
        Link("per", "sensor", "A second reading to divide it by, so that the loop holds a ratio"),
        Link("output", "output", "What it moves", drives=True),
        Choice("action", ("raises", "lowers"), "What more output does to the reading"),
        Number("setpoint", None, -320, 320, "", "In the sensor's unit", 2, 1),
        Number("band", None, 0.01, 320, "", "PI: the error worth 100 %. On/off: the gap", 2, 2),
        Number("integral_min", 10, 0.1, 6000, "min", "PI: the integral time", 1, 3),
        Number("min_pct", 0, 0, 100, "%", "The lowest output under control", 0, 4),
        Number("max_pct", 100, 0, 100, "%", "The highest output under control", 0, 5),
        Number("fallback_pct", None, 0, 100, "%", "The output while the reading is bad", 0, 6),
        Number("fixed_pct", 0, 0, 100, "%", "The output in fixed mode", 0, 7),
        Number("period_s", 300, 10, 3600, "s", "A relay is on for its share of each such time"),
        Link("pause_on", "switch", "A switch that takes its output to 0 while it is active"),
        Link("led_by", "loop", "A loop that moves the set-point, from setpoint to led_setpoint"),
        Number("led_setpoint", 0, -320, 320, "", "The set-point when that loop gives 100 %", 2, 8),
        Number("effect_h", 3, 0, 48, "h", "A heater must warm its probe in this time; 0: no limit"),
    ),
    most=MAX_LOOPS,
    base=420,
    stride=20,
    check=_check,
)
