"""The `watch` command. It scrolls and never redraws, to suit any terminal and a transcript."""

from rigfw import TYPE_CHECKING
from rigfw.base.jobs import WAIT
from rigfw.console.dates import time_of_day
from rigfw.console.shell import mode_of
from rigfw.console.status import alarm_text, level_text, values_text
from rigfw.control.block import PHASES

if TYPE_CHECKING:
    from collections.abc import Iterator

    from rigfw.base.clock import Clock
    from rigfw.console.terminal import Lines, Terminal
    from rigfw.orders import View

MAX_WATCH_S = 2 * 3600  # a whole batch, with time to spare
VALUES_EVERY_S = 10


def watch(term: "Terminal") -> "Lines":
    clock, controller = term.view.clock, term.view.controller
    yield "Each change shows here. Press any key to stop."
    seen: dict[object, object] = {}
    began_s = values_s = term.seconds
    stepped = None
    while not term.keys and term.seconds - began_s < MAX_WATCH_S:
        step = clock.uptime_s, clock.ms, controller.relays
        if step != stepped:  # nothing changes between two steps of control
            stepped = step
            for change in _changes(term.view, seen):
                yield _timed(clock, change)
        if term.seconds >= values_s:
            values_s = term.seconds + VALUES_EVERY_S
            shown = [c for c in controller.channels if c.name in controller.readings]
            if shown:
                yield _timed(clock, values_text(shown))
        yield WAIT
    # The first letter of the next command is kept; a key pressed only to stop is not.
    if term.keys[:1] in b"qQxX \r\n":
        term.keys = term.keys[1:]


def _changes(view: "View", seen: dict[object, object]) -> "Iterator[str]":
    """At first, that is everything that is on or active."""

    def changed(thing: object, state: object) -> bool:
        was, seen[thing] = seen.get(thing, False), state
        return was != state

    controller = view.controller
    for switch in controller.switch_list:
        if changed(switch, switch.active):
            yield "switch %s %s" % (switch.name, "ACTIVE" if switch.active else "released")
    if changed(view, (controller.mode, controller.supply.phase)):
        yield "mode %s, %s" % (mode_of(view), PHASES[controller.supply.phase])
    for output in controller.decide_order:
        if changed(output, output.level > 0):
            yield "%s %s: %s" % (output.name, level_text(output), output.reason)
    for alarm in controller.alarms.all:
        if (alarm.active or alarm in seen) and changed(alarm, alarm.active):
            yield alarm_text(alarm).replace("\t", "")


def _timed(clock: "Clock", text: str) -> str:
    return "%s  \t%s" % (time_of_day(clock.now() or clock.uptime_s), text)
