"""A small file kept in two checksummed copies, so that a cut in mid-write leaves the other.

A copy is a CRC-32 of all that follows, a generation (both 32 bits, little-endian), and the body.
"""

import struct
import sys
from binascii import crc32

from rigfw import TYPE_CHECKING

if TYPE_CHECKING:
    from typing import Any

    from rigfw.base.types import Flash

ENOENT = 2
ON_CHIP = sys.implementation.name == "micropython"
HEAD_BYTES = 8


class MirroredFile:
    def __init__(self, flash: "Flash", name: str) -> None:
        self._flash = flash
        self._names = ("kept/" + name + ".a", "kept/" + name + ".b")
        self._generation = -1  # not yet read
        self.identical = False  # both copies are good and say the same
        self.lost = False  # both copies are there, and neither is good

    def load(self) -> bytes | None:
        """The newest good body."""
        good = []
        present = 0
        for name in self._names:
            try:
                data = self._flash.read(name)
            except OSError as error:
                if error.args[0] == ENOENT:
                    continue
                data = b""
            present += 1
            if len(data) >= 8 and struct.unpack("<I", data[:4])[0] == crc32(data[4:]):
                good.append((struct.unpack("<I", data[4:8])[0], data[8:]))
        self.identical = len(good) == 2 and good[0][1] == good[1][1]
        self.lost = present == 2 and not good
        self._generation, body = max(good) if good else (0, None)
        return body

    def save_in_place(self, copy: memoryview) -> None:
        """Write over the older copy. `copy` is HEAD_BYTES to be filled in here, and the body."""
        if self._generation < 0:
            self.load()
        generation = self._generation + 1
        struct.pack_into("<I", copy, 4, generation)
        struct.pack_into("<I", copy, 0, crc32(copy[4:]))
        data: Any = copy if ON_CHIP else bytes(copy)  # a host's flash may keep what it gets
        self._flash.write(self._names[generation & 1], data)
        self._generation = generation
