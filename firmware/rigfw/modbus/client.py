"""A Modbus RTU client that never waits: `ask`, then `poll` until `busy` ends.

The reply is any valid frame of the right unit, function and size among the bytes
received. Noise, an adapter's echo and another unit's late reply around it do not matter.
"""

from rigfw import TYPE_CHECKING
from rigfw.base.byteops import copy, crc16
from rigfw.base.clock import TICKS_MASK

if TYPE_CHECKING:
    from rigfw.hardware.interface import Hardware

MAX_FRAME_BYTES = 41  # a write of 16 registers; no reply that the rig asks for is longer
EXCHANGE_BYTES = 2 * MAX_FRAME_BYTES  # an echo and a reply

ANSWERED = 0  # any outcome above 0 is the unit's exception code
SILENCE = -1
GARBLED = -2


class RtuClient:
    def __init__(self, hardware: "Hardware") -> None:
        self._hardware = hardware
        self.request = bytearray(
            MAX_FRAME_BYTES
        )  # the data of a write goes in from byte 7, before `ask`
        self.heard = bytearray(2 * EXCHANGE_BYTES)
        self.data_at = 0  # where the registers of an answered read begin in `heard`
        self.busy = False
        self.outcome = SILENCE
        self._chunk = bytearray(EXCHANGE_BYTES)
        self._count = 0
        self._sent = False
        self._received_us = self._gap_us = 0
        self._echoes: bool | None = None  # not known until a unit has answered

    def set_speed(self, baud: int) -> None:
        self._char_us = 11_000_000 // baud
        self._silence_us = max(1750, 7 * self._char_us // 2)

    def ask(self, unit: int, function: int, address: int, number: int, patience_ms: int) -> None:
        """Begin function 3, 4, 6, 15 or 16. `number` is the count, or the value of function 6."""
        request = self.request
        request[0] = unit
        request[1] = function
        request[2], request[3] = address >> 8, address & 0xFF
        request[4], request[5] = number >> 8, number & 0xFF
        size = 6
        if function >= 15:
            request[6] = (number + 7) // 8 if function == 15 else 2 * number
            size = 7 + request[6]
        crc = crc16(request, 0, size)
        request[size], request[size + 1] = crc & 0xFF, crc >> 8
        self._size = size + 2
        self._reply_size = 5 + 2 * number if function <= 4 else 8
        self._timeout_ms = patience_ms + (self._size + self._reply_size) * self._char_us // 1000
        self._since_ms = self._hardware.ticks_ms()
        self._sent = False
        self._count = self._copies = 0
        self.busy = True

    def poll(self) -> int:
        """Returns the ms for which it has nothing to do, unless a byte comes."""
        hardware = self._hardware
        # The time is taken first: after a slow scan, a reply that is waiting still counts.
        now = hardware.ticks_ms()
        receiving = hardware.probe_bus.any()
        if receiving:
            self._receive()
        if not self.busy:
            return 0
        left_ms = self._timeout_ms - ((now - self._since_ms) & TICKS_MASK)
        if left_ms <= 0:
            self._time_out()
        elif self._sent:
            return 0 if receiving else left_ms
        elif (hardware.ticks_us() - self._received_us) & TICKS_MASK >= self._gap_us:
            self._sent = True
            self._since_ms = now
            self._sent_us = hardware.ticks_us()
            hardware.probe_bus.write(self.request, self._size)
        return 0

    def _receive(self) -> None:
        size = self._hardware.probe_bus.readinto(self._chunk, EXCHANGE_BYTES) or 0
        self._received_us = self._hardware.ticks_us()
        self._gap_us = self._silence_us
        if not (self.busy and self._sent):
            return  # noise, or a reply that came too late
        if self._count > EXCHANGE_BYTES:
            copy(self.heard, 0, self.heard, self._count - EXCHANGE_BYTES, EXCHANGE_BYTES)
            self._count = EXCHANGE_BYTES
        copy(self.heard, self._count, self._chunk, 0, size)
        self._count += size
        self._find_reply()
        if not self.busy:
            # On a wire an exchange outlasts the gap. One that was quicker had no wire to clear.
            self._gap_us = min(self._gap_us, (self._received_us - self._sent_us) & TICKS_MASK)

    def _find_reply(self) -> None:
        heard, unit, function = self.heard, self.request[0], self.request[1]
        at = self._copies = 0
        while self.busy and at + 5 <= self._count:
            if heard[at] == unit:
                if self._repeats_request(at, self._size):
                    self._copies += 1
                    at += self._size - 1
                elif heard[at + 1] == function | 0x80 and self._crc_is_valid(at, 5):
                    self._end(max(1, heard[at + 2]))
                elif function != 6 and self._is_reply(at):
                    self._echoes = self._copies > 0
                    self.data_at = at + 3
                    self._end(ANSWERED)
            at += 1
        # The reply to function 6 equals its request, so on a line that echoes it takes two.
        if self.busy and function == 6 and self._copies > (self._echoes is not False):
            self._end(ANSWERED)

    def _is_reply(self, at: int) -> bool:
        size = self._reply_size
        if self.request[1] >= 15:
            fits = self._repeats_request(at, 6)
        else:
            fits = self._repeats_request(at, 2) and self.heard[at + 2] == size - 5
        return fits and self._crc_is_valid(at, size)

    def _repeats_request(self, at: int, size: int) -> bool:
        same = 0
        if at + size <= self._count:
            while same < size and self.heard[at + same] == self.request[same]:
                same += 1
        return same == size

    def _crc_is_valid(self, at: int, size: int) -> bool:
        return at + size <= self._count and not crc16(self.heard, at, at + size)

    def _time_out(self) -> None:
        if self.request[1] == 6 and self._copies and self._echoes is None:
            self._end(ANSWERED)  # or else it was an echo, and the next read will show that
        elif not self._sent or self._count > self._copies * self._size:
            self._end(GARBLED)
        else:
            self._end(SILENCE)

    def _end(self, outcome: int) -> None:
        self.outcome = outcome
        self.busy = False
