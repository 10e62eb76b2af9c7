"""The `time` command, and a calendar: MicroPython's own has an epoch that differs between ports."""

from rigfw import TYPE_CHECKING
from rigfw.base.text import duration
from rigfw.console.shell import SOURCE

if TYPE_CHECKING:
    from rigfw.base.clock import Clock
    from rigfw.console.terminal import Lines, Terminal

DAY_S = 86400
DAYS_BEFORE = (0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334)  # each month
TIME_FORMAT_HINT = (
    "write the time as 2026-10-22 14:30 for UTC, or add your zone: 2026-10-22 14:30 +2"
)


def time(term: "Terminal", when: str = "") -> "Lines":
    if when:
        old, new = term.view.clock.now(), _parse(when)
        term.orders.set_time(new, SOURCE)
        if old and abs(new - old) > 1:
            way = "forward" if new > old else "back"
            yield "Moved the clock %s by %s." % (way, duration(abs(new - old)))
    yield now_text(term.view.clock)
    if not term.view.clock.dated:
        yield "To set it, " + TIME_FORMAT_HINT


def now_text(clock: "Clock") -> str:
    now = clock.now()
    return "clock not set" if now is None else stamp(now) + " UTC"


def stamp(unix_time: int) -> str:
    days, seconds = divmod(unix_time, DAY_S)
    year, month = 1970 + (4 * days + 2) // 1461, 12
    while _days(year, month) > days:
        month -= 1
    date = "%d-%02d-%02d " % (year, month, days - _days(year, month) + 1)
    return date + time_of_day(seconds)


def time_of_day(seconds: int) -> str:
    return "%02d:%02d:%02d" % (seconds // 3600 % 24, seconds // 60 % 60, seconds % 60)


def _days(year: int, month: int) -> int:
    """From 1970 to the first of that month. Up to 2099, every fourth year is a leap year."""
    return 365 * (year - 1970) + (year - 1969 + (month > 2)) // 4 + DAYS_BEFORE[month - 1]


def _parse(when: str) -> int:
    text = when.replace("utc", "").replace("t", " ").replace("z", "").replace("/", "-")
    date, _, rest = text.strip().partition(" ")
    clock, sign, zone = rest.replace(".", ":").partition("-" if "-" in rest else "+")
    try:
        year, month, day = [int(part, 10) for part in date.split("-")]
        numbers = [int(part, 10) for part in clock.split(":")]
        hour, minute, second = numbers + [0] * (len(numbers) == 2)
        zone_h, zone_min = [int(part, 10) for part in ((zone or "0") + ":0").split(":")[:2]]
    except ValueError:
        raise ValueError(TIME_FORMAT_HINT)
    if year < 100 or not (1 <= month <= 12 and 0 <= zone_h <= 14 and 0 <= zone_min < 60):
        raise ValueError(TIME_FORMAT_HINT)
    local = (_days(year, month) + day - 1) * DAY_S + 3600 * hour + 60 * minute + second
    meant = "%d-%02d-%02d %02d:%02d:%02d" % (year, month, day, hour, minute, second)
    if 1970 < year < 2100 and stamp(local) != meant:
        raise ValueError("there is no such date or time as " + meant)
    return local + (3600 * zone_h + 60 * zone_min) * (1 if sign == "-" else -1)
