"""The byte loops in plain Python, for CPython and for ports with no native code."""

from array import array


def _crc_of_byte(crc: int) -> int:
    for _ in range(8):
        crc = crc >> 1 ^ 0xA001 if crc & 1 else crc >> 1
    return crc


CRC_TABLE = array("H", (_crc_of_byte(byte) for byte in range(256)))


def crc16(data: bytes | bytearray, start: int, end: int) -> int:
    """The Modbus CRC of data[start:end]. Over bytes that end in their own CRC, it is 0."""
    crc = 0xFFFF
    for at in range(start, end):
        crc = crc >> 8 ^ CRC_TABLE[(crc ^ data[at]) & 0xFF]
    return crc


def copy(target: bytearray, to: int, source: bytes | bytearray, start: int, count: int) -> None:
    """Copy forwards, without the allocation that a slice would cost."""
    for n in range(count):
        target[to + n] = source[start + n]
