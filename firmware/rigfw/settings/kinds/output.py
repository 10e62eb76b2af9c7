from rigfw import TYPE_CHECKING
from rigfw.settings.sections import own_name
from rigfw.settings.table import Kind, Link, Number

if TYPE_CHECKING:
    from rigfw.base.types import Section, Settings
    from rigfw.settings.table import Faults


def _check(section: str, values: "Section", settings: "Settings") -> "Faults":
    name = own_name(section)
    if not (values["relay"] or values["analog"]):
        yield section, "give relay or analog: the terminal that it is wired to"
    if name in ("carbon", "phosphorus") and name not in settings:
        yield section, "needs a [%s] section, which holds its daily cap" % name


KIND = Kind(
    "A pump, blower or other load. The names influent, effluent and alarm carry the safety rules "
    "and the common alarm, and healthy is a dialler's contact. A doser's pump has its name.",
    (
        Number("relay", 0, 0, 16, "", "The relay, closed while it is on"),
        Number("analog", 0, 0, 16, "", "The analog output that sets its speed"),
        Link("module", "module", "The Modbus module that has the terminal, if not the board"),
        Number("min_off_s", 5, 0, 3600, "s", "The shortest rest between runs, and after a start"),
        Number("max_on_min", 0, 0, 10080, "min", "The longest run without a rest; 0 for any"),
        Number("watts", 0, 0, 50000, "W", "Its power, for the energy total"),
        Link("stop_on", "switch", "A further switch that keeps it off, in every mode"),
        Link("feedback", "switch", "A contact that is active while the load runs"),
        Number("feedback_s", 20, 1, 600, "s", "How long that contact may take to follow"),
        Number("sump_starts_per_h", 4, 1, 3600, "1/h", "The most restarts after a low sump"),
    ),
    most=24,
    check=_check,
)
