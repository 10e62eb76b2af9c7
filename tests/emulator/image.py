"""What a MicroPython .uf2 file holds: the chip that it is for, and where it keeps its files."""

import functools
import struct
from dataclasses import dataclass
from pathlib import Path

FLASH_AT = 0x1000_0000
BLOCK_BYTES = 4096
UF2_MAGIC = b"UF2\nWQ]\x9e"
CHIPS = {0xE48BFF56: "rp2040", 0xE48BFF59: "rp2350"}  # by a block's family; the Arm builds only
STACKS = {"rp2040": (0x2004_2000, 8192), "rp2350": (0x2008_2000, 12288)}  # top, bytes
# The Pico SDK's "binary info", where picotool finds the place of the file system.
INFO_MARK, BLOCK_DEVICE = struct.pack("<I", 0x7188EBF2), 7


@dataclass(frozen=True)
class Image:
    path: Path
    chip: str
    program: bytes

    @functools.cached_property
    def files(self):
        """The offsets in flash of the file system, as a range."""
        first, last = struct.unpack_from("<II", self.program, self.program.index(INFO_MARK) + 4)
        for (entry,) in struct.iter_unpack("<I", self.program[first - FLASH_AT : last - FLASH_AT]):
            if entry - FLASH_AT < len(self.program):
                kind, _, _, at, size = struct.unpack_from("<HHIII", self.program, entry - FLASH_AT)
                if kind == BLOCK_DEVICE:
                    return range(at - FLASH_AT, at - FLASH_AT + size)
        raise ValueError(f"{self.path} names no file system; it should be a MicroPython image")

    @property
    def stack_top(self):
        return STACKS[self.chip][0]

    @property
    def stack_bytes(self):
        return STACKS[self.chip][1]


@functools.cache
def read_image(path):
    data, chip, program = Path(path).read_bytes(), None, bytearray()
    for at in range(0, len(data), 512):
        if data.startswith(UF2_MAGIC, at):
            address, size, _, _, family = struct.unpack_from("<5I", data, at + 12)
            if family in CHIPS:
                chip = CHIPS[family]
                offset = address - FLASH_AT
                program += b"\xff" * (offset - len(program))
                program[offset : offset + size] = data[at + 32 : at + 32 + size]
    if not chip:
        raise ValueError(
            f"{path} is no .uf2 image for an RP2040, or for the Arm cores of an RP2350; "
            "get one from micropython.org/download"
        )
    return Image(Path(path), chip, bytes(program))
