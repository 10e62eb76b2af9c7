"""Documents and the journal, read a slice at a time through a window of holding registers."""

import json
import struct
from binascii import crc32

from rigfw import TYPE_CHECKING, lazy
from rigfw.journal.records import layout_text, measure, number_of
from rigfw.modbus import registers
from rigfw.modbus.codes import BUSY, ILLEGAL_VALUE, ModbusError
from rigfw.modbus.status import status

if TYPE_CHECKING:
    from rigfw.rig import Rig


def select(rig: "Rig", which: int, argument: int, offset: int) -> None:
    """The tag is a document's CRC-32, or the number of the record that offset 0 falls on."""
    end = offset + registers.WINDOW_BYTES
    if which == registers.JOURNAL:
        if offset > 4096:
            raise ModbusError(ILLEGAL_VALUE)
        data = rig.journal.read(argument, end)
        if data is None:
            raise ModbusError(BUSY)
        tag = number_of(data[: measure(data, 0)]) if data else rig.journal.next_seq
        part = data[offset:end]
    else:
        if not offset or which != rig.server.held[0]:
            rig.server.held = (which, _document(rig, which))
        tag, part, at = 0, b"", 0
        for piece in rig.server.held[1]:
            tag = crc32(piece, tag)
            if at < end:
                part += bytes(piece[max(0, offset - at) : end - at])
            at += len(piece)
    padding = bytes(registers.WINDOW_BYTES - len(part))
    rig.server.window[:] = struct.pack(">IHH", tag, offset, len(part)) + part + padding


def _document(rig: "Rig", which: int) -> list[bytes | memoryview]:
    if which == registers.SETTINGS:
        return [rig.stored_settings.document]
    if which == registers.STATUS:
        return _status_pieces(rig)
    if which == registers.REFUSAL:
        return [rig.server.refusal.encode()]
    if which == registers.LAYOUT:
        return [layout_text(rig.controller.channels).encode()]
    raise ModbusError(ILLEGAL_VALUE)


def _status_pieces(rig: "Rig") -> list[bytes | memoryview]:
    """JSON, field by field and alarm by alarm: a used heap may have no hole for the whole."""
    fields = status(rig)
    alarms = fields.pop("alarms")
    pieces: list[bytes | memoryview] = [b"{"]
    for name, value in fields.items():
        pieces.append(('"%s":%s,' % (name, _json(value))).encode())
    pieces.append(b'"alarms":[')
    for alarm in alarms:
        pieces.append((_json(alarm) + ("" if alarm is alarms[-1] else ",")).encode())
    pieces.append(b"]}")
    return pieces


def _json(value: object) -> str:
    lazy.pause()
    return json.dumps(value, separators=(",", ":"))
