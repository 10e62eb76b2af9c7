"""Documents and the journal, read a part at a time through a window of holding registers."""

import struct
from binascii import crc32

from rigfw import TYPE_CHECKING
from rigfw.journal.records import layout_text, measure, number_of
from rigfw.modbus.codes import BUSY, ILLEGAL_VALUE, ModbusError
from rigfw.modbus.registers import JOURNAL, LAYOUT, REFUSAL, SETTINGS, STATUS, WINDOW_BYTES

if TYPE_CHECKING:
    from rigfw.base.types import Job
    from rigfw.modbus.server import Pieces, Server


def select(server: "Server", which: int, argument: int, offset: int) -> "Job[None]":
    """The tag is a document's CRC-32, or the number of the record that offset 0 falls on."""
    end = offset + WINDOW_BYTES
    if which == JOURNAL:
        if offset > 4096:
            raise ModbusError(ILLEGAL_VALUE)
        journal = server.view.journal
        next_seq = journal.next_seq  # before the search: a record written during it is not lost
        data = yield from journal.reading(argument, end)
        if data is None:
            raise ModbusError(BUSY)
        tag = number_of(data[: measure(data, 0)]) if data else next_seq
        part = data[offset:end]
    else:
        if not offset or which != server.snapshot[0]:
            server.snapshot = (which, (yield from _document(server, which)))
        tag, part, at = 0, b"", 0
        for piece in server.snapshot[1]:
            tag = crc32(piece, tag)
            if at < end:
                part += bytes(piece[max(0, offset - at) : end - at])
            at += len(piece)
        if at < end and server.loader.low_memory:  # the last part; whoever asks again starts over
            server.snapshot = (0, [])
    padding = bytes(WINDOW_BYTES - len(part))
    server.window[:] = struct.pack(">IHH", tag, offset, len(part)) + part + padding


def _document(server: "Server", which: int) -> "Job[Pieces]":
    if which == SETTINGS:
        return [server.view.settings_document]
    if which == REFUSAL:
        return [server.refusal.encode()]
    if which == LAYOUT:
        return [layout_text(server.view.controller.channels).encode()]
    if which != STATUS:
        raise ModbusError(ILLEGAL_VALUE)
    try:
        status = yield from server.loader.load("modbus.status")
        pieces: Pieces = yield from status.dumping(server.view)
        return pieces
    finally:
        server.loader.release("modbus.status")
