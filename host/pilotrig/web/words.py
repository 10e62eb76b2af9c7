"""Names, numbers and times as the pages write them."""

import math

from pilotrig.analysis.site import tank_number

NAMES = {
    "flow": "Flow",
    "temperature": "Temperature",
    "ph": "pH",
    "oxygen": "Oxygen",
    "no3_n": "Nitrate-N",
    "no2_n": "Nitrite-N",
    "nh4_n": "Ammonium-N",
    "nox_n": "Nitrate- and nitrite-N",
    "nh4_no2_n": "Ammonium- and nitrite-N",
    "total_n": "Total nitrogen",
    "inorganic_n": "Inorganic nitrogen",
    "po4_p": "Phosphate-P",
    "total_p": "Total phosphorus",
    "cod": "COD",
    "total_c": "Total carbon",
    "level": "Level",
    "power": "Power",
    "energy": "Energy",
}
SHORT = {
    "no3_n": "NO₃-N",
    "no2_n": "NO₂-N",
    "nh4_n": "NH₄-N",
    "po4_p": "PO₄-P",
    "oxygen": "O₂",
    "temperature": "T",
}
UNKNOWN = "–"


def parameter(name: str) -> str:
    return NAMES.get(name, name)


def short(name: str) -> str:
    return SHORT.get(name) or parameter(name)


def point(name: str) -> str:
    tank = tank_number(name)
    return f"Tank {tank}" if tank else name[:1].upper() + name[1:] or "No point given"


def figure(value: float | None, decimals: int | None = None) -> str:
    """To three significant digits, unless the decimals are given."""
    if value is None:
        return UNKNOWN
    if decimals is None:
        decimals = min(3, max(0, 2 - math.floor(math.log10(abs(value))))) if value else 0
    return f"{round(value, decimals) + 0.0:,.{decimals}f}".replace("-", "−")


def printable(text: str) -> str:
    """For a terminal, which people's text must not be able to steer."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def change(key: str, old: str, new: str) -> str:
    return f"{key}: {old or 'none'} → {new or 'none'}"


def level(thousandths: int) -> str:
    """How hard an output runs."""
    return {0: "off", 1000: "on"}.get(thousandths) or f"{thousandths / 10:.0f} %"
