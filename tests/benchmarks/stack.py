"""The deepest C stack, from the start through a saturated run, and with the stop switch pressed.

The stack pointer is watched at every instruction. A press has its effect where the firmware looks
at the pins, so it is tried before the deepest looks, and a debounce time before them.
"""

from bisect import bisect_right
from heapq import nlargest

from tests.benchmarks.load import DEBOUNCE_US

TARGET = 3 / 4
TRIALS = 3


def pressed_bytes(load):
    starts = [gap.start_us for gap in load.gaps]
    gaps = [gap for gap in load.pressable if gap.us > 200]
    for gap in nlargest(TRIALS, gaps, lambda gap: gap.stack_bytes):
        earlier = load.gaps[max(0, bisect_right(starts, gap.start_us - DEBOUNCE_US) - 1)]
        for chosen in (gap, earlier):
            load.press_stop(chosen)
            load.rig.run_ms(50)  # for the alarm and its record
            yield load.rig.take_stack_depth()


def measure(subject):
    depths = {
        "starting": subject.start_stack_bytes,
        "under load": subject.load.stack_bytes,
        "with a stop": max(pressed_bytes(subject.load)),
    }
    size = subject.rig.image.stack_bytes
    yield ", ".join(f"{depth} B {when}" for when, depth in depths.items())
    yield f"deepest {max(depths.values()) / size:.0%} of {size} B; target under {TARGET:.0%}"
