"""The settings on flash, kept twice."""

from rigfw import TYPE_CHECKING, lazy
from rigfw.base.mirrored import HEAD_BYTES, MirroredFile

if TYPE_CHECKING:
    from rigfw.hardware.interface import Flash
    from rigfw.settings.table import Settings

GROWTH_BYTES = 256


class StoredSettings:
    """A document is written in one of two buffers that were made at the start: by the time that
    large settings have been checked, the heap may have no hole of their size."""

    def __init__(self, flash: "Flash") -> None:
        self._file = MirroredFile(flash, "settings")
        self._in_use, self._spare = bytearray(), bytearray()
        self.document = memoryview(b"")  # as last loaded or saved

    def load(self) -> "Settings":
        """The stored settings, or {} on a blank rig. SettingsError if they cannot be used."""
        from rigfw.settings import document

        data = self._file.load()
        if data is None:
            return {}
        copy = self._put_together([data])
        self._in_use = bytearray(len(self._spare))
        settings = document.loads(data)
        self._adopt(copy)
        if not self._file.alike:
            self._mirror(copy)
        return settings

    def save(self, settings: "Settings") -> None:
        """Store them whole, or raise OSError or ValueError and leave the old ones in force."""
        from rigfw.settings import document

        pieces = document.pieces(settings)
        if sum(map(len, pieces)) > document.MOST_BYTES:
            raise ValueError("the settings are longer than %d bytes" % document.MOST_BYTES)
        copy = self._put_together(pieces)
        lazy.collect()
        self._file.save_in_place(copy)
        self._adopt(copy)
        self._mirror(copy)

    def scratch(self, size: int) -> memoryview:
        """The start of the spare buffer. What is in it lasts until the next `save`."""
        if len(self._spare) < size:
            self._spare = self._spare + bytes(size + GROWTH_BYTES - len(self._spare))
        return memoryview(self._spare)[:size]

    def _put_together(self, pieces: list[bytes]) -> memoryview:
        size = HEAD_BYTES + sum(map(len, pieces))
        copy, at = self.scratch(size), HEAD_BYTES
        for piece in pieces:
            copy[at : at + len(piece)] = piece
            at += len(piece)
        return copy

    def _adopt(self, copy: memoryview) -> None:
        self._in_use, self._spare = self._spare, self._in_use
        self.document = copy[HEAD_BYTES:]

    def _mirror(self, copy: memoryview) -> None:
        lazy.pause()
        try:
            self._file.save_in_place(copy)
        except (OSError, MemoryError):
            pass  # one good copy stands, and the next start tries again
