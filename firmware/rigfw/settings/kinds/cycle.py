from rigfw import TYPE_CHECKING
from rigfw.settings.table import Choice, Kind, Link, Number

if TYPE_CHECKING:
    from rigfw.base.types import Section, Settings
    from rigfw.settings.table import Faults


def _check(section: str, values: "Section", settings: "Settings") -> "Faults":
    for name in ("low", "high"):
        if "switch." + name not in settings:
            yield section, "needs [switch.%s], which is not there" % name
    if settings.get("sensor." + values["meter"], {"measures": "flow"})["measures"] != "flow":
        yield "cycle.meter", "takes a sensor that measures flow"
    if values["sump_test"] == "on" and "switch.sump_low" not in settings:
        yield "cycle.sump_test", "needs [switch.sump_low], which is not there"
    if values["sump_test"] == "on" and 3 * values["batch_l"] > 2 * values["influent_l_h"]:
        yield "cycle.sump_test", "needs a fill of 40 min at most; use dry_fault_d in its place"
    if values["floats"] == "frost_free" and "switch.high_high" not in settings:
        yield "cycle.floats", "frost_free needs [switch.high_high], to end a refill that goes wrong"
    if values["batch_l"] > values["tank_l"]:
        yield "cycle.batch_l", "must not be more than tank_l (%d L)" % values["tank_l"]


KIND = Kind(
    "Fill from the low float to the high one, then empty again.",
    (
        Number("batch_l", 1000, 1, 60000, "L", "The volume between the two floats", 0, 0),
        Number("tank_l", 15000, 1, 1000000, "L", "The volume at the high float"),
        Number("min_retention_h", 12, 0, 240, "h", "The shortest mean retention time", 1, 1),
        Number("influent_l_h", 1660, 1, 500000, "L/h", "Influent flow, until it has been timed"),
        Number("effluent_l_h", 2500, 1, 500000, "L/h", "Effluent flow, until it has been timed"),
        Number("fill_timeout_min", 90, 1, 1440, "min", "The longest pumping for one fill", 0, 2),
        Number("empty_timeout_min", 60, 1, 1440, "min", "The longest pumping to empty", 0, 3),
        Number("retries", 2, 0, 10, "", "Further tries after a fault, before the rests grow"),
        Number("retry_wait_min", 60, 1, 1440, "min", "The rest before such a try"),
        Choice("after_retries", ("go_on", "wait"), "Try for ever, or wait for an acknowledgement"),
        Number("drift_pct", 25, 5, 200, "%", "Warn when pumping takes this much more or less"),
        Number("dry_alarm_d", 7, 0, 365, "d", "Warn after a dry spell this long; 0 for never"),
        Number("dry_fault_d", 0, 0, 365, "d", "Make a dry spell this long a fault; 0 for never"),
        Choice("sump_test", ("off", "on"), "Check a sump float that stays low by a test stroke"),
        Choice("floats", ("may_freeze", "frost_free"), "With frost_free, it refills by itself"),
        Link("meter", "sensor", "The flow meter after the influent pump, if it is not at influent"),
    ),
    drives=("influent", "effluent"),
    base=120,
    check=_check,
)
