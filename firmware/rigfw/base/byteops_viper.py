# mypy: ignore-errors
# ruff: noqa: F821
"""The byte loops of `byteops_python`, compiled to machine code. They do not check their bounds."""

import micropython

from rigfw.base.byteops_python import CRC_TABLE


@micropython.viper
def crc16(data: ptr8, start: int, end: int) -> int:
    table = ptr16(CRC_TABLE)
    crc = 0xFFFF
    while start < end:
        crc = crc >> 8 ^ table[(crc ^ data[start]) & 0xFF]
        start += 1
    return crc


@micropython.viper
def copy(target: ptr8, to: int, source: ptr8, start: int, count: int):
    end = start + count
    while start < end:
        target[to] = source[start]
        to += 1
        start += 1
