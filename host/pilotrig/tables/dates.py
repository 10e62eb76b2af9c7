"""The path that `pilotrig.importing.dates` had in release 0.1."""

from pilotrig.importing.dates import DAY_NUMBER, clock_text, is_clock, is_date, read_dates, to_unix

__all__ = ["DAY_NUMBER", "clock_text", "is_clock", "is_date", "read_dates", "to_unix"]
