"""The defaults of a [sensor]: the units of the quantities, and the probes' registers."""

from rigfw import TYPE_CHECKING

if TYPE_CHECKING:
    from rigfw.base.types import Section

NO_LIMIT = 1_000_000  # min and max at their defaults, where the quantity's own range applies

# (measures, unit, default min, default max). A good probe in clean water may read a little under 0.
QUANTITIES = (
    ("no3_n", "mg N/L", -1, 1000),
    ("no2_n", "mg N/L", -1, 1000),
    ("nh4_n", "mg N/L", -1, 3000),
    ("po4_p", "mg P/L", -1, 500),
    ("oxygen", "mg/L", -1, 25),
    ("ph", "", 1, 13),
    ("temperature", "°C", -40, 80),
    ("level", "L", -NO_LIMIT, NO_LIMIT),
    ("flow", "L/h", -NO_LIMIT, NO_LIMIT),
    ("power", "W", -NO_LIMIT, NO_LIMIT),
    ("energy", "kWh", 0, NO_LIMIT),
    ("other", "", -NO_LIMIT, NO_LIMIT),
)

# (source, measures, function, first register asked for, how many, the value's register, byte
# order, whether a published frame confirms it). All of these values are float32.
PRESETS = (
    ("y504", "oxygen", 3, 0x2600, 6, 0x2604, "dcba", False),
    ("y504", "temperature", 3, 0x2600, 4, 0x2600, "dcba", True),
    ("y504", "other", 3, 0x2600, 4, 0x2602, "dcba", True),  # saturation
    ("y532", "ph", 3, 0x2800, 2, 0x2800, "dcba", True),
    ("y560", "nh4_n", 3, 0x2800, 6, 0x2800, "dcba", True),
    ("econ", "no3_n", 3, 1000, 2, 1000, "abcd", False),
    ("econ", "other", 3, 1004, 2, 1004, "abcd", False),  # the quality index
    ("sdm120", "power", 4, 0x0C, 2, 0x0C, "abcd", False),
    ("sdm120", "energy", 4, 0x48, 2, 0x48, "abcd", False),
    ("sdm120", "other", 4, 0, 2, 0, "abcd", True),  # volts
)
PROBES = ("modbus", "y504", "y532", "y560", "econ", "spectrolyser", "sdm120")  # on the probe bus


def completed(values: "Section") -> "Section":
    """A checked [sensor] with the unit and the range that it leaves to `measures`."""
    whole = dict(values)
    for measures, unit, low, high in QUANTITIES:
        if measures == values["measures"]:
            whole["unit"] = unit or values["unit"]
            if values["min"] == -1000 * NO_LIMIT:
                whole["min"] = 1000 * low
            if values["max"] == 1000 * NO_LIMIT:
                whole["max"] = 1000 * high
    return whole


def described(values: "Section") -> "Section":
    """A probe as source "modbus" would describe it, and the `first` and `count` of its request."""
    probe = dict(values)
    source = values["source"]
    if source == "spectrolyser":
        status = 120 + 8 * values["parameter"]
        probe.update(function=4, register=status + 2, status_register=status, status_mask=0x8000)
    elif source == "econ" and values["measures"] == "no3_n":
        probe.update(trigger_register=1, trigger_value=0x0101, wait_s=30)
    probe.update(first=probe["register"], count=1 if values["type"].endswith("16") else 2)
    for name, measures, function, first, count, register, order, _ in PRESETS:
        if name == source and measures == values["measures"]:
            probe.update(
                function=function, first=first, count=count, register=register, order=order
            )
    return probe
