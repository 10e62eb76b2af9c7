"""How the host writes times for people. Each function takes a datetime, or Unix time for UTC."""

from datetime import UTC, datetime

Time = datetime | float | None


def utc_datetime(time: float) -> datetime:
    return datetime.fromtimestamp(round(time), UTC)


def _format(time: Time, pattern: str) -> str:
    if time is None:
        return "no date"
    return format(time if isinstance(time, datetime) else utc_datetime(time), pattern)


def format_month(time: Time) -> str:
    return _format(time, "%Y-%m")


def format_day(time: Time) -> str:
    return _format(time, "%Y-%m-%d")


def format_month_day(time: Time) -> str:
    return _format(time, "%m-%d")


def format_minute(time: Time) -> str:
    return _format(time, "%Y-%m-%d %H:%M")


def format_second(time: Time) -> str:
    return _format(time, "%Y-%m-%d %H:%M:%S")


def format_time_of_day(time: Time) -> str:
    return _format(time, "%H:%M")


def format_log_stamp(time: float) -> str:
    return _format(int(time), "%Y-%m-%dT%H:%M:%SZ")


def format_duration(seconds: float) -> str:
    """Rounded to one unit. `rigfw.base.text.duration` writes two, as the rig's console does."""
    for unit, size in (("days", 86_400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:,.0f} {unit}"
    return f"{max(0, seconds):.0f} s"
