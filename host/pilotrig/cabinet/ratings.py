"""The sizes of fuses, wires and the supply. They are a brief for an electrician, who has the
name plates and the local rules."""

from collections.abc import Sequence

MAINS_V = 230
WATTS_PER_VA = 0.6  # of a small single-phase motor: its power factor times its efficiency
MARGIN = 1.25  # at this, a start of six times the current stays under a C curve's five times
BREAKERS_A = (6, 10, 16)
FUSES_A = (1, 1.6, 2, 2.5, 3.15, 4, 5, 6.3)
SUPPLIES_W = (60, 120, 240)

# The most that each may draw at 24 V.
CONTACTOR_A = 0.25
INTERFACE_A = 0.025
LAMP_A = 0.125
CONTROLLER_A = 0.25
CALLERS_A = 0.5  # the gateway and the dialler together
PROBES_A = 0.5
LOOP_A = 0.025

MAINS_FEED = "2.5 mm²"
CONTROL = "0.75 mm² dark blue"
LOGIC = "0.25 mm² white"
BUS = "twisted pair"


def motor_a(watts: int) -> float:
    return watts / WATTS_PER_VA / MAINS_V


def smallest(sizes: Sequence[float], load: float) -> float | None:
    """The first size that carries the load with the margin."""
    return next((size for size in sizes if size >= MARGIN * load), None)


def motor_wire(breaker_a: float | None) -> str:
    return "1.5 mm²" if breaker_a and breaker_a <= 10 else MAINS_FEED
