"""The path that `pilotrig.importing.numbers` had in release 0.1."""

from pilotrig.importing.numbers import Result, decimal_marks, is_missing, is_result, parse_result

__all__ = ["Result", "decimal_marks", "is_missing", "is_result", "parse_result"]
