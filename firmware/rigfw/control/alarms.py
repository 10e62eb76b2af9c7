"""The alarms of a running rig. One is listed while it is active or not yet acknowledged."""

from rigfw import TYPE_CHECKING

if TYPE_CHECKING:
    from collections.abc import Callable


class Alarm:
    is_fault = True
    halts = True  # while it stands, the water is not treated
    seen: int | None = None  # the figures of a check
    expected: int | None = None
    active = False
    acknowledged = True
    changes = 0  # rises and falls that the journal has not taken yet
    wanted = True
    shelved = False  # it stays inactive, whatever its cause does
    sibling: "Alarm | None" = None  # of the same name. A dict for each name would take more heap
    since_s: int | None = 0  # the uptime at which it rose; None until the rig has dated it

    def __init__(self, changed: "Callable[[], None]", name: str, subject: str) -> None:
        from rigfw.control.alarm_table import ALARMS, FAULT, TREATING_GOES_ON

        self._changed = changed
        self.code = ALARMS[name][0]
        self.name = name
        if ALARMS[name][1] != FAULT:
            self.is_fault = False
        if not self.is_fault or name in TREATING_GOES_ON:
            self.halts = False
        self.subject = subject

    def set(self, active: object) -> None:
        if (bool(active) and not self.shelved) != self.active:
            self.active = not self.active
            self.changes += 1
            if self.active:
                self.acknowledged, self.since_s = False, None
            self._changed()

    def note(self, seen: int, expected: int) -> None:
        self.seen, self.expected = seen, expected

    def shelve(self, shelved: bool) -> None:
        if shelved != self.shelved:
            self.shelved = shelved
            self.set(self.active)


class Alarms:
    def __init__(self) -> None:
        self.all: list[Alarm] = []
        self._by_name: dict[str, Alarm] = {}  # the newest; it leads to those of other subjects
        self._recount = self.recount  # bound once, for all alarms
        self.active = 0
        self.faults = 0  # of the active ones
        self.halting: Alarm | None = None  # the earliest active one that halts the treatment
        self.unacknowledged = 0
        self.ringing = False  # an active alarm has not been acknowledged: the relay is on
        self.changed = False  # for the journal, which resets it
        self.words = [0, 0, 0, 0]  # bit c % 16 of word c // 16 is set while code c is active

    def get(self, name: str, subject: str = "") -> Alarm:
        """Making one loads the table of alarms: do that at the start, or in `configure`."""
        alarm = newest = self._by_name.get(name)
        while alarm and alarm.subject != subject:
            alarm = alarm.sibling
        if alarm is None:
            alarm = self._by_name[name] = Alarm(self._recount, name, subject)
            if newest:
                alarm.sibling = newest
            self.all.append(alarm)
        alarm.wanted = True
        return alarm

    def listed(self) -> list[Alarm]:
        return [alarm for alarm in self.all if alarm.active or not alarm.acknowledged]

    def acknowledge(self) -> None:
        for alarm in self.all:
            alarm.acknowledged = True
        self.recount()

    def recount(self) -> None:
        self.active = self.faults = self.unacknowledged = 0
        self.ringing, self.changed = False, True
        if self.halting and not self.halting.active:
            self.halting = None
        words = self.words
        words[0] = words[1] = words[2] = words[3] = 0
        for alarm in self.all:
            self.unacknowledged += not alarm.acknowledged
            if alarm.active:
                self.active += 1
                self.faults += alarm.is_fault
                self.halting = self.halting or (alarm if alarm.halts else None)
                self.ringing = self.ringing or not alarm.acknowledged
                words[alarm.code >> 4] |= 1 << (alarm.code & 15)
