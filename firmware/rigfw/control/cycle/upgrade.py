"""Rewrites the state that the level cycle of release 0.1 or 0.2 left on flash."""

from rigfw import TYPE_CHECKING
from rigfw.base.clock import LONG, MINUTE
from rigfw.control.cycle.batch import BY_TIME
from rigfw.control.cycle.states import EMPTYING, FILLING, WAITING
from rigfw.control.cycle.yardstick import is_other_volume

if TYPE_CHECKING:
    from rigfw.base.types import State

# Their states: waiting, filling, emptying, fill_rest, empty_rest, seeking_low, seeking_high
NEW_STATES = (WAITING, FILLING, EMPTYING, FILLING, EMPTYING, EMPTYING, FILLING)
SEEKING_LOW, SEEKING_HIGH = 5, 6
UNSAVED_MS = 5 * MINUTE  # of pumping


def upgrade(state: "State") -> None:
    cycle = state["cycle"] + [0] * 4  # 0.1 kept fewer numbers, and no estimate of the level
    old, treated_l, batches, litres, flags, since_start_ms, placed, high_missed, dry_s = cycle[:9]
    low_missed, undosed_l = cycle[11:13]
    fill, empty = state.pop("cycle/fill"), state.pop("cycle/empty")
    fill_ms, _, _, _, _, first_fill_ms, timed, stated_fill_ms = fill[:8]
    empty_ms, _, _, _, _, first_empty_ms, _, stated_empty_ms = empty[:8]
    estimate = state.pop("cycle/level", None)

    fill_pct = 100 * first_fill_ms // max(1, stated_fill_ms)
    if is_other_volume(fill_pct, 100 * first_empty_ms // max(1, stated_empty_ms)):
        first_fill_ms, first_empty_ms, timed = stated_fill_ms, stated_empty_ms, 0
    stated_ms = min(stated_fill_ms, LONG // 4) + min(stated_empty_ms, LONG // 4)
    state["cycle/yardstick"] = [first_fill_ms, first_empty_ms, timed, stated_ms]

    new = NEW_STATES[old] if placed or old else EMPTYING
    if new == EMPTYING:
        risen_ms = first_fill_ms
    elif estimate is None:
        risen_ms = fill_ms * (new == FILLING)
    else:  # a refill goes on only if there was reason for it, and not just a wait
        risen_ms = estimate[0] if estimate[6] or old == SEEKING_HIGH else max(0, estimate[0])
    risen_ms = min(risen_ms, first_fill_ms) + UNSAVED_MS * (new == FILLING)
    state["cycle/budget"] = [risen_ms, high_missed, int(low_missed or old == SEEKING_HIGH)]

    try_ms = first_empty_ms if new == EMPTYING else first_fill_ms - min(0, risen_ms)
    failures, rest_ms = (fill if new == FILLING else empty)[2:4] if new != WAITING else (0, 0)
    state["cycle/retries"] = [min(failures, 1), try_ms * 3 // 2, rest_ms * (failures > 0)]
    flags |= BY_TIME * (old == SEEKING_LOW)
    if new == FILLING and risen_ms >= 0:
        fill_ms = min(fill_ms, risen_ms)  # what is beyond would count as a refill
    running = [fill_ms * (new != WAITING), empty_ms * (new == EMPTYING)]
    state["cycle"] = [new, since_start_ms, treated_l, batches, litres, flags, undosed_l] + running
    state["controller/supervisor"] = [0, dry_s]
