"""What a write to the holding registers does. It only asks, as the console does."""

import struct
from binascii import crc32

from rigfw import TYPE_CHECKING
from rigfw.base.clock import TICKS_MASK
from rigfw.control.outputs import MODES
from rigfw.modbus import registers
from rigfw.modbus.codes import (
    DEVICE_FAILURE,
    ILLEGAL_ADDRESS,
    ILLEGAL_FUNCTION,
    ModbusError,
)
from rigfw.settings.document import MOST_BYTES
from rigfw.settings.sections import section_or_defaults

if TYPE_CHECKING:
    from rigfw.base.allowance import Allowance
    from rigfw.rig import Rig
    from rigfw.settings.check import Texts

RETRY_US = 10_000_000  # the same command again within this time is the master trying again


class Writes:
    def __init__(self, rig: "Rig", allowance: "Allowance") -> None:
        self._rig = rig
        self._staged = 0  # how many bytes of new settings have come
        self._last: tuple[int, bytes] | None = None
        self._last_us = 0
        self._allowance = allowance  # of writes that reach the flash

    def unfinished(self) -> bool:
        """Whether a later write may build on those before."""
        return bool(self._staged or self._last)

    def forget_old_command(self) -> None:
        """Call about every second: line time wraps after 18 minutes."""
        if self._last and (self._rig.hardware.ticks_us() - self._last_us) & TICKS_MASK > RETRY_US:
            self._last = None

    def write(self, address: int, data: bytes, source: str) -> None:
        """Raises ModbusError, or ValueError with the reason for a refusal."""
        words = struct.unpack(">%dH" % (len(data) // 2), data)
        command = ""
        for name, entry in registers.COMMANDS.items():
            if (address, len(words)) == entry[:2]:
                command = name
        self._permit(source, bool(command) and command != "time")
        if address == registers.STAGE:
            self._last = None
            self._stage(words[0], data[2:])
            return
        # The mode and the settings say what shall be, so saying it twice changes nothing anyway.
        acts = command not in ("", "mode") or address == registers.COMMIT
        self.forget_old_command()
        if acts and self._last == (address, data):
            return
        self._last = None
        before = self._rig.settings
        if command:
            self._command(command, words, source)
        elif self._allowance.left(self._rig.clock.uptime_s) <= 0 and source == "modbus":
            raise ModbusError(DEVICE_FAILURE, "so many changes wear the flash; wait half an hour")
        elif address == registers.COMMIT and len(words) == 3:
            self._commit(words[0], words[1] << 16 | words[2], source)
        else:
            self._tune(address, words, source)
        if not command and self._rig.settings is not before:
            self._allowance.spend(1)
        if acts:
            self._last, self._last_us = (address, data), self._rig.hardware.ticks_us()

    def _permit(self, source: str, is_command: bool) -> None:
        allowed = section_or_defaults(self._rig.settings, "modbus")["remote_writes"]
        if source == "modbus" and (allowed == "none" or (allowed == "settings" and is_command)):
            reason = "modbus.remote_writes is %s on this rig; change that at its console" % allowed
            raise ModbusError(ILLEGAL_FUNCTION, reason)

    def _command(self, command: str, words: tuple[int, ...], source: str) -> None:
        orders = self._rig.orders
        if command == "mode":
            if words[0] >= len(MODES):
                raise ValueError("the mode is 0 off, 1 manual or 2 auto")
            orders.set_mode(MODES[words[0]], source)
        elif command == "time":
            orders.set_time(words[0] << 16 | words[1], source)
        elif command == "run":
            orders.run(self._on_relay(words[0]), 1000 * words[1], source)
        elif command == "refill":
            left_ml = None if words[1] == 0xFFFF else 100 * words[1]
            orders.refill(self._on_relay(words[0]), left_ml, source)
        elif words[0] > 1:
            raise ValueError("write 1 to %s" % command)
        elif words[0]:
            (orders.relearn if command == "relearn" else orders.acknowledge)(source)

    def _on_relay(self, relay: int) -> str:
        for output in self._rig.controller.output_list:
            if 0 < relay <= 16 and output.relay_bit == 1 << relay - 1:
                return output.name
        raise ValueError("no output is on relay %d" % relay)

    def _tune(self, first: int, words: tuple[int, ...], source: str) -> None:
        from rigfw.settings.check import validate

        settings = self._rig.settings
        found = [entry for entry in registers.tuned(settings) if 0 <= entry[0] - first < len(words)]
        if len(found) != len(words):
            raise ModbusError(ILLEGAL_ADDRESS)
        texts: Texts = {}
        for address, section, setting in found:
            word = words[address - first]
            if setting.choices:
                text = setting.choices[word] if word < len(setting.choices) else str(word)
            else:
                negative = word >= 0x8000 and setting.low < 0
                text = setting.show(word - 0x10000 if negative else word)
            texts.setdefault(section, {})[setting.key] = text
        self._rig.orders.apply(validate(texts, settings), source)

    def _stage(self, offset: int, data: bytes) -> None:
        if offset > self._staged:
            raise ValueError("part of the settings did not arrive; send them again from offset 0")
        if offset + len(data) > MOST_BYTES + 1:
            raise ValueError("the settings are longer than %d bytes" % MOST_BYTES)
        end = offset + len(data)
        self._rig.stored_settings.scratch(end)[offset:] = data
        self._staged = max(end, self._staged) if offset else end

    def _commit(self, length: int, crc: int, source: str) -> None:
        from rigfw.settings import document

        data = self._rig.stored_settings.scratch(min(length, self._staged))
        if len(data) != length or crc32(data) != crc:
            raise ValueError("the staged settings fail their checksum; send them again")
        settings = document.loads(data, self._rig.settings)
        document.keep_console_only(settings, self._rig.settings)
        self._rig.orders.apply(settings, source)
        self._staged = 0
