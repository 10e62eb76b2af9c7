from rigfw import TYPE_CHECKING
from rigfw.settings.sections import MAX_TANKS
from rigfw.settings.table import Choice, Kind, Link, Number

if TYPE_CHECKING:
    from rigfw.base.types import Section, Settings
    from rigfw.settings.table import Faults


def _check(section: str, values: "Section", settings: "Settings") -> "Faults":
    supply = settings.get("feed") or settings.get("sequence")
    if not supply:
        yield section, "needs a flow to follow: add a [feed] or a [sequence] section"
    elif values["ratio"] * supply["flow_l_h"] > 100 * values["pump_l_h"]:
        yield section + ".ratio", "times flow_l_h is more than its pump_l_h; lower either"
    if values["min_l_h"] > values["pump_l_h"]:
        yield section + ".min_l_h", "must not be more than pump_l_h"


KIND = Kind(
    "A pump that follows the inflow, such as the recycle.",
    (
        Link("output", "output", "The pump", required=True, drives=True),
        Number("ratio", 2, 0, 10, "", "Its flow, as a multiple of the inflow", 2, 0),
        Number("pump_l_h", None, 0.1, 65000, "L/h", "What it delivers flat out", 1),
        Number(
            "period_s", 300, 10, 3600, "s", "A pump on a relay runs its share of each such time"
        ),
        Link("cut_on", "switch", "A switch that cuts it back, such as one for snowmelt"),
        Number("cut_ratio", 1, 0, 10, "", "The highest ratio while that switch is active", 2, 1),
        Number("min_l_h", 0, 0, 6500, "L/h", "Its least flow, also while nothing is fed", 1, 2),
        Number("from_tank", 0, 0, MAX_TANKS, "", "For the drawing: its source; 0 for the last"),
        Number("to_tank", 1, 1, MAX_TANKS, "", "For the drawing: the tank that it fills"),
        Choice("draws", ("water", "sludge"), "For the drawing: sludge comes from a settler"),
    ),
    most=4,
    base=660,
    stride=10,
    check=_check,
)
