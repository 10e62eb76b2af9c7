"""Time zones, and ranges of days."""

import re
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import lru_cache
from zoneinfo import ZoneInfo, available_timezones

from pilotrig.errors import BadInput

EPOCH = datetime(1970, 1, 1)

# The short names that mean one thing the world over, with their hours east of UTC.
# fmt: off
_HOURS = {
    "Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "CET": 1, "MEZ": 1, "WEST": 1,
    "CEST": 2, "MESZ": 2, "EET": 2, "EEST": 3, "SAST": 2, "AWST": 8, "JST": 9, "KST": 9,
    "ACST": 9.5, "ACDT": 10.5, "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13,
    "ADT": -3, "EDT": -4, "EST": -5, "CDT": -5, "MDT": -6, "MST": -7, "PDT": -7, "PST": -8,
    "AKDT": -8, "AKST": -9, "HST": -10,
}
# fmt: on
# These mean several. Each has its likeliest region, and the name of its other season there.
AMBIGUOUS = {
    "CST": ("America/Chicago", "CDT"),
    "BST": ("Europe/London", "GMT"),
    "AST": ("America/Halifax", "ADT"),
    "IST": ("Asia/Kolkata", ""),
}
# A clock that follows summer time, by the names of its two seasons, and in words.
_REGIONS = {
    "Europe/London": ("GMT BST", "uk|british"),
    "Europe/Lisbon": ("WET WEST", "western european"),
    "Europe/Brussels": ("CET CEST", "central europe(an)?"),
    "Europe/Berlin": ("MEZ MESZ", "w europe|mitteleuropaische"),
    "Europe/Helsinki": ("EET EEST", "eastern european"),
    "America/Halifax": ("AST ADT", "atlantic"),
    "America/New_York": ("EST EDT", "(us )?eastern|et"),
    "America/Chicago": ("CST CDT", "(us )?central|ct"),
    "America/Denver": ("MST MDT", "(us )?mountain|mt"),
    "America/Los_Angeles": ("PST PDT", "(us )?pacific|pt"),
    "America/Anchorage": ("AKST AKDT", "alaskan?"),
    "Australia/Adelaide": ("ACST ACDT", "australian central"),
    "Australia/Sydney": ("AEST AEDT", "australian eastern"),
    "Pacific/Auckland": ("NZST NZDT", "new zealand"),
}
_SEASON = r"(?: (?:(standard|normal)|(daylight(?: savings?)?|summer|sommer))? ?(?:time|zeit))?"
_OFFSET = r"([-+])(\d\d?)(?::?([0-5]\d))?(?::00)?"  # +1, +01:00, +0100
_ANY_OFFSET = r"[ ._]?[-+−–]? ?\d\d?([:._]?\d\d?)?(:00)?"  # also one that has lost its sign
_SHORT_NAMES = "|".join(name for name in (*_HOURS, *AMBIGUOUS) if name not in ("Z", "WET", "WEST"))
_AREAS = "Africa|America|Asia|Atlantic|Australia|Canada|Etc|Europe|Indian|Pacific|(?-i:US)"
IN_HEADER = re.compile(
    rf"(?<![a-z])((UTC|GMT){_ANY_OFFSET}|(?<=[(\[ ])[-+]\d\d:?[03]0|"  # GMT-05:00, or (+01:00)
    rf"WET/WEST|({_SHORT_NAMES})( ?[/-] ?({_SHORT_NAMES}))?|"  # CET, or CET/CEST
    rf"({_AREAS})(/[a-z][\w+-]+)+)(?![a-z])",  # Europe/Oslo
    re.IGNORECASE,
)
_STATEMENT = re.compile(  # "Time zone: CET", or "Times are given in CET"
    r"(?:time ?zone|zeitzone|tijdzone|(?:time|utc|gmt) offset)\b[\s:=]+(?P<named>\S.*)|"
    r"\btimes?(?: ?stamps?)? (?:are |is )?(?:shown |given |reported )?(?:in )?(?P<within>.+)",
    re.IGNORECASE,
)


@lru_cache(maxsize=64)
def parse_zone(text: str) -> tzinfo | None:
    short = text.upper().replace(" ", "").replace("−", "-").replace("–", "-")
    if short in _HOURS:
        return timezone(timedelta(hours=_HOURS[short]))
    if found := re.fullmatch(f"(?:UTC|GMT)?{_OFFSET}", short):
        offset = timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
        if offset > timedelta(hours=14):
            return None
        return timezone(-offset if found[1] == "-" else offset)
    for region, (seasons, _) in _REGIONS.items():
        if set(re.split("[/-]", short)) == set(seasons.split()):
            return ZoneInfo(region)
    if "/" in text:
        for name in available_timezones():
            if name.upper() == short:
                return ZoneInfo(name)
    return None


def is_zone(text: str) -> bool:
    """Whether a cell can only be meant as a zone. A bare -5 cannot."""
    return bool(IN_HEADER.fullmatch(text) or re.fullmatch(r"[-+]\d\d:?[03]0", text))


def zone_stated_in(line: str) -> str:
    """The zone that a line outside the table gives for it, as in "Time zone: UTC+1"."""
    found = _STATEMENT.search(line)
    if found and found["named"]:
        return found["named"].strip()
    within = found and IN_HEADER.match(found["within"])
    return within[0] if within else ""


def zone_in_words(plain: str) -> tzinfo | None:
    """As in "eastern time". Standard time and daylight time are each one offset all year."""
    for region, (_, names) in _REGIONS.items():
        if found := re.fullmatch(f"(?:{names}){_SEASON}", plain):
            standard, summer = found.groups()[-2:]
            offsets = sorted(seasons_of(ZoneInfo(region)).values())
            return timezone(offsets[bool(summer)]) if standard or summer else ZoneInfo(region)
    return None


def regions() -> list[ZoneInfo]:
    """Some that have summer time: one for each pair of offsets."""
    return [ZoneInfo(name) for name in _REGIONS if name not in ("Europe/Lisbon", "Europe/Berlin")]


def seasons_of(zone: tzinfo) -> dict[str, timedelta]:
    """The offsets that a zone has in a year, by their short names."""
    moments = (datetime(2024, month, 1, tzinfo=zone) for month in (1, 7))
    return {moment.tzname() or "": moment.utcoffset() or timedelta() for moment in moments}


def zone_of_flag(text: str | None) -> tzinfo | None:
    zone = parse_zone(text) if text else None
    if text and zone is None:
        raise BadInput(f"--timezone: {text!r} is unknown; give one such as Europe/Oslo or +01:00")
    return zone


def day_range(
    first: str | None, last: str | None, zone: tzinfo = UTC
) -> tuple[int | None, int | None]:
    """--from and --to as Unix times: the first second in the range, and the first after it."""
    start = _bound("--from", first, zone, 0) if first else None
    end = _bound("--to", last, zone, 1) if last else None
    if start is not None and end is not None and start >= end:
        raise BadInput(f"--from {first} is not before --to {last}; swap them")
    return start, end


def _bound(flag: str, text: str, zone: tzinfo, past: int) -> int:
    try:
        if len(text) <= 10:
            moment = datetime.combine(date.fromisoformat(text), time.max if past else time.min)
        else:
            moment = datetime.fromisoformat(text)
        # The second is added last, as there is no day after 9999-12-31.
        return int(moment.replace(microsecond=0, tzinfo=moment.tzinfo or zone).timestamp()) + past
    except ValueError, OverflowError:
        raise BadInput(f"{flag}: {text!r} is no date; write it as 2024-10-01") from None


def iso(unix_s: int) -> str:
    return (EPOCH.replace(tzinfo=UTC) + timedelta(seconds=unix_s)).isoformat()
