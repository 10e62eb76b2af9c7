"""The settings on flash, kept twice."""

from binascii import crc32

from rigfw import TYPE_CHECKING
from rigfw.base.jobs import MORE, finish
from rigfw.base.mirrored import HEAD_BYTES, MirroredFile
from rigfw.settings.sections import MAX_DOCUMENT_BYTES

if TYPE_CHECKING:
    from typing import Any

    from rigfw.base.types import Flash, Job, Settings

GROWTH_BYTES = 256
PENDING = "kept/settings.pending"  # who sent it, on a line, and then a document not yet checked


class StoredSettings:
    """A document is written in one of two buffers that were made at the start: by the time that
    large settings have been checked, the heap may be too fragmented for one."""

    def __init__(self, flash: "Flash") -> None:
        self._flash = flash
        self._file = MirroredFile(flash, "settings")
        self._in_use, self._spare = bytearray(), bytearray()
        self.document = memoryview(b"")  # as last loaded or saved
        self.mirror_due = False  # only one copy has the document so far

    def load(self) -> "Settings":
        """The stored settings, or {} on a blank rig. SettingsError if they cannot be used."""
        return finish(self.loading())

    def loading(self) -> "Job[Settings]":
        from rigfw.settings import document

        data = self._file.load()
        if data is None:
            return {}
        copy = self._assemble([data])
        self._in_use = bytearray(len(self._spare))
        settings = yield from document.loading(data, {})
        self._swap_buffers(copy)
        if not self._file.identical:
            self.mirror()
        return settings

    def save(self, settings: "Settings") -> None:
        """Store them whole, or raise OSError or ValueError and leave the old ones in force."""
        finish(self.storing(settings))
        self.mirror()

    def storing(self, settings: "Settings") -> "Job[None]":
        """Its last slice writes the first copy, which is enough. `mirror` writes the second."""
        from rigfw.settings import document

        pieces = yield from document.dumping(settings)
        if sum(map(len, pieces)) > MAX_DOCUMENT_BYTES:
            raise ValueError("the settings are longer than %d bytes" % MAX_DOCUMENT_BYTES)
        yield MORE
        copy = self._assemble(pieces)
        self._file.save_in_place(copy)
        self._swap_buffers(copy)
        self.mirror_due = True

    def mirror(self) -> None:
        self.mirror_due = False
        try:
            self._file.save_in_place(memoryview(self._in_use)[: HEAD_BYTES + len(self.document)])
        except (OSError, MemoryError):
            pass  # one good copy stands, and the next start tries again

    def staged(self, length: int, crc: int) -> memoryview:
        """The document that was put into `scratch`, if it is whole."""
        data = memoryview(self._spare)[:length]
        if len(data) != length or crc32(data) != crc:
            raise ValueError("the staged settings fail their checksum; send them again")
        return data

    def leave_pending(self, document: memoryview, source: str) -> None:
        """For the next start to check."""
        data: Any = document
        self._flash.write(PENDING, source.encode() + b"\n")
        self._flash.append(PENDING, data)

    def take_pending(self) -> tuple[bytes, str]:
        """The document that was left, if any, and its source. It is tried only once."""
        try:
            source, _, document = self._flash.read(PENDING).partition(b"\n")
            self._flash.remove(PENDING)
        except OSError:
            return b"", ""
        return document, source.decode()

    def scratch(self, size: int) -> memoryview:
        """The start of the spare buffer. What is in it lasts until the next `save`."""
        if len(self._spare) < size:
            self._spare = self._spare + bytes(size + GROWTH_BYTES - len(self._spare))
        return memoryview(self._spare)[:size]

    def _assemble(self, pieces: list[bytes]) -> memoryview:
        size = HEAD_BYTES + sum(map(len, pieces))
        copy, at = self.scratch(size), HEAD_BYTES
        for piece in pieces:
            copy[at : at + len(piece)] = piece
            at += len(piece)
        return copy

    def _swap_buffers(self, copy: memoryview) -> None:
        self._in_use, self._spare = self._spare, self._in_use
        self.document = copy[HEAD_BYTES:]
