from rigfw import TYPE_CHECKING
from rigfw.settings.table import Kind, Link, Number

if TYPE_CHECKING:
    from rigfw.base.types import Section, Settings
    from rigfw.settings.table import Faults


def _check(section: str, values: "Section", settings: "Settings") -> "Faults":
    if not (values["every_l"] or values["every_min"]):
        yield section, "give every_l or every_min: how often it takes a sample"
    if values["every_l"] and not any(kind in settings for kind in ("cycle", "feed", "sequence")):
        yield section + ".every_l", "needs a [cycle], [feed] or [sequence] to count the water"
    if 0 < 600 * values["every_min"] < values["pulse_s"] + 10 * values["rest_s"]:
        yield section + ".every_min", "must be longer than pulse_s and rest_s together"


KIND = Kind(
    "A contact that triggers an autosampler, by volume or by time. With both, every_min is the "
    "longest wait between two samples.",
    (
        Link("output", "output", "The relay on its trigger input", required=True, drives=True),
        Number("every_l", 0, 0, 1000000, "L", "The water treated for each sample; 0 for by time"),
        Number("every_min", 0, 0, 10080, "min", "The time between samples; 0 for by volume"),
        Number("pulse_s", 1, 0.1, 600, "s", "How long the contact closes", 1),
        Number("rest_s", 50, 1, 3600, "s", "How long the autosampler takes over a sample"),
    ),
    most=2,
    check=_check,
)
