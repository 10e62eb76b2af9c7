"""The states of the level cycle, and the events that lead from one to the next.

The diagram in the manual is drawn from this table. A state's position is its code on flash.
"""

STATES = (
    "waiting",
    "filling",
    "emptying",
    "fill_rest",
    "empty_rest",
    "seeking_low",
    "seeking_high",
)
WAITING, FILLING, EMPTYING, FILL_REST, EMPTY_REST, SEEKING_LOW, SEEKING_HIGH = range(7)

READY = "water, and the hold is over"
FULL = "high float"
LOW = "low float"
TIME_UP = "usual time, if its float is bad"
UNPLACED = "level unknown"
MISSED = "left one float, missed the other"
FAILED = "failed"
RESTED = "rest over"

TRANSITIONS = {
    WAITING: {READY: FILLING, FULL: EMPTYING, UNPLACED: EMPTYING, FAILED: FILL_REST},
    FILLING: {FULL: EMPTYING, TIME_UP: EMPTYING, MISSED: SEEKING_LOW, FAILED: FILL_REST},
    EMPTYING: {LOW: WAITING, TIME_UP: WAITING, MISSED: SEEKING_HIGH, FAILED: EMPTY_REST},
    FILL_REST: {RESTED: WAITING, FULL: EMPTYING},
    EMPTY_REST: {RESTED: EMPTYING, LOW: WAITING},
    SEEKING_LOW: {LOW: WAITING, FAILED: EMPTY_REST},
    SEEKING_HIGH: {FULL: EMPTYING, LOW: FILLING, FAILED: EMPTY_REST},
}
