"""How much heap a rig needs, by the table in `needs`."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping
from typing import TYPE_CHECKING

from pilotrig.device.capacity import needs

if TYPE_CHECKING:
    from rigfw.base.types import Settings


def count_sections(settings: Settings) -> Counter[str]:
    """By kind. A sensor on the board's own terminals also counts as `wired`."""
    counts = Counter(section.partition(".")[0] for section in settings)
    for section, values in settings.items():
        if section.startswith("sensor.") and not values["address"]:
            counts["wired"] += 1
    return counts


def sections_kb(
    chip: int, settings: Settings, table: Mapping[str, tuple[float, float]] = needs.SECTION_KB
) -> float:
    """What the sections add to the firmware that every rig has."""
    counts = count_sections(settings)
    kb = sum(counts[kind] * each for kind, (_, each) in table.items())
    if chip == 2040:  # an RP2350 has all the code loaded in any case
        loaded = {*counts, *(needs.SHARES_CODE.get(kind) for kind in counts)}
        kb += sum(code for kind, (code, _) in table.items() if kind in loaded)
    return kb


def resting_kb(chip: int, settings: Settings) -> float:
    return needs.FIRMWARE_KB[chip] + sections_kb(chip, settings)


def least_kb(chip: int, settings: Settings) -> int:
    """The smallest heap on which the rig runs and serves a logger."""
    return math.ceil(resting_kb(chip, settings) + needs.LOGGER_KB)


def ample_kb(chip: int, settings: Settings) -> int:
    """The smallest on which its settings can be changed while it runs."""
    return math.ceil(resting_kb(chip, settings) + needs.CHANGE_KB)
