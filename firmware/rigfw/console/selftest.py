"""The `selftest` command: someone moves each switch and watches each output, and it is noted."""

from rigfw import TYPE_CHECKING
from rigfw.base.text import did_you_mean
from rigfw.console.dialog import Dialog
from rigfw.console.status import sensor_text, terminal_of

if TYPE_CHECKING:
    from rigfw.console.dialog import Step
    from rigfw.console.terminal import Lines, Terminal
    from rigfw.control.outputs import Output
    from rigfw.control.switches import Switch

RUN_MS = 3000
PASSED, FAILED, SKIPPED = "passed", "FAILED", "not tested"
# What someone should see at a switch that is not active, and at one that is.
MEANINGS = {
    "low": ("the float is up", "the float hangs down"),
    "high": ("the float hangs down", "the float is up"),
    "high_high": ("the float hangs down", "the float is up"),
    "sump_low": ("the float is up", "the float hangs down"),
    "stop": ("it is released", "it is pressed"),
    "ack": ("it is released", "it is pressed"),
}


def selftest(term: "Terminal", name: str = "") -> "Lines":
    controller = term.view.controller
    # A feedback contact is tested with its output.
    fed_back = [output.values["feedback"] for output in controller.output_list]
    contacts = [
        s.name for s in controller.switch_list if s.values["input"] and s.name not in fed_back
    ]
    known = (
        contacts
        + [name for name in controller.outputs if name != "healthy"]
        + list(controller.readings)
    )
    if not known:
        raise ValueError("no switch or output is in use; alarms says why")
    if name and name not in known:
        raise ValueError(
            "there is no contact, output or sensor " + name + did_you_mean(name, known)
        )
    dialog = Dialog(term)
    yield from dialog.run_steps(_steps(dialog, [name] if name else known))


def _steps(dialog: Dialog, names: list[str]) -> "Lines":
    controller = dialog.view.controller
    dialog.enter_manual()
    dialog.orders.test_switches(True)
    yield "The rig is in manual mode: nothing starts until you say so."
    if "healthy" in controller.outputs:
        yield "The healthy contact is open meanwhile, so the dialler should call."
    results = []
    for switch in sorted(controller.switch_list, key=lambda s: s.values["input"]):
        if switch.name in names and switch.values["input"]:
            results.append((switch.name, (yield from _switch(dialog, switch))))
    for output in sorted(controller.output_list, key=lambda o: o.values["relay"]):
        if output.name in names and (output.name == "alarm" or not output.automatic):
            results.append((output.name, (yield from _output(dialog, output))))
    for reading in controller.reading_list:
        if reading.name in names:
            yield "Sensor %s: %s" % (reading.name, sensor_text(dialog.term, reading))
            results.append((reading.name, PASSED if reading.good else FAILED))
    yield ""
    summary = []
    for verdict in (FAILED, SKIPPED, PASSED):
        those = [name for name, result in results if result == verdict]
        if those:
            summary.append("%s: %s" % (verdict, " ".join(those)))
            yield summary[-1]
    dialog.orders.note(("selftest " + "; ".join(summary))[:200])


def _switch(dialog: Dialog, switch: "Switch") -> "Step[str]":
    switches = [s for s in dialog.view.controller.switch_list if s.values["input"]]
    # The contact is watched before debouncing: a quick lift counts, and the cycle never sees it.
    before = [s.raw for s in switches]
    was = switch.raw
    yield ""
    yield "Switch %s (%s) is %s." % (switch.name, terminal_of(switch.values), _state(switch))
    if not (yield from dialog.confirm("Is that right?")):
        yield "Check its wire, and switch.%s.contact. A cut nc wire reads as active." % switch.name
        return FAILED
    others: dict[str, bool] = {}

    def moved() -> bool:
        for other, raw in zip(switches, before):
            if other.raw != raw:
                others[other.name] = True
        return switch.raw != was

    answer = yield from dialog.wait(
        "Move it by hand. Enter if that is not seen, s to skip ...", moved
    )
    if answer is None:
        prompt = "Seen: %s. Let it go back ..." % _state(switch)
        answer = yield from dialog.wait(prompt, lambda: switch.raw == switch.active == was)
        yield "Good." if answer is None else "It did not go back. Is it stuck?"
        return PASSED if answer is None else FAILED
    if answer in ("s", "skip"):
        return SKIPPED
    if others:
        yield "%s changed instead. Are the wires crossed?" % ", ".join(sorted(others))
    else:
        yield "No change was seen. Check the switch and its wire."
    return FAILED


def _output(dialog: Dialog, output: "Output") -> "Step[str]":
    seconds = max(RUN_MS, output.feedback.settle_ms + 1000 if output.feedback else 0) // 1000
    yield ""
    yield "Output %s (%s)." % (output.name, terminal_of(output.values))
    if not (yield from dialog.confirm("Is everyone clear? Run it for %d s?" % seconds)):
        return SKIPPED
    try:
        yield from dialog.run(output, 1000 * seconds)
    except ValueError as refusal:
        yield "%s." % refusal
        return SKIPPED
    if output.feedback and output.feedback.dead.active:
        yield "Its feedback contact, %s, did not follow." % output.values["feedback"]
        return FAILED
    if (yield from dialog.confirm("Did it run, and nothing else, and has it stopped?")):
        return PASSED
    yield "If the relay clicked, check fuse, contactor, and the stop and high-high circuits."
    return FAILED


def _state(switch: "Switch") -> str:
    state = "ACTIVE" if switch.raw else "not active"
    meanings = MEANINGS.get(switch.name)
    return "%s: %s" % (state, meanings[bool(switch.raw)]) if meanings else state
