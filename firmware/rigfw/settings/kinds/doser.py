from rigfw import TYPE_CHECKING
from rigfw.settings.dosing import PUMP, check_pump
from rigfw.settings.sections import MAX_TANKS
from rigfw.settings.table import Kind, Link, Number

if TYPE_CHECKING:
    from rigfw.base.types import Section, Settings
    from rigfw.settings.table import Faults

BY_LOAD = ("load_mg_l", "load_g_mol", "molar_ratio", "stock_g_mol", "stock_pct")


def _check(section: str, values: "Section", settings: "Settings") -> "Faults":
    yield from check_pump(section, values, settings)
    other = values["not_with"]
    if other in ("influent", "effluent", "carbon", "phosphorus") or "doser." + other in settings:
        yield section + ".not_with", "takes neither a doser nor a pump that moves the water"
    if values["led_by"] and (values["sensor"] or values["molar_ratio"]):
        yield section + ".led_by", "leaves no use for sensor and molar_ratio; give it or them"
    elif values["mode"] == "load":
        way = "with led_by" if values["led_by"] else "to dose by the load"
        for key in ("led_ml_m3",) if values["led_by"] else BY_LOAD:
            if not values[key]:
                yield section + "." + key, "is needed %s, and must be more than 0" % way


KIND = Kind(
    "A dosing pump for any chemical, on the output of its own name. In load mode the water "
    "earns the dose by its load and a molar ratio, or by the output of a loop. "
    "One named waste draws sludge, and the report gives the sludge age by it.",
    PUMP
    + (
        Number("load_mg_l", 0, 0, 650, "mg/L", "What is to be removed, as the lab found it", 2, 5),
        Link("sensor", "sensor", "A probe for the same in mg/L, used while it is good"),
        Number("leave_mg_l", 0, 0, 650, "mg/L", "How much of it to leave in the water", 2, 6),
        Number("load_g_mol", 0, 0, 1000, "g/mol", "Its molar mass: 30.97 for P", 2),
        Number("molar_ratio", 0, 0, 20, "mol/mol", "Chemical dosed for what is removed", 2, 7),
        Number("stock_g_mol", 0, 0, 1000, "g/mol", "The chemical's molar mass", 2),
        Number("stock_pct", 0, 0, 100, "%", "The chemical in the stock, by mass", 2),
        Number("stock_kg_l", 1, 0.5, 2.5, "kg/L", "The density of the stock", 2),
        Link("led_by", "loop", "A loop that sets the dose instead, as pH does for alkali"),
        Number("led_ml_m3", 0, 0, 60000, "mL/m³", "The dose when that loop gives 100 %", 0, 8),
        Link("in_phase", "phase", "Keep the dose for this phase of the sequence"),
        Link("not_with", "output", "An output that it never runs with; the dose waits for it"),
        Number("tank", 0, 0, MAX_TANKS, "", "For the drawing: the tank that it works on"),
    ),
    most=4,
    drives=("*",),
    base=300,
    stride=30,
    check=_check,
)
