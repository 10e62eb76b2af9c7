from rigfw import TYPE_CHECKING
from rigfw.settings.table import Choice, Kind, Link, Number

if TYPE_CHECKING:
    from rigfw.base.types import Section, Settings
    from rigfw.settings.table import Faults


def _check(section: str, values: "Section", settings: "Settings") -> "Faults":
    if bool(values["input"]) == bool(values["sensor"]):
        yield section, "give either input (a terminal) or sensor (with trips and threshold)"


KIND = Kind(
    "A contact, or a threshold on a sensor. It is active while what it is named for is true. "
    "The names low, high, high_high, sump_low, stop and frost carry the safety rules, and ack is "
    "a button that acknowledges the alarms.",
    (
        Number("input", 0, 0, 16, "", "The input terminal"),
        Choice("contact", ("nc", "no"), "nc opens when active, so a cut wire stops the pump"),
        Number("debounce_ms", 1000, 10, 10000, "ms", "How long a change must last to count"),
        Link("sensor", "sensor", "The sensor that stands in for a contact"),
        Choice("trips", ("above", "below"), "On which side of the threshold it is active"),
        Number("threshold", 0, -500000, 500000, "", "In the sensor's unit", 3),
        Number("band", 0, 0, 500000, "", "How far back the value must come to release it", 3),
        Choice("when_bad", ("active", "inactive"), "Its state while the sensor is bad"),
    ),
    most=15,
    check=_check,
)
