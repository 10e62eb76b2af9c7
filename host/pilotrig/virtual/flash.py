"""The virtual rig's flash: as large as a Pico's, in a folder or in memory."""

import errno

from rigfw.hardware.flash import FolderFlash

PICO_BYTES = 352 * 4096


class DiskFlash(FolderFlash):
    def capacity(self) -> int:
        return PICO_BYTES


class MemoryFlash:
    def __init__(self, capacity: int = PICO_BYTES) -> None:
        self.files: dict[str, bytes] = {}
        self._capacity = capacity

    def read(self, name: str, offset: int = 0, count: int = -1) -> bytes:
        if name not in self.files:
            raise OSError(errno.ENOENT, "no such file", name)
        return self.files[name][offset : None if count < 0 else offset + count]

    def write(self, name: str, data: bytes) -> None:
        self.files[name] = data

    def append(self, name: str, data: bytes) -> None:
        self.files[name] = self.files.get(name, b"") + data

    def remove(self, name: str) -> None:
        self.read(name, 0, 0)
        del self.files[name]

    def names(self, folder: str) -> list[str]:
        return [name.split("/")[1] for name in self.files if name.startswith(folder + "/")]

    def capacity(self) -> int:
        return self._capacity
