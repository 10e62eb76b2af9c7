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
    ("mass", 10_000, "mg mgn mgp"),
    ("mass", 10_000_000, "g"),
    ("power", 1, "w"),
    ("power", 1000, "kw"),
)
N_IN_NITRATE = 2259  # of 10,000


def millionths(text: str, unit: str) -> int:
    """What `text` amounts to in `unit`, times a million. ValueError says how to write it."""
    end = 0
    while end < min(len(text), 20) and text[end] in ("-+" if not end else "") + "0123456789.,":
        end += 1
    typed = text[:end]
    whole, _, part = typed.lstrip("-+").replace(",", ".").partition(".")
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


def in_unit(text: str, unit: str) -> str:
    """The same as a plain decimal, which a setting can take."""
    return decimal(millionths(text, unit), 6)


def _ratio(typed: str, unit: str) -> tuple[int, int]:
    given, wanted = _spelt(typed), _spelt(unit)
    if given in ("", wanted):
        return 1, 1
    if wanted == "mgn/l":
        basis = given.replace("mg", "").replace("/l", "").replace("as", "")
        if basis in ("n", "no3"):
            return (1, 1) if basis == "n" else (N_IN_NITRATE, 10_000)
    given_top, _, given_per = given.partition("/")
    wanted_top, _, wanted_per = wanted.partition("/")
    found = [_look_up(word) for word in (given_top, wanted_top, given_per, wanted_per)]
    if found[0][0] != found[1][0] or found[2][0] != found[3][0]:
        cure = "give it in " + unit if unit else "give a plain number"
        raise ValueError("'%s' does not fit here; %s" % (typed.strip()[:20], cure))
    return found[0][1] * found[3][1], found[1][1] * found[2][1]


def _spelt(unit: str) -> str:
    return unit.lower().replace(" ", "").replace("°", "").replace("³", "3").replace("no3-n", "n")


def _look_up(word: str) -> tuple[str, int]:
    for measures, size, spellings in UNITS:
        if word in spellings.split():
            return measures, size
    return "?" + word, 1
