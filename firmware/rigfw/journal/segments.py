"""The journal's files. Each is named for its first sequence number, in hex.

A file is a header (b"PRJ", the format, a 32-bit identity, the Modbus CRC of these) and then
records. Its first record is a layout, so it keeps its meaning when older files are dropped.
"""

import struct

from rigfw import TYPE_CHECKING
from rigfw.base.byteops import crc16
from rigfw.journal.records import FORMAT, MAX_RECORD_BYTES, measure, number_of

if TYPE_CHECKING:
    from collections.abc import Iterator

    from rigfw.base.types import Flash

HEADER_SIZE = 10
MAX_BYTES = 16_000  # four littlefs blocks, less their pointers
FLASH_BYTES = 16_384
CHUNK = 512


def file_name(first_seq: int) -> str:
    return "journal/%08x" % first_seq


def listing(flash: "Flash") -> list[int]:
    names = [name for name in flash.names("journal") if len(name) == 8]
    return sorted(int(name, 16) for name in names if all(c in "0123456789abcdef" for c in name))


def header(identity: int) -> bytes:
    data = b"PRJ" + struct.pack("<BI", FORMAT, identity)
    return data + struct.pack("<H", crc16(data, 0, len(data)))


def read_header(flash: "Flash", first_seq: int) -> tuple[int, int]:
    """(format, identity); (0, 0) if it is damaged."""
    data = flash.read(file_name(first_seq), 0, HEADER_SIZE)
    if len(data) < HEADER_SIZE or crc16(data, 0, HEADER_SIZE):
        return 0, 0
    return data[3], struct.unpack("<I", data[4:8])[0]


def walk(flash: "Flash", first_seq: int, at: int) -> "Iterator[tuple[int, int, bytes]]":
    """Yield (position, number, bytes) for each record from `at` on.

    Damage yields number 0 for each byte passed over, so only the damaged records are lost.
    """
    name = file_name(first_seq)
    data, start, ended = b"", at, False
    while True:
        offset = at - start
        left = len(data) - offset
        size = measure(data, offset) if left >= 2 else 2
        if left < size <= MAX_RECORD_BYTES and not ended:
            wanted = max(size, CHUNK)
            data, start = flash.read(name, at, wanted), at
            ended = len(data) < wanted
            continue
        if not left:
            return
        record = data[offset : offset + size] if size <= left else b""
        seq = number_of(record)
        if first_seq <= seq < first_seq + MAX_BYTES:
            yield at, seq, record
            at += size
        else:
            yield at, 0, b""
            at += 1
