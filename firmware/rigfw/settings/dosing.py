"""The settings that every kind of doser has. They take holding registers 0 to 4 of its section."""

from rigfw import TYPE_CHECKING
from rigfw.settings.sections import own_name
from rigfw.settings.table import Choice, Link, Number

if TYPE_CHECKING:
    from rigfw.base.types import Section, Settings
    from rigfw.settings.table import Faults

SUPPLIES = ("cycle", "feed", "sequence")

PUMP = (
    Choice("mode", ("load", "fixed", "off"), "Dose by the load, at a fixed rate, or not at all", 0),
    Number("fixed_ml_min", 0, 0, 600, "mL/min", "The mean rate in fixed mode", 2, 1),
    Number("daily_cap_l", None, 0.01, 600, "L", "The most in any 24 hours, in any mode", 2, 2),
    Number("pump_ml_min", None, 0.1, 6000, "mL/min", "What the pump delivers while it runs", 1, 3),
    Number("min_pulse_s", 1, 0.1, 60, "s", "The shortest pulse that the pump delivers truly", 1),
    Number("pulse_every_s", 180, 60, 1800, "s", "The usual time from one pulse to the next"),
    Number("drum_l", 0, 0, 6000, "L", "What a full drum holds; 0 not to keep count", 1),
    Number("drum_warn_pct", 15, 0, 90, "%", "Warn when this much is left"),
    Link("empty_switch", "switch", "A float in the drum"),
    Link("guard", "output", "A second relay in series, which cuts a welded one", drives=True),
)


def check_pump(section: str, values: "Section", settings: "Settings") -> "Faults":
    if not any(kind in settings for kind in SUPPLIES):
        yield section, "needs water to dose: add one of the sections " + ", ".join(SUPPLIES)
    if values["mode"] == "fixed" and not 0 < values["fixed_ml_min"] <= 10 * values["pump_ml_min"]:
        yield section + ".fixed_ml_min", "in fixed mode it takes more than 0, up to pump_ml_min"
    pump = settings.get("output." + own_name(section))
    if values["guard"] and pump and not pump["feedback"]:
        yield section + ".guard", "needs feedback on the pump's output, or nothing can prove it"
