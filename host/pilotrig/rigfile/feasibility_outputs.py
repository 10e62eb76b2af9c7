"""The warnings of `check` about an output whose own limits forbid what its block asks of it."""

from collections.abc import Iterator
from itertools import groupby
from math import inf
from typing import NamedTuple

from pilotrig.analysis.site import reader
from pilotrig.analysis.throughput import DOSING_SHARE, dose_ml_m3, throughput
from rigfw.settings.kinds.phase import outputs_of
from rigfw.settings.sections import in_order, named, own_name
from rigfw.settings.table import Settings

LOST_SHARE = 0.05  # of a run; a rest that takes less than this from it does no harm
_STARTS_AT = {"influent": "low", "effluent": "high"}  # in a level cycle


class OutputDemand(NamedTuple):
    """What a block asks of an output, time after time."""

    output: str
    asker: str  # such as "a fill"
    on_s: float  # inf if it never stops; 0 if the process decides
    off_s: float = inf  # the longest rest that it can afford between runs


def warnings(settings: Settings) -> Iterator[str]:
    blocks = (_cycle, _timers, _flows, _loops, _phases, _swings, _dosers)
    for duty in (duty for block in blocks for duty in block(settings)):
        yield from _against_limits(settings, duty)
    for pump, switch in _STARTS_AT.items() if "cycle" in settings else ():
        if settings[f"output.{pump}"]["stop_on"] == switch:
            yield (
                f"output.{pump}.stop_on: {switch} is active whenever this pump has to start, so "
                "it never runs; remove it, as the cycle stops both pumps at their floats by itself"
            )


def _against_limits(settings: Settings, duty: OutputDemand) -> Iterator[str]:
    section = f"output.{duty.output}"
    max_on_min, min_off_s = map(reader(settings, section), ("max_on_min", "min_off_s"))
    on_s = _within(duty.on_s, _longest_turn_s(settings, duty.output))
    if 0 < 60 * max_on_min < on_s:
        asked, cure = "without a rest", "write 0, for no limit"
        if on_s < inf:
            asked, cure = f"for {_time(on_s)}", f"raise it to about {2 * on_s / 60:.0f}"
        yield (
            f"{section}.max_on_min: {duty.asker} runs it {asked}, so it is stopped after "
            f"{max_on_min:g} min with the alarm ran_too_long; {cure}"
        )
    if min_off_s > duty.off_s + LOST_SHARE * duty.on_s:
        yield (
            f"{section}.min_off_s: {duty.asker} lets it rest for {_time(duty.off_s)} at most, so "
            f"with {min_off_s:g} s its runs are cut short or skipped; "
            f"lower it to {int(duty.off_s)} or less"
        )


def _time(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < 120 else f"{seconds / 60:.0f} min"


def _pulsed(output: str, asker: str, on_s: float, period_s: float) -> OutputDemand:
    if on_s >= period_s:
        return OutputDemand(output, asker, inf)
    return OutputDemand(output, asker, on_s, period_s - on_s)


def _within(on_s: float, turn_s: float) -> float:
    """A turn that only a switch ends has no sure length, but is taken to hold a whole pulse."""
    return min(on_s, turn_s) if turn_s or on_s == inf else on_s


def _cycle(settings: Settings) -> Iterator[OutputDemand]:
    if "cycle" in settings:
        cycle = reader(settings, "cycle")
        for pump, asker in (("influent", "each fill"), ("effluent", "each emptying")):
            # A limit of just the nominal time is met too: a float takes a moment to settle.
            yield OutputDemand(pump, asker, 3600 * cycle("batch_l") / cycle(f"{pump}_l_h") + 1)


def _timers(settings: Settings) -> Iterator[OutputDemand]:
    for name in named(settings, "timer"):
        section = f"timer.{name}"
        on_min, every_min = map(reader(settings, section), ("on_min", "every_min"))
        if on_min:
            duty = _pulsed(settings[section]["output"], section, 60 * on_min, 60 * every_min)
            # A burst that a switch ends may be as short as the process likes.
            yield (
                duty._replace(on_s=0, off_s=60 * every_min) if settings[section]["end_on"] else duty
            )


def _flows(settings: Settings) -> Iterator[OutputDemand]:
    """The feed pump, and those that follow it. On a relay, each runs a share of its period."""
    supply = next((kind for kind in ("feed", "sequence") if kind in settings), None)
    flow_l_h = reader(settings, supply)("flow_l_h") if supply else 0
    if not supply or not flow_l_h:
        return
    for section in (supply, *(f"pacer.{name}" for name in named(settings, "pacer"))):
        own, output = reader(settings, section), settings[section].get("output", "influent")
        share = flow_l_h * (1 if section == supply else own("ratio")) / own("pump_l_h")
        if share:
            share = 1 if settings[f"output.{output}"]["analog"] else share
            duty = _pulsed(output, f"[{section}]", share * own("period_s"), own("period_s"))
            yield duty._replace(on_s=_within(duty.on_s, _longest_turn_s(settings, "influent")))


def _loops(settings: Settings) -> Iterator[OutputDemand]:
    for name in named(settings, "loop"):
        loop = settings[f"loop.{name}"]
        output = loop["output"]
        if output and loop["mode"] == "pi" and not settings[f"output.{output}"]["analog"]:
            yield OutputDemand(output, f"the period of loop.{name}", 0, loop["period_s"])


def _phases(settings: Settings) -> Iterator[OutputDemand]:
    """The floats end the runs of the two pumps, and a loop or a timer those of its own output."""
    phases = (settings[f"phase.{name}"] for name in named(settings, "phase"))
    run = {output for phase in phases for output in outputs_of(phase)}
    for output in sorted(run - {"influent", "effluent"} - _switched(settings)):
        yield OutputDemand(output, "the sequence", inf)


def _swings(settings: Settings) -> Iterator[OutputDemand]:
    for name in named(settings, "swing"):
        swing = settings[f"swing.{name}"]
        if swing["mode"] != "air":
            yield OutputDemand(swing["mixer"], f"swing.{name}", inf)
        if swing["mode"] != "mix" and swing["air"] not in _switched(settings):
            yield OutputDemand(swing["air"], f"swing.{name}", inf)


def _dosers(settings: Settings) -> Iterator[OutputDemand]:
    """A doser makes up for a long rest with longer pulses, of up to `pulse_every_s`."""
    water = throughput(settings)
    for section in in_order(settings):
        if water and "daily_cap_l" in settings[section] and not settings[section].get("led_by"):
            own = reader(settings, section)
            ml_min = dose_ml_m3(settings, section, water) * water.moving_m3_min
            share, every_s = ml_min / DOSING_SHARE / own("pump_ml_min"), own("pulse_every_s")
            if 0 < share < 1:  # a pump that is too small has its own warning
                off_s = every_s / share - every_s
                yield OutputDemand(
                    own_name(section), "each pulse of its dose", share * every_s, off_s
                )


def _switched(settings: Settings) -> set[str]:
    return {values["output"] for values in settings.values() if "output" in values}


def _longest_turn_s(settings: Settings, output: str) -> float:
    """How long the phases surely let an output run on end; inf if they never hold it."""
    phases = (settings[f"phase.{name}"] for name in named(settings, "phase"))
    turns = [
        (output in outputs_of(phase), 0 if phase["end_on"] else 60 * phase["time_min"])
        for phase in sorted(phases, key=lambda phase: phase["order"])
    ]
    if len({runs for runs, _ in turns}) < 2:
        return inf
    twice = groupby(2 * turns, lambda turn: turn[0])  # a run may go on into the next round
    return float(max(sum(seconds for _, seconds in run) for runs, run in twice if runs))
