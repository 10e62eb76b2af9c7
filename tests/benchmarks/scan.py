"""The length of a scan, and what it allocates, when the rig is idle and when registers are read.

A scan lasts from one feeding of the watchdog to the next.
"""

from itertools import pairwise
from statistics import median

from tests.emulator import memory
from tests.support import modbus

IDLE_MS = 2100  # so that it has two steps of control
READS = [modbus.read(function, 0, count) for function in (3, 4) for count in (1, 125)]


def free_between_scans(rig):
    """Within a scan MicroPython borrows frames from the heap, which it frees on return."""
    rig.run_ms(5)
    checkpoint, noted = rig.save(), rig.noted
    fed = len(noted["feed"])
    rig.run_until(lambda: noted["feed"][fed:], 1000)
    feed_us = noted["feed"][fed][0]
    rig.restore(checkpoint)
    rig.run_to(feed_us + 0.001)
    return memory.free_bytes(rig)


def allocated_bytes(rig, work):
    before = free_between_scans(rig)
    work()
    assert not rig.noted["collection"], "a collection has spoilt the count"
    return before - free_between_scans(rig)


def measure(subject):
    rig = subject.pumping()
    memory.watch_collections(rig)
    scans_ms = []

    def idle():
        rig.run_ms(IDLE_MS)
        scans_ms.extend((end - start) / 1000 for (start,), (end,) in pairwise(rig.noted["feed"]))

    rig.master.ask(*READS)
    idle_bytes = allocated_bytes(rig, idle)
    read_bytes = allocated_bytes(rig, lambda: rig.master.ask(*READS))
    # A key at the console does allocate, so the count can be seen to work.
    assert free_between_scans(rig) != (rig.usb.ask("mode") and free_between_scans(rig))
    yield f"{len(scans_ms)} scans: median {median(scans_ms):.2f} ms, longest {max(scans_ms):.2f} ms"
    yield f"allocated {idle_bytes} B in them, and {read_bytes} B in {len(READS)} reads; target 0"
