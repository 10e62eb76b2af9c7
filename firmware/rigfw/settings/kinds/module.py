from rigfw import TYPE_CHECKING
from rigfw.base.text import did_you_mean
from rigfw.settings.modules import dosers, outputs_on, stopped_with
from rigfw.settings.sections import named, own_name
from rigfw.settings.table import Kind, Number, Setting

if TYPE_CHECKING:
    from rigfw.base.types import Section, Settings
    from rigfw.settings.table import Faults


def _needs_the_board(output: str, settings: "Settings") -> str:
    if output == "alarm":
        return "the alarm must ring when a module is lost"
    if output in dosers(settings):
        return "a dose is metered by running time, and a late stop would pass the daily cap"
    if output in ("influent", "effluent") and ("cycle" in settings or "sequence" in settings):
        return "a pump that works against a float must stop even when the bus fails"
    return ""


def _check(section: str, values: "Section", settings: "Settings") -> "Faults":
    name = own_name(section)
    users: dict[tuple[str, int], str] = {}
    for output in outputs_on(name, settings):
        where = "output." + output
        reason = _needs_the_board(output, settings)
        if reason:
            yield where + ".module", reason + "; wire it to the board"
        for key in ("relay", "analog"):
            terminal = key, settings[where][key]
            if terminal[1] and users.setdefault(terminal, output) != output:
                yield where + "." + key, "output %s has it already; use another" % users[terminal]
    if not users:
        yield section, 'no output is on it; give one module = "%s", or remove it' % name
    outputs = named(settings, "output")
    for output in stopped_with(name, settings) if values["stops"] else ():
        if output == "alarm":
            yield section + ".stops", _needs_the_board(output, settings) + "; leave it out"
        elif output not in outputs:
            yield section + ".stops", "there is no output " + output + did_you_mean(output, outputs)
    if values["zero"] >= values["full_scale"]:
        yield section + ".full_scale", "must be more than zero (%d)" % values["zero"]
    yield from _check_address(section, values["address"], settings)


def _check_address(section: str, address: int, settings: "Settings") -> "Faults":
    for other in sorted(settings):
        theirs = settings[other]
        # Source modbus may read the module's own inputs.
        probe = other.startswith("sensor.") and theirs["source"] != "modbus"
        earlier = other.startswith("module.") and other < section
        if (probe or earlier) and theirs["address"] == address:
            yield section + ".address", "%s has it already; give each device its own" % other


KIND = Kind(
    "Relays and analog outputs on the probe bus. Set the module's own fail-safe time-out to 10 s.",
    (
        Number("address", None, 1, 247, "", "Its unit address"),
        Setting("stops", "", "Outputs that stop with it, or none; else influent and dosers", 200),
        Number("first_coil", 0, 0, 65520, "", "The coil of relay 1, as sent"),
        Number("first_register", 0, 0, 65520, "", "The register of analog output 1, as sent"),
        Number("zero", 0, 0, 65535, "", "What such a register is set to for off"),
        Number("full_scale", 10000, 1, 65535, "", "What it is set to for full speed"),
    ),
    most=4,
    check=_check,
)
