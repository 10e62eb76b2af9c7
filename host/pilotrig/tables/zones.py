"""The path that `pilotrig.importing.zones` had in release 0.1."""

from pilotrig.importing.zones import IN_HEADER, day_range, iso, parse_zone, zone_of_flag

__all__ = ["IN_HEADER", "day_range", "iso", "parse_zone", "zone_of_flag"]
