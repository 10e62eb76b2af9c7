"""How long one poll holds up the scan, counted in CPython's bytecodes: about 3 µs each on the chip.

Orders are left out: they write flash, whoever gives them.
"""

import gc
import sys

from tests.support.simulated_rig import HOUR, framed

MOST_BYTECODES = 2000


def longest_poll(bench, keys):
    count = 0

    def trace(frame, event, argument):
        nonlocal count
        file = frame.f_code.co_filename
        if "rigfw" not in file or file.endswith("_python.py"):  # that is machine code on the chip
            return None
        frame.f_trace_opcodes = True
        count += event == "opcode"
        return trace

    gc.collect()  # or a dialog that another test left open could end, and be counted, in a poll
    bench.board.usb.incoming += keys
    longest, busy, before = 0, True, sys.gettrace()
    while busy or bench.board.usb.incoming:
        count = 0
        sys.settrace(trace)
        try:
            busy = not bench.rig._console.poll()
        finally:
            sys.settrace(before)
        longest = max(longest, count)
    return longest


def test_no_look_at_the_rig_holds_up_the_scan(bench):
    bench.run(3 * HOUR)
    lines = [
        "status",
        "watch",
        "why",
        "io",
        "alarms",
        "totals",
        "log",
        "log sample",
        "help",
        "time",
    ]
    lines += ["get", "get cycle", "get min_off_s", "stauts", "set bach_l 1", "x" * 2000]
    lines += ["modbus " + framed(b"\x04\x00\x00\x00\x08").hex()]
    longest = {line[:20]: longest_poll(bench, line.encode() + b"\r") for line in lines}
    assert 0 < max(longest.values()) <= MOST_BYTECODES, longest
