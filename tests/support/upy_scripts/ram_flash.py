"""Runs under MicroPython: real littlefs, as on a Pico, on a flash chip that can lose power."""

import random

import vfs

from rigfw.hardware.flash import FolderFlash

BLOCK = 4096
ERASED = b"\xff" * BLOCK


class Chip:
    """NOR flash. After `cut_in` more writes and erases the power goes, whole or torn."""

    def __init__(self, blocks):
        self.blocks = [ERASED] * blocks
        self.erases = [0] * blocks
        self.operations = 0
        self.cut_in = -1
        self.torn = False
        self.dead = False

    def readblocks(self, block, buffer, offset=0):
        buffer[:] = memoryview(self.blocks[block])[offset : offset + len(buffer)]

    def writeblocks(self, block, data, offset=0):
        return self._change(block, offset, bytes(data))

    def ioctl(self, request, argument):
        if request == 6:
            self.erases[argument] += 1
            return self._change(argument, 0, ERASED)
        return {4: len(self.blocks), 5: BLOCK}.get(request, 0)

    def _change(self, block, offset, data):
        if self.dead:
            return -5
        self.operations += 1
        old = self.blocks[block]
        if self.cut_in == 0:
            self.dead = True
            if not self.torn:
                return -5
            # Part of it is done, and the bytes at the edge are anybody's guess.
            done = random.getrandbits(16) % len(data)
            edge = bytes(random.getrandbits(8) for _ in range(min(8, len(data) - done)))
            data = data[:done] + edge
        self.cut_in -= 1
        self.blocks[block] = old[:offset] + data + old[offset + len(data) :]
        return -5 if self.dead else 0


class RamFlash(FolderFlash):
    def __init__(self, chip=None):
        if chip is None:
            chip = Chip(352)
            vfs.VfsLfs2.mkfs(chip, progsize=256)
        self.chip = chip
        try:  # noqa: SIM105
            vfs.umount("/flash")
        except OSError:
            pass
        vfs.mount(vfs.VfsLfs2(chip, progsize=256), "/flash")
        super().__init__("/flash")
