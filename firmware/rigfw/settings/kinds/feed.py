from rigfw import TYPE_CHECKING
from rigfw.settings.dosing import SUPPLIES
from rigfw.settings.sections import MAX_TANKS
from rigfw.settings.table import Kind, Link, Number

if TYPE_CHECKING:
    from rigfw.base.types import Section, Settings
    from rigfw.settings.table import Faults

# What a [sequence] has too.
INFLOW = (
    Number("flow_l_h", None, 0, 6500, "L/h", "The flow to feed", 1, 0),
    Number("pump_l_h", None, 0.1, 6500, "L/h", "What the influent pump delivers flat out", 1),
    Number("period_s", 300, 10, 3600, "s", "A pump on a relay runs its share of each such time"),
    Link("meter", "sensor", "A flow meter that counts the water, in place of pump_l_h"),
    Number("start_pct", 100, 1, 100, "%", "Start-up: the first share of the flow", 0, 1),
    Number("step_pct", 10, 0, 100, "%", "Start-up: what each step adds to the share", 0, 2),
    Number("step_d", 7, 0.1, 60, "d", "Start-up: the time without a hold that earns a step", 1, 3),
    Number("dry_alarm_d", 2, 0, 10, "d", "Warn when the sump is low for this long; 0 for never"),
    Number("dry_fault_d", 0, 0, 365, "d", "Make a dry spell this long a fault; 0 for never"),
    Number("to_tank", 1, 1, MAX_TANKS, "", "For the drawing: the tank that is fed"),
)


def check_inflow(section: str, values: "Section", settings: "Settings") -> "Faults":
    for other in SUPPLIES[: SUPPLIES.index(section)]:
        if other in settings:
            yield section, "a rig takes in water one way only; remove this or [%s]" % other
    if values["flow_l_h"] > values["pump_l_h"]:
        yield section + ".flow_l_h", "must not be more than pump_l_h"
    relay = not settings.get("output.influent", {"analog": 1})["analog"]
    first_pulse = values["flow_l_h"] * values["start_pct"] * values["period_s"]
    if relay and 0 < first_pulse < 110 * values["pump_l_h"]:
        yield section + ".period_s", "gives pulses of a second or less; raise it, or the flow"
    meter = settings.get("sensor." + values["meter"])
    if meter and meter["measures"] != "flow":
        yield section + ".meter", "takes a sensor that measures flow"


KIND = Kind(
    "Continuous feed, to tanks that overflow by gravity.",
    INFLOW,
    drives=("influent",),
    base=40,
    check=check_inflow,
)
