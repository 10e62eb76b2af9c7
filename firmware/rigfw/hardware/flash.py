"""The rig's files, in a folder of the board's littlefs or of any other file system."""

import os


class FolderFlash:
    def __init__(self, root: str) -> None:
        self._root = root + "/"
        for folder in ("", "/kept", "/journal"):
            try:
                os.mkdir(root + folder)
            except OSError:
                pass  # it is there already; any other fault shows at the first write

    def read(self, name: str, offset: int = 0, count: int = -1) -> bytes:
        with open(self._root + name, "rb") as file:
            file.seek(offset)
            return file.read(count)

    def write(self, name: str, data: bytes) -> None:
        with open(self._root + name, "wb") as file:
            file.write(data)

    def append(self, name: str, data: bytes) -> None:
        with open(self._root + name, "ab") as file:
            file.write(data)

    def remove(self, name: str) -> None:
        os.remove(self._root + name)

    def names(self, folder: str) -> list[str]:
        return os.listdir(self._root + folder)

    def capacity(self) -> int:
        facts = os.statvfs(self._root)
        size: int = facts[1] * facts[2]
        return size
