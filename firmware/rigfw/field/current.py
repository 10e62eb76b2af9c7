"""A transmitter on a 4-20 mA loop."""

from rigfw.base.text import decimal
from rigfw.field.task import Wired

ZERO_UA, SPAN_UA = 4000, 16000
LEAST_UA, MOST_UA = 3600, 21000  # at these and beyond, a transmitter reports failure (NAMUR NE 43)
LEAST_STEP_UA = 2000  # between calibration points; over less, noise would set the slope
LEAST_LEVEL_STEP_UA = 250  # a level is used between its two points, where the slope matters little


class Current(Wired):
    def measure(self) -> None:
        self.wait(self.every_ms)
        ua = self.hardware.read_current_ua(self.values["analog"])
        low, high = self.values["at_4ma"], self.values["at_20ma"]
        good = LEAST_UA < ua < MOST_UA
        self.report(_on_line(ua, ZERO_UA, low, SPAN_UA, high - low) if good else None)

    def describe(self) -> str:
        return _in_words(self.hardware.read_current_ua(self.values["analog"]))


def calibrated(
    ua1: int, value1: int, ua2: int, value2: int, least_ua: int = LEAST_STEP_UA
) -> dict[str, str]:
    """The settings that put the line through two points. Values are in thousandths."""
    if abs(sound(ua2) - sound(ua1)) < least_ua or value1 == value2:
        apart = decimal(least_ua, 3)
        raise ValueError("the two points are too close; take two %s mA or more apart" % apart)
    return {
        key: decimal(_on_line(ua, ua1, value1, ua2 - ua1, value2 - value1), 3)
        for key, ua in (("at_4ma", ZERO_UA), ("at_20ma", ZERO_UA + SPAN_UA))
    }


def shifted(ua: int, value: int, span: int) -> dict[str, str]:
    """The settings that put a line of the known span through one point."""
    return {
        key: decimal(_on_line(at_ua, ua, value, SPAN_UA, span), 3)
        for key, at_ua in (("at_4ma", ZERO_UA), ("at_20ma", ZERO_UA + SPAN_UA))
    }


def sound(ua: int) -> int:
    if not LEAST_UA < ua < MOST_UA:
        raise ValueError(_in_words(ua) + "; mend that, then calibrate again")
    return ua


def _on_line(ua: int, from_ua: int, from_value: int, run_ua: int, rise: int) -> int:
    return from_value + (2 * (ua - from_ua) * rise + run_ua) // (2 * run_ua)


def _in_words(ua: int) -> str:
    current = decimal(ua // 10, 2) + " mA"
    if ua <= LEAST_UA:
        return "the loop is broken: " + current
    return "the loop is shorted or over range: " + current if ua >= MOST_UA else current
