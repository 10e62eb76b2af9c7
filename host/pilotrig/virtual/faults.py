"""Faults to rehearse on a virtual rig: planned at its start, or sent to it while it runs."""

import re
import time
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from pilotrig.errors import BadInput, Option
from rigfw.base.text import did_you_mean

CONTROLLER_FAULTS = ("controller:power_cut", "controller:crash", "controller:hang", "clock:dead")
UNIT_MS = {"s": 1000, "min": 60_000, "h": 3_600_000, "d": 86_400_000}
KNOWN_FILE = "faults.txt"
INBOX = "inbox"


@dataclass(frozen=True, order=True)
class FaultChange:
    at_ms: int
    cure: bool
    fault: str


def plan(specs: list[str], known: Collection[str]) -> list[FaultChange]:
    """Each spec is FAULT, FAULT@START or FAULT@START..END, in the rig's time from now."""
    changes = []
    for spec in specs:
        fault, _, when = spec.partition("@")
        check(fault, known)
        start, _, end = when.partition("..")
        changes.append(FaultChange(_ms(start or "0s"), False, fault))
        if end:
            changes.append(FaultChange(_ms(end), True, fault))
    return sorted(changes)


def check(fault: str, known: Collection[str]) -> None:
    if fault not in known:
        hint = did_you_mean(fault, known) or "."
        raise BadInput(f"there is no fault {fault!r}{hint} The faults are: {', '.join(known)}")


def _ms(text: str) -> int:
    found = re.fullmatch(r"(\d+(?:\.\d+)?)(s|min|h|d)", text)
    if not found:
        raise BadInput(f"cannot read the time {text!r}; write it like 90s, 30min, 2h or 1.5d")
    return round(float(found[1]) * UNIT_MS[found[2]])


def publish(state: Path, known: Collection[str]) -> None:
    (state / INBOX).mkdir(exist_ok=True)
    collect(state)  # whatever was sent while no rig ran
    (state / KNOWN_FILE).write_text("\n".join(known) + "\n", encoding="utf-8")


def published(state: Path) -> list[str]:
    try:
        return (state / KNOWN_FILE).read_text(encoding="utf-8").split()
    except OSError:
        raise BadInput(f"no virtual rig runs in {state}; check ", Option("state")) from None


def send(state: Path, fault: str, cure: bool) -> None:
    """The message is the name of an empty file, so it arrives whole or not at all."""
    check(fault, published(state))
    (state / INBOX / f"{time.time_ns()} {int(cure)} {fault.replace(':', ' ')}").touch()


def collect(state: Path) -> list[FaultChange]:
    changes = []
    for message in sorted((state / INBOX).glob("* [01] * *")):
        _, cure, fault = message.name.split(" ", 2)
        changes.append(FaultChange(0, cure == "1", fault.replace(" ", ":")))
        message.unlink()
    return changes
