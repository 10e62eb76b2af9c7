"""The `calibrate` command: a dosing pump, the batch volume, or a 4-20 mA input."""

from rigfw import TYPE_CHECKING
from rigfw.base.clock import HOUR, MINUTE
from rigfw.base.jobs import MORE
from rigfw.base.text import decimal, did_you_mean
from rigfw.console.amounts import millionths
from rigfw.console.dialog import Dialog, Stopped
from rigfw.console.shell import SOURCE
from rigfw.console.tune import change

if TYPE_CHECKING:
    from typing import Any

    from rigfw.console.dialog import Step
    from rigfw.console.terminal import Lines, Terminal

DOSE_MS, BUCKET_MS = MINUTE, 15_000
SHORTEST_MS, LONGEST_MS = 3000, 9 * MINUTE  # the longest ends before the dialog's patience
CURRENT_SAMPLES = 32


def calibrate(term: "Terminal", what: str = "", length: str = "") -> "Lines":
    controller, dialog = term.view.controller, Dialog(term)
    pumps = {
        block.name: key for key, block in controller.blocks.items() if block in controller.dosers
    }
    inputs = [r.name for r in controller.reading_list if r.values["source"] == "4-20ma"]
    known = sorted(pumps) + ["batch"] * ("cycle" in controller.blocks) + inputs
    ms = millionths(length, "s") // 1000 if length else 0
    if length and not SHORTEST_MS <= ms <= LONGEST_MS:
        raise ValueError("a calibration runs for 3 s to 9 min")
    if what in pumps:
        yield from dialog.lead(_dosing_pump(dialog, what, pumps[what], ms or DOSE_MS))
    elif what in inputs:
        yield from dialog.lead(_analog_input(dialog, what))
    elif what in known:
        yield from dialog.lead(_batch(dialog, ms or BUCKET_MS))
    elif not known:
        raise ValueError("this rig has no dosing pump, level cycle or 4-20 mA input in use")
    elif what:
        raise ValueError("this rig can calibrate " + ", ".join(known) + did_you_mean(what, known))
    else:
        yield "Type calibrate and one of: " + ", ".join(known)


def _dosing_pump(dialog: Dialog, name: str, section: str, ms: int) -> "Lines":
    was = dialog.view.settings[section]["pump_ml_min"]
    doser: Any = dialog.view.controller.doser(name)
    if doser.tube_out and (yield from dialog.agree("Is the %s tube back in the tank?" % name)):
        dialog.orders.move_tube(name, False, SOURCE)
        yield "%s doses again. To calibrate it, give the command once more." % name
        return
    dialog.take_over("tube")  # no pulse of a dose may come while the tube is in someone's hand
    dialog.orders.move_tube(name, True, SOURCE)
    yield "The rig is in manual mode. Put the %s tube into a measuring glass." % name
    yield "The tube must be full. Expect about %s mL." % decimal(was * ms // MINUTE, 1)
    ran_ms = yield from _timed_run(dialog, name, ms)
    ul = yield from dialog.amount("How many mL are in the glass?", "mL")
    rate = (600 * ul + ran_ms // 2) // ran_ms
    yield "That is %s mL/min; the setting is %s." % (decimal(rate, 1), decimal(was, 1))
    yield from _question(rate, was)
    yield from _save(dialog, section, {"pump_ml_min": decimal(rate, 1)})
    yield from dialog.put_back()
    dialog.orders.move_tube(name, False, SOURCE)


def _batch(dialog: Dialog, ms: int) -> "Lines":
    cycle: Any = dialog.view.controller.supply
    was = dialog.view.settings["cycle"]["batch_l"]
    yield "A batch is the water between the low and the high float. It is set to %d L." % was
    if (yield from dialog.agree("Do you know it, from a water meter or the tank's size?")):
        litres = ((yield from dialog.amount("How many litres?", "L")) + 500) // 1000
    elif cycle.fill.learnt:
        dialog.take_over()
        yield "The rig is in manual mode. Hold a bucket under the influent pipe, at its own height."
        ran_ms = yield from _timed_run(dialog, "influent", ms)
        ml = yield from dialog.amount("How many litres are in the bucket?", "L")
        litres = (ml * cycle.fill.usual_ms // ran_ms + 500) // 1000
        yield "A fill takes %d s, so a batch is %d L." % (cycle.fill.usual_ms // 1000, litres)
    else:
        raise Stopped("a bucket test needs the time of a fill; let two batches run first")
    texts = {"batch_l": str(litres)}
    # The pumps take as long as before. With the old flows, the next fill would look cut short.
    for watch in (cycle.fill, cycle.empty):
        if watch.learnt and watch.usual_ms:
            texts[watch.pump.name + "_l_h"] = str(max(1, litres * HOUR // watch.usual_ms))
    yield from _question(litres, was)
    yield from _save(dialog, "cycle", texts)


def _analog_input(dialog: Dialog, name: str) -> "Lines":
    from rigfw.field.current import calibrated

    values = dialog.view.controller.readings[name].values
    dialog.take_over("sensor")  # control must not act on a probe that stands in a bucket
    yield "The rig is in manual mode. Bring %s to two known values, far apart." % name
    points = []
    for which in ("first", "second"):
        prompt = "When it is steady, type the %s value (%s):" % (which, values["unit"] or name)
        true = yield from dialog.ask(prompt, lambda text: millionths(text, values["unit"]) // 1000)
        total_ua = 0
        for _ in range(CURRENT_SAMPLES):
            total_ua += dialog.view.read_current_ua(values["analog"])
            yield MORE
        points += [total_ua // CURRENT_SAMPLES, true]
        yield "The input has %s mA." % decimal(points[-2], 3)
    texts = calibrated(*points)
    yield "So 4 mA is %(at_4ma)s, and 20 mA is %(at_20ma)s." % texts
    yield from _save(dialog, "sensor." + name, texts)
    yield from dialog.put_back()


def _timed_run(dialog: Dialog, name: str, ms: int) -> "Step[int]":
    if not (yield from dialog.agree("Run %s for %s s?" % (name, decimal(ms, 3)))):
        raise Stopped("nothing was changed")
    output = dialog.view.controller.outputs[name]
    ran_ms = yield from dialog.run(output, ms)
    yield "It ran for %s s." % decimal((ran_ms + 50) // 100, 1)
    if ran_ms < SHORTEST_MS:
        raise Stopped("that is too short to measure; see why " + name)
    return ran_ms


def _question(new: int, old: int) -> "Lines":
    if not old <= 2 * new <= 4 * old:
        yield "That is far from the old value. Check the reading, and look for air or a leak."


def _save(dialog: Dialog, section: str, texts: dict[str, str]) -> "Lines":
    if (yield from dialog.agree("Save it?")):
        yield from change(dialog.term, section, texts)
    else:
        yield "Nothing was changed."
