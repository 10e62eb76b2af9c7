"""The states of the level cycle, and the events that lead from one to the next.

The diagram in the manual is drawn from this table. A state's position is its code on flash.
"""

STATES = ("waiting", "filling", "emptying")
WAITING, FILLING, EMPTYING = range(3)

READY = "water, and the hold is over"
FULL = "high float"
NO_ROOM = "the water budget is spent"
LOW = "low float"
LOW_MISSED = "time-out, if the floats are frost-free"

TRANSITIONS = {
    WAITING: {READY: FILLING, FULL: EMPTYING},
    FILLING: {FULL: EMPTYING, NO_ROOM: EMPTYING},
    EMPTYING: {LOW: WAITING, LOW_MISSED: WAITING},
}
