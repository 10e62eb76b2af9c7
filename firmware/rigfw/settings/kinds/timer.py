from rigfw import TYPE_CHECKING
from rigfw.settings.table import Kind, Link, Number

if TYPE_CHECKING:
    from rigfw.base.types import Section, Settings
    from rigfw.settings.table import Faults


def _check(section: str, values: "Section", settings: "Settings") -> "Faults":
    if values["on_min"] > values["every_min"]:
        yield section + ".on_min", "must not be more than every_min"


KIND = Kind(
    "An output that is on for a while in every period, such as the air that mixes the tank.",
    (
        Link("output", "output", "What it switches", required=True, drives=True),
        Number("on_min", 5, 0, 1440, "min", "How long it is on", 1, 0),
        Number("every_min", 60, 0.5, 1440, "min", "The period", 1, 1),
        Link("end_on", "switch", "A switch that ends a burst early, such as an oxygen limit"),
        Number("floor_min_h", 5, 0, 60, "min/h", "The running that end_on cannot take away", 1),
    ),
    most=6,
    base=200,
    stride=10,
    check=_check,
)
