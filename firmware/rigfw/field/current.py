"""A transmitter on a 4-20 mA loop."""

from rigfw.base.text import decimal
from rigfw.field.task import Wired

ZERO_UA, SPAN_UA = 4000, 16000
MIN_UA, MAX_UA = 3600, 21000  # at these and beyond, a transmitter reports failure (NAMUR NE 43)
MIN_STEP_UA = 2000  # between calibration points; over less, noise would set the slope
MIN_LEVEL_STEP_UA = 250  # a level is used between its two points, where the slope matters little


class Current(Wired):
    def measure(self) -> None:
        self.wait(self.every_ms)
        ua = self.hardware.read_current_ua(self.values["analog"])
        low, high = self.values["at_4ma"], self.values["at_20ma"]
        good = MIN_UA < ua < MAX_UA
        self.report(_interpolate(ua, ZERO_UA, low, SPAN_UA, high - low) if good else None)

    def describe(self) -> str:
        return _describe(self.hardware.read_current_ua(self.values["analog"]))


def calibrated(
    ua1: int, value1: int, ua2: int, value2: int, least_ua: int = MIN_STEP_UA
) -> dict[str, str]:
    """The settings that put the line through two points. Values are in thousandths."""
    if abs(check_in_range(ua2) - check_in_range(ua1)) < least_ua or value1 == value2:
        apart = decimal(least_ua, 3)
        raise ValueError("the two points are too close; take two %s mA or more apart" % apart)
    return {
        key: decimal(_interpolate(ua, ua1, value1, ua2 - ua1, value2 - value1), 3)
        for key, ua in (("at_4ma", ZERO_UA), ("at_20ma", ZERO_UA + SPAN_UA))
    }


def shifted(ua: int, value: int, span: int) -> dict[str, str]:
    """The settings that put a line of the known span through one point."""
    return {
        key: decimal(_interpolate(at_ua, ua, value, SPAN_UA, span), 3)
        for key, at_ua in (("at_4ma", ZERO_UA), ("at_20ma", ZERO_UA + SPAN_UA))
    }


def check_in_range(ua: int) -> int:
    if not MIN_UA < ua < MAX_UA:
        raise ValueError(_describe(ua) + "; repair that, then calibrate again")
    return ua


def _interpolate(ua: int, from_ua: int, from_value: int, run_ua: int, rise: int) -> int:
    return from_value + (2 * (ua - from_ua) * rise + run_ua) // (2 * run_ua)


def _describe(ua: int) -> str:
    current = decimal(ua // 10, 2) + " mA"
    if ua <= MIN_UA:
        return "the loop is broken: " + current
    return "the loop is shorted or over range: " + current if ua >= MAX_UA else current
