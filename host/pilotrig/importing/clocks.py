"""Which zone a table's times are in. The file overrides --timezone."""

import re
from collections.abc import Sequence
from datetime import UTC, timezone, tzinfo
from zoneinfo import ZoneInfo

from pilotrig.errors import BadInput
from pilotrig.importing import zones
from pilotrig.importing.account import Account
from pilotrig.importing.instruments import Instrument
from pilotrig.importing.seasons import Jump
from pilotrig.importing.words import words
from pilotrig.importing.zones import AMBIGUOUS, IN_HEADER, parse_zone, seasons_of

_WINDOWS_ZONE = re.compile(r"\(((?:UTC|GMT)[-+\d:]*)\)")  # (UTC-06:00) Central Time


class Clocks:
    def __init__(self, flag: tzinfo | None, instrument: Instrument, account: Account) -> None:
        self.flag, self._instrument, self._account = flag, instrument, account

    def named(self, name: str, place: str, others: set[str], jumps: Sequence[Jump] = ()) -> tzinfo:
        """The zone that a file names in `place`. `others` are the names that it has elsewhere."""
        text = self._instrument.zone(name)
        text = re.sub(r"^(?=\d)", "+", re.sub(r"[.,]0+$", "", text))  # hours, as a number
        zone = parse_zone(text) or zones.zone_in_words(words(text)) or self._windows_zone(text)
        if zone is None and text.upper() in AMBIGUOUS:
            zone = self._ambiguous(text.upper(), place, others)
        if zone is None and (found := IN_HEADER.search(text)):
            zone = parse_zone(found[0])
        if zone is None and self.flag is None:
            raise BadInput(
                f"{place}: the zone {name!r} is not one that pilotrig knows; "
                "give it as in --timezone Europe/Oslo, or as an offset such as +01:00"
            )
        if isinstance(zone, timezone) and not isinstance(self.flag, timezone):
            zone = self._check_summer_time(zone, f"{place} says {name!r}", jumps)
        if zone and self.flag and seasons_of(zone) != seasons_of(self.flag):
            self._account.note("the zone that the file states outranks --timezone")
        return zone or self.flag or UTC

    def unnamed(self, jumps: Sequence[Jump]) -> tzinfo:
        """The zone of a file that names none."""
        zone = self.flag or UTC
        hint = "" if self.flag else "; for local time, give --timezone"
        self._account.note(f"times are read as {zone}{hint}")
        seasonal = (jump for jump in jumps if any(map(jump.is_explained_by, zones.regions())))
        if isinstance(zone, timezone) and (jump := next(seasonal, None)):
            self._account.note(f"{jump}; if so, name its region with --timezone, and --replace")
        return zone

    def _check_summer_time(self, stated: timezone, source: str, jumps: Sequence[Jump]) -> tzinfo:
        """Some programs write local time, under the offset of the day of the download."""
        fitting = {
            zone: jump
            for zone in filter(None, (self.flag, *zones.regions()))
            if stated.utcoffset(None) in seasons_of(zone).values()
            for jump in reversed(jumps)
            if jump.is_explained_by(zone)
        }
        if self.flag and self.flag in fitting:
            return self.flag
        if not fitting:
            return stated
        raise BadInput(
            f"{source}, but {next(iter(fitting.values()))}; if it did, name its region, as in "
            f"{' or '.join(f'--timezone {zone}' for zone in fitting)}, "
            f"and if not, give --timezone {stated}"
        )

    def _windows_zone(self, text: str) -> tzinfo | None:
        """Windows names a zone by the winter's offset, whatever the clock then did."""
        found = _WINDOWS_ZONE.match(text)
        zone = parse_zone(found[1]) if found else None
        if not found or not zone or found[1] == "UTC":
            return zone
        if self.flag and min(seasons_of(self.flag).values()) == zone.utcoffset(None):
            return self.flag
        self._account.note(
            f"the zone {text!r} is taken as one offset all year; if the clock followed summer "
            "time, name its region with --timezone"
        )
        return zone

    def _ambiguous(self, name: str, place: str, others: set[str]) -> tzinfo:
        region, other_season = AMBIGUOUS[name]
        if other_season in others - {""}:
            return timezone(seasons_of(ZoneInfo(region))[name])
        seasons = seasons_of(self.flag) if self.flag else {}
        if name in seasons:
            return timezone(seasons[name])
        if isinstance(self.flag, timezone):
            return self.flag
        raise BadInput(
            f"{place}: several zones are called {name}; say which, as in --timezone {region}, "
            "or give its offset"
        )
