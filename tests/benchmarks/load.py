"""One run of a rig with both ports saturated and a push among the requests, to go back into.

Garbage collections take no time in this run; their lengths are noted.
"""

from bisect import bisect_right
from itertools import pairwise
from typing import NamedTuple

from rigfw.modbus import registers
from tests.emulator import memory
from tests.emulator.buses import push_requests, window_request
from tests.emulator.rig import ACTIVE, INFLUENT, STOP
from tests.support import modbus

CHECKPOINT_MS = 100
DEBOUNCE_US = 50_000  # of the stop switch, in every recipe
LAST_NOTES = 590  # the number of a record near the journal's end
READS = [modbus.read(4, 0, 125), modbus.read(3, 0, 125)]
LOGGER = [*READS, window_request(registers.STATUS), window_request(registers.JOURNAL, LAST_NOTES)]
SET = "set sample_min 20"
ROUNDS = 40  # of each port's work, which is more than the run has time for
TYPED = ("status", "log 5", "get", "why", "io", "alarms", "totals", "help")


class Gap(NamedTuple):
    """The time between two looks of the firmware at its input pins."""

    start_us: float
    us: float
    stack_bytes: int  # at the look that ends it
    collections_us: list[float]
    erases: int
    pages: int


class Load:
    def __init__(self, rig, pushed):
        self.rig = rig
        memory.watch_collections(rig, timed=False)
        self.began_us = rig.us
        self.checkpoints = []  # (µs, checkpoint)
        self._run(pushed)
        self.seconds = (rig.us - self.began_us) / 1e6
        self.gaps = _gaps(rig.noted, rig.image.stack_top)
        self.stack_bytes = rig.take_stack_depth()
        assert rig.level(INFLUENT) and not rig.resets and not rig.faults(), rig.faults()

    def _run(self, pushed):
        """The push follows the `set`: the rig refuses a push that a `set` comes into."""
        rig, master = self.rig, self.rig.master
        rig.usb.heard.clear()
        rig.usb.send("\r".join([SET, *ROUNDS * TYPED, ""]).encode())
        master.begin(ROUNDS * LOGGER)
        self._run_until(lambda: self._rounds() >= 1)
        assert b"(was 15)" in rig.usb.heard, rig.usb.heard
        push = push_requests(pushed)
        master.requests[1:1] = [*push, window_request(registers.SETTINGS)]
        self._run_until(lambda: push[-1] not in master.requests)
        replies = len(master.replies)
        self._run_until(lambda: self._rounds() >= 2 and len(master.replies) > replies + 5)
        assert master.requests and self._rounds() < ROUNDS, "a port fell idle"
        refused = [reply.hex() for reply in master.replies if reply[0] & 0x80]
        assert not refused and b"Error" not in rig.usb.heard, (refused, rig.usb.heard[-2000:])
        rig.usb.drop_unsent()
        del master.requests[1:]
        rig.run_until(lambda: not master.requests, 30_000)

    def _run_until(self, condition):
        rig = self.rig
        while not condition():
            assert rig.us < self.began_us + 90e6, (rig.usb.heard[-400:], rig.master.requests[0])
            self.checkpoints.append((rig.us, rig.save()))
            rig.run_ms(CHECKPOINT_MS)

    def _rounds(self):
        """Those that the console has begun."""
        return self.rig.usb.heard.count(f"> {TYPED[0]}\r\n".encode())

    @property
    def pressable(self):
        """The gaps that leave time for a stop before the load ends."""
        return [gap for gap in self.gaps if gap.start_us < self.checkpoints[-1][0]]

    def press_stop(self, gap, collecting=False):
        """Go back to the start of a gap, and press the stop switch just too late for its look.

        Returns the µs from the end of the debounce time until the influent pump's relay opens.
        When `collecting`, collections take their time, and one is forced unless the gap has one.
        """
        rig = self.rig
        before = bisect_right(self.checkpoints, gap.start_us, key=lambda entry: entry[0]) - 1
        rig.restore(self.checkpoints[before][1])
        rig.run_to(gap.start_us + 0.001)
        pressed_us = rig.us
        rig.drive(STOP, ACTIVE)
        if collecting:
            memory.watch_collections(rig, timed=True)
            if not gap.collections_us:
                rig.run_to(gap.start_us + gap.us - 2)  # last, or it could put the gap's work off
                assert memory.collect(rig)
        assert rig.level(INFLUENT)
        rig.run_until(lambda: not rig.level(INFLUENT), 20_000, step_ms=5)
        opened_us = max(us for us, gpio, _ in rig.edges if gpio == INFLUENT)
        return opened_us - pressed_us - DEBOUNCE_US


def _gaps(noted, stack_top):
    looks = noted["look"]
    times = [us for us, _ in looks]
    within = [{"collection": [], "erase": [], "program": []} for _ in range(len(looks) + 1)]
    for kind in within[0]:
        for us, amount in noted[kind]:
            within[bisect_right(times, us)][kind].append(amount)
    return [
        Gap(
            start_us,
            end_us - start_us,
            stack_top - sp,
            events["collection"],
            sum(events["erase"]) // 4096,
            sum(events["program"]) // 256,
        )
        for ((start_us, _), (end_us, sp)), events in zip(pairwise(looks), within[1:], strict=False)
    ]
