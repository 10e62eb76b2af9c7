"""Records when each alarm rose, and keeps the list of alarms through a restart."""

from rigfw import TYPE_CHECKING

if TYPE_CHECKING:
    from rigfw.base.clock import Clock
    from rigfw.base.types import State
    from rigfw.control.alarms import Alarm, Alarms

PREFIX = "alarm "  # in the state: then the name and the subject
SAME_CAUSE_S = 600  # an alarm that is back so soon after a restart never went away


class AlarmMemory:
    def __init__(self, state: "State", clock: "Clock") -> None:
        """Takes its entries out of `state`."""
        self._clock = clock
        self._kept = {key: state.pop(key) for key in list(state) if key.startswith(PREFIX)}
        self._active_before: dict[Alarm, int] = {}

    def restore(self, alarms: "Alarms") -> None:
        """Call once the clock has been read."""
        now = self._clock.now()
        while self._kept:
            key, numbers = self._kept.popitem()
            since, active, acknowledged = numbers[:3]
            name, _, subject = key[len(PREFIX) :].partition(" ")
            alarm = alarms.get(name, subject)
            alarm.acknowledged = alarm.acknowledged and bool(acknowledged)
            since_s = min(0, since - now) if now and since else 0
            if not alarm.active:
                alarm.since_s = since_s
            if active:
                self._active_before[alarm] = since_s
        alarms.recount()

    def stamp(self, alarms: "Alarms") -> None:
        """Give a time to each alarm that has just risen."""
        uptime_s = self._clock.uptime_s
        if uptime_s > SAME_CAUSE_S:
            self._active_before.clear()
        for alarm in alarms.all:
            if alarm.since_s is None:
                alarm.since_s = self._active_before.pop(alarm, uptime_s)

    def save(self, alarms: "Alarms", state: "State") -> None:
        state.update(self._kept)
        self.stamp(alarms)
        for alarm in alarms.listed():
            since = self._clock.date_of(alarm.since_s or 0) or 0
            key = PREFIX + alarm.name + " " + alarm.subject
            state[key] = [since, int(alarm.active), int(alarm.acknowledged)]
