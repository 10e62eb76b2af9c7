"""Runs under MicroPython: the machine code against the Python. Prints the number of cases."""

import random

from rigfw.base import byteops, byteops_python, byteops_viper

assert byteops.crc16 is byteops_viper.crc16 and byteops.copy is byteops_viper.copy
assert byteops_viper.crc16(b"123456789", 0, 9) == 0x4B37  # the check value of CRC-16/MODBUS
random.seed(3)
cases = 0
for size in range(1, 520):
    data = bytes(random.getrandbits(8) for _ in range(size))
    start, to = random.randrange(size), random.randrange(size)
    for end in (start, random.randint(start, size), size):
        assert byteops_viper.crc16(data, start, end) == byteops_python.crc16(data, start, end)
        count = min(end - start, size - to)
        for overlapping in (False, True):
            ours, theirs = bytearray(data), bytearray(data)
            byteops_viper.copy(ours, to, ours if overlapping else data, start, count)
            byteops_python.copy(theirs, to, theirs if overlapping else data, start, count)
            assert ours == theirs
        cases += 1
print(cases)
