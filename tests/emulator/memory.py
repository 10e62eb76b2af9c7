"""MicroPython's garbage collector, worked from outside, so that the firmware is left as it is."""

import ast
import functools
from typing import NamedTuple

from tests.emulator.pico import Pico

# A built-in function's object has the address of its C function in its second word.
ADDRESSES = "[machine.mem32[id(f) + 4] & ~1 for f in (gc.collect, gc.mem_free)]"
CODE = "[machine.mem16[{} + at] for at in range(0, 16, 2)]"


class Functions(NamedTuple):
    collect: int  # gc_collect, which every collection goes through, whatever set it off
    mem_free: int


@functools.cache
def functions(uf2):
    """An image has no symbols, so its REPL is asked."""
    with Pico(uf2) as pico:
        pico.run_until(lambda: pico.usb.connected, 5000)
        pico.run_ms(100)

        def value(expression):
            said = pico.usb.ask(f"import gc, machine; print({expression})", b">>> ")
            return ast.literal_eval(said.splitlines()[0])

        wrapper, mem_free = value(ADDRESSES)
        return Functions(_first_callee(wrapper, value(CODE.format(wrapper))), mem_free)


def _first_callee(address, halfwords):
    """Where the first BL instruction leads, if that is within 4 MB."""
    at = next(at for at, halfword in enumerate(halfwords) if halfword >> 11 == 0b11110)
    offset = (halfwords[at] & 0x7FF) << 12 | (halfwords[at + 1] & 0x7FF) << 1
    return address + 2 * at + 4 + offset - (offset & 1 << 22) * 2


def watch_collections(pico, timed=True):
    """From now on `pico.noted["collection"]` gets (µs, length in µs) for each collection.

    Unless they are `timed`, the chip's clock stands still meanwhile.
    """
    pico.command("watch_collector", functions(pico.image.path).collect, timed)


def collect(pico, timed=True):
    """Collect the garbage now. False if the firmware is in the middle of an allocation."""
    return pico.command("call", functions(pico.image.path).collect, timed) is not None


def free_bytes(pico):
    """As `gc.mem_free()`, in no time. None if the firmware is in the middle of an allocation."""
    small_int = pico.command("call", functions(pico.image.path).mem_free, False)
    return small_int and small_int >> 1
