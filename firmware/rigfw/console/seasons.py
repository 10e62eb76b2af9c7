"""The `season` command: parks the rig for the summer, and checks it over for the next season."""

from rigfw import TYPE_CHECKING
from rigfw.base.jobs import MORE
from rigfw.base.text import decimal, did_you_mean
from rigfw.console.dates import now_text, stamp
from rigfw.console.shell import SOURCE, mode_of
from rigfw.control.outputs import AUTO

if TYPE_CHECKING:
    from collections.abc import Iterator

    from rigfw.console.terminal import Lines, Terminal
    from rigfw.orders import View

MAX_NAME_CHARS = 24
STATES = {
    "running": "The season is running. To park the rig for the summer, enter season end.",
    "ending": "The season has ended, and dosing has stopped. One more tankful of water uses up "
    "the carbon in the tank. Then, or after three days, the rig parks itself.",
    "parked": "The rig is parked: it takes in no water, and doses nothing.",
}


def season(term: "Terminal", what: str = "", name: str = "") -> "Lines":
    view = term.view
    if not view.controller.settings:
        raise ValueError("no settings are in use, so there is no season; see alarms")
    if what == "start":
        yield from _start(term, name)
        return
    if name or what not in ("", "end"):
        hint = "" if name else did_you_mean(what, ("start", "end"))
        raise ValueError("write season end, or season start and any name" + hint)
    if what:
        term.orders.end_season(SOURCE)
        yield MORE
    yield STATES[view.controller.season.state]
    if view.controller.season.ended:
        yield "The air goes on, so leave the power on and the rig in mode auto."
        yield "To treat water again, enter season start."


def _start(term: "Terminal", name: str) -> "Lines":
    clock = term.view.clock
    if len(name) > MAX_NAME_CHARS:
        raise ValueError("a season's name has %d characters at most" % MAX_NAME_CHARS)
    if not (name or clock.dated):
        raise ValueError("the clock is not set; set it with time, then start the season")
    name = name or stamp(clock.now() or 0)[:4]
    term.orders.start_season(name, clock.now() or 0, SOURCE)
    yield "Season %s has begun, and its counts start from zero." % name
    for passed, words in _checks(term.view):
        yield "%-7s\t%s" % ("ok" if passed else "TO DO", words)
    low = term.view.controller.switches.get("low")
    if low and low.active and "cycle" in term.view.settings:
        yield "The low float is down, so the rig may pump in a tankful. See that no float is stuck."
    yield "Pumps now start by themselves. Lock the main switch before you reach in."


def _checks(view: "View") -> "Iterator[tuple[bool, str]]":
    """What the rig can check by itself, and then what only a person can."""
    controller = view.controller
    auto = controller.mode == AUTO
    yield auto, "The mode is %s." % mode_of(view) + ("" if auto else " Enter mode auto.")
    yield view.clock.dated, "Compare the clock with your own: %s." % now_text(view.clock)
    active = [alarm.name for alarm in controller.alarms.all if alarm.active]
    yield not active, "See alarms: " + ", ".join(active) if active else "No alarm is active."
    for reading in controller.reading_list:
        state = "reads" if reading.good else "gives no good reading; see io"
        yield reading.good, "Sensor %s %s." % (reading.name, state)
    for doser in controller.dosers:
        left_ml = doser.drum_left_ml()
        if left_ml is not None:
            half_full = left_ml >= 50 * doser.values["drum_l"]
            stock = "The %s drum holds %s L." % (doser.name, decimal(left_ml // 100, 1))
            yield half_full, stock + ("" if half_full else " Fill it, then enter refill.")
        yield False, "Tubes stiffen at rest, so measure the pump: calibrate " + doser.name
    if "water" in view.settings:
        last = decimal(view.settings["water"]["nitrate_mg_l"], 2)
        yield False, "The dose is based on %s mg N/L. Enter a new result with nitrate." % last
    yield False, "Try each float, the stop switch and each pump: selftest"
