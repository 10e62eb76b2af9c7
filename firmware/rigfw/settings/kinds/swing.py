from rigfw import TYPE_CHECKING
from rigfw.settings.table import Choice, Kind, Link, Number

if TYPE_CHECKING:
    from rigfw.base.types import Section, Settings
    from rigfw.settings.table import Faults


def _check(section: str, values: "Section", settings: "Settings") -> "Faults":
    if values["mode"] == "auto" and not (values["cold"] or values["ammonium"]):
        yield section + ".mode", "auto needs a switch to follow; give cold or ammonium"
    # A loop or a timer may share the air, so the table cannot see who else has it.
    air = values["air"]
    taken = ["alarm", "influent", "effluent", "carbon", "phosphorus"]
    for other, theirs in settings.items():
        kind, _, name = other.partition(".")
        if kind == "doser":
            taken.append(name)
        elif kind == "swing":
            taken += [theirs["mixer"], theirs["air"] if other < section else ""]
        elif kind == "phase":
            from rigfw.settings.kinds.phase import outputs_of

            taken += outputs_of(theirs)
            if values["mixer"] in outputs_of(theirs):
                yield section + ".mixer", "[%s] runs it already; use another output" % other
    if air in taken:
        yield section + ".air", "%s has another job already; use another output" % air


KIND = Kind(
    "A stage that is either aerated or mixed. If a loop or a timer switches its air, "
    "the stage only lets it run.",
    (
        Choice("mode", ("auto", "air", "mix"), "Follow the switches, or stay as set by hand", 0),
        Link("air", "output", "Its blower or air valve", required=True),
        Link("mixer", "output", "Its mixer", required=True, drives=True),
        Link("cold", "switch", "A threshold on the temperature that calls for air"),
        Link("ammonium", "switch", "A threshold on the ammonium that calls for air"),
        Number("delay_min", 60, 0, 2880, "min", "How long a change must last to swing it", 0, 1),
    ),
    most=2,
    base=700,
    stride=10,
    check=_check,
)
