"""The quality mark of a measurement. Only a good value counts in sums, means and plots."""

from math import isclose
from typing import NamedTuple

GOOD = "good"
IMPOSSIBLE = "impossible"  # water cannot have it, or it is a logger's code for an error

ERROR_CODES = (6999, 7999, 9999, 99999, 999999)  # with either sign


class Limits(NamedTuple):
    """What water can have, in the stored unit. `low` leaves room for a probe's noise near zero."""

    low: float
    high: float
    factors: tuple[float, ...] = ()  # from other usual units, which disguise an error code


LIMITS = {
    "no3_n": Limits(-2, 5000, (14.007 / 62.004,)),
    "no2_n": Limits(-2, 5000, (14.007 / 46.005,)),
    "nh4_n": Limits(-2, 20_000, (14.007 / 18.039, 14.007 / 17.031)),
    "po4_p": Limits(-0.5, 5000, (30.974 / 94.971,)),
    "total_n": Limits(-2, 100_000),
    "cod": Limits(-10, 100_000),
    "total_c": Limits(-5, 100_000),
    "oxygen": Limits(-0.5, 60),
    "ph": Limits(0, 14),
    "temperature": Limits(-5, 50),
    "flow": Limits(-1, 1e8, (24, 86.4, 1.44)),  # m³/h, L/s and L/min
}


def quality_of(parameter: str, value: float | None) -> str:
    """The mark for a value in the stored unit."""
    if value is None:
        return GOOD
    limits = LIMITS.get(parameter)
    if limits is None:  # a conductivity or a counter may well be 7999
        return IMPOSSIBLE if -value in ERROR_CODES else GOOD
    if not limits.low <= value <= limits.high or value in ERROR_CODES:
        return IMPOSSIBLE
    disguised = value > 1000 and any(
        isclose(value, code * factor, rel_tol=1e-8)
        for factor in limits.factors
        for code in ERROR_CODES
    )
    return IMPOSSIBLE if disguised else GOOD
