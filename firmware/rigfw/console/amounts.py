"""Numbers as people type them: with a decimal comma, and with or without a unit."""

from rigfw.base.text import decimal

MILLION = 1_000_000

# (what it measures, its size, its spellings)
UNITS = (
    ("time", 1, "ms"),
    ("time", 1000, "s sec secs second seconds"),
    ("time", 60_000, "min m mins minute minutes"),
    ("time", 3_600_000, "h hr hour hours"),
    ("time", 86_400_000, "d day days"),
    ("volume", 1, "ml"),
    ("volume", 1000, "l litre litres liter liters"),
    ("volume", MILLION, "m3"),
    ("mass", 10, "ug µg μg"),
    ("mass", 10_000, "mg mgn mgp"),
    ("mass", 10_000_000, "g"),
    ("length", 1, "mm"),
    ("length", 10, "cm"),
    ("length", 1000, "m metre metres meter meters"),
    ("power", 1, "w"),
    ("power", 1000, "kw"),
)
N_IN_NITRATE = 2259  # of 10,000


def millionths(text: str, unit: str) -> int:
    """What `text` amounts to in `unit`, times a million. ValueError says how to write it."""
    end = _end_of_number(text)
    typed = text[:end].replace(" ", "")
    whole, _, part = typed[typed[:1] in "-+" :].replace(",", ".").partition(".")
    if not (whole + part).isdigit():
        raise ValueError("'%s' is not a number" % text[:20] + (" of " + unit if unit else ""))
    # A thousandfold mistake in a batch or a dose is worth a second question.
    if len(part) == 3 and 0 < int("0" + whole, 10) < 1000 and ("," in typed or part[2] == "0"):
        either = typed, whole + part, decimal(int(whole + part, 10), 3)
        raise ValueError("%s can be read in two ways; write %s or %s" % either)
    above, below = _ratio(text[end:], unit)
    above *= int(whole + part, 10) * MILLION
    below *= 10 ** len(part)
    size: int = (above + below // 2) // below
    return -size if typed[0] == "-" else size


def in_unit(text: str, unit: str, decimals: int = 6) -> str:
    """The same as a plain decimal, which a setting can take.

    A change of unit seldom comes out even, so it is rounded to `decimals`, by 1 % at most.
    """
    exact, step = millionths(text, unit), 10 ** (6 - decimals)
    rounded = (exact + step // 2) // step * step
    converted = exact != millionths(text[: _end_of_number(text)], unit)
    return decimal(rounded if converted and 100 * abs(rounded - exact) <= abs(exact) else exact, 6)


def _end_of_number(text: str) -> int:
    end = len(text) - len(text.lstrip("+- "))
    while end < min(len(text), 20) and text[end] in "0123456789.,":
        end += 1
    return end


def _ratio(typed: str, unit: str) -> tuple[int, int]:
    given, wanted = _normalized(typed), _normalized(unit)
    if given in ("", wanted):
        return 1, 1
    if wanted == "mgn/l":
        basis = given.replace("mg", "").replace("/l", "").replace("as", "")
        if basis in ("n", "no3"):
            return (1, 1) if basis == "n" else (N_IN_NITRATE, 10_000)
    given_top, _, given_per = given.partition("/")
    wanted_top, _, wanted_per = wanted.partition("/")
    top, per = _sizes(given_top, wanted_top), _sizes(given_per, wanted_per)
    if not (top and per):
        hint = "give it in " + unit if unit else "give a plain number"
        raise ValueError("the unit '%s' does not fit here; %s" % (typed.strip()[:20], hint))
    return top[0] * per[1], top[1] * per[0]


def _normalized(unit: str) -> str:
    unit = unit.lower().replace(" ", "").replace("°", "").replace("³", "3").replace("²", "2")
    return unit.replace("no3-n", "n").replace("ppm", "mg/l").replace("ppb", "ug/l")


def _sizes(given: str, wanted: str) -> tuple[int, int] | None:
    """Of two words that measure the same. An m is a minute or a metre, as the other word tells."""
    for measures, size, spellings in UNITS:
        if given in spellings.split():
            for other in UNITS:
                if other[0] == measures and wanted in other[2].split():
                    return size, other[1]
    return (1, 1) if given == wanted else None
