from rigfw import TYPE_CHECKING
from rigfw.settings.table import Choice, Kind, Number

if TYPE_CHECKING:
    from rigfw.base.types import Section, Settings
    from rigfw.settings.table import Faults

OTHER_BAUDS = ("1200", "2400", "4800", "38400", "57600", "115200")


def _check(section: str, values: "Section", settings: "Settings") -> "Faults":
    for port in ("", "probe_"):
        if values[port + "stop_bits"] == 2 and values[port + "parity"] != "none":
            yield "modbus.%sstop_bits" % port, "must be 1, unless %sparity is none" % port


KIND = Kind(
    "The two RS-485 ports: the first serves the host, the second polls probes.",
    (
        Number("unit", 1, 1, 247, "", "This rig's address"),
        Choice("baud", ("19200", "9600") + OTHER_BAUDS, "Speed of the first port"),
        Choice("parity", ("even", "odd", "none"), "Parity of the first port"),
        Number("stop_bits", 1, 1, 2, "", "Its stop bits; Modbus asks for 2 with no parity"),
        Choice("probe_baud", ("9600", "19200") + OTHER_BAUDS, "Speed of the probe port"),
        Choice("probe_parity", ("none", "even", "odd"), "Parity of the probe port"),
        Number("probe_stop_bits", 1, 1, 2, "", "Stop bits of the probe port"),
        Choice(
            "remote_writes",
            ("all", "settings", "none"),
            "What may be written over RS-485; only the console can change this",
            console_only=True,
        ),
    ),
    check=_check,
)
