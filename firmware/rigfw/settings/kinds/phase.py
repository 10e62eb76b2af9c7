from rigfw import TYPE_CHECKING
from rigfw.base.text import did_you_mean
from rigfw.settings.sections import named
from rigfw.settings.table import Choice, Kind, Link, Number, Setting

if TYPE_CHECKING:
    from rigfw.base.types import Section, Settings
    from rigfw.settings.table import Faults


def outputs_of(phase: "Section") -> list[str]:
    names: list[str] = phase["runs"].replace(",", " ").split()
    return names


def _check(section: str, values: "Section", settings: "Settings") -> "Faults":
    if "sequence" not in settings:
        yield section, "needs a [sequence] section to run it"
    for name in named(settings, "phase"):
        if "phase." + name < section and settings["phase." + name]["order"] == values["order"]:
            yield section + ".order", "phase %s has this number already; use another" % name
    key, names = section + ".runs", outputs_of(values)
    for name in names:
        if "output." + name not in settings:
            hint = did_you_mean(name, named(settings, "output"))
            yield key, "needs [output.%s], which is not there%s" % (name[:16], hint)
        elif name in ("alarm", "carbon", "phosphorus") or "doser." + name in settings:
            yield key, "%s follows rules of its own; leave it out" % name
    if "influent" in names and "effluent" in names:
        yield key, "influent and effluent never run together; give each its own phase"


KIND = Kind(
    "One phase of the [sequence]. An output that any phase names is off in all the others. "
    "If a loop or a timer switches it, the phase only lets it run.",
    (
        Number("order", None, 1, 99, "", "Its place in the sequence"),
        Setting("runs", "", "The outputs that run, separated by commas", 100),
        Number("time_min", None, 1, 10080, "min", "Its length; with end_on, its time-out", 0, 0),
        Link("end_on", "switch", "A float, or a threshold on a sensor, that ends it"),
        Choice("at_timeout", ("warn", "go_on"), "Whether to warn when end_on has not come in time"),
    ),
    most=16,
    base=720,
    stride=10,
    check=_check,
)
