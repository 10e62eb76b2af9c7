"""What the reader assumed and what it left out, each with its place in the file."""

import re
from collections.abc import Iterator
from typing import NamedTuple

MOST_SHOWN = 12  # runs of lines in one note
NO_VALUES = "cells with no value"


class Places:
    """A set of lines, rows or columns. A place is written as in "line 7"."""

    def __init__(self) -> None:
        self.noun = "line"
        self._marks = bytearray()

    def add(self, place: str) -> None:
        self.noun, _, digits = place.partition(" ")
        number = int(digits)
        if number >= len(self._marks):
            self._marks.extend(bytes(number + 1))
        self._marks[number] = 1

    def runs(self) -> list[tuple[int, int]]:
        return [(run.start(), run.end() - 1) for run in re.finditer(b"\1+", self._marks)]

    def __len__(self) -> int:
        return self._marks.count(1)

    def __str__(self) -> str:
        runs = self.runs()
        shown = [f"{a}" if a == b else f"{a}-{b}" for a, b in runs[:MOST_SHOWN]]
        more = sum(b - a + 1 for a, b in runs[MOST_SHOWN:])
        rest = f" and {more} more up to {runs[-1][1]}" if more else ""
        return f"{self.noun}{'s' * (len(self) > 1)} {', '.join(shown)}{rest}"


class LeftOut(NamedTuple):
    sheet: str
    reason: str
    unit: str  # of `runs`: line, row or column
    runs: list[tuple[int, int]]  # the first and the last of each


class Account:
    def __init__(self, notes: list[str] | None = None) -> None:
        self.notes = [] if notes is None else notes
        self.sheet = ""  # the one in hand
        self._mentions: dict[tuple[str, str], Places] = {}
        self._firsts: dict[tuple[str, str], str] = {}
        self._left_out: dict[tuple[str, str], Places] = {}

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def mention(self, text: str, place: str, example: str = "") -> None:
        """One note for all the places, which stand in it for {places}.

        If it has {first} instead, that becomes the first example and its place, and then the rest.
        """
        key = self.sheet, text
        if key not in self._mentions:
            self._mentions[key], self._firsts[key] = Places(), f"{example} in {place}"
            if "{first}" in text:
                return
        self._mentions[key].add(place)

    def leave_out(self, reason: str, place: str) -> None:
        key = self.sheet, reason
        if key not in self._left_out:
            self._left_out[key] = Places()
        self._left_out[key].add(place)

    def left_out(self) -> list[LeftOut]:
        return [LeftOut(*key, each.noun, each.runs()) for key, each in self._left_out.items()]

    def all_notes(self) -> list[str]:
        return list(dict.fromkeys([*self.notes, *self._with_places()]))

    def _with_places(self) -> Iterator[str]:
        for (sheet, text), places in self._mentions.items():
            first = self._firsts[sheet, text] + (f", then in {places}" if places else "")
            told = text.replace("{first}", first).replace("{places}", str(places))
            yield _of_sheet(sheet) + told
        for (sheet, reason), places in self._left_out.items():
            yield f"{_of_sheet(sheet)}left out {places}: {reason}"


def _of_sheet(sheet: str) -> str:
    return f"sheet {sheet!r}: " if sheet else ""
