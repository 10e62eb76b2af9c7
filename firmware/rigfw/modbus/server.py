"""The Modbus application layer: a request PDU in, a reply PDU out."""

from rigfw import TYPE_CHECKING, __version__, lazy
from rigfw.base.allowance import Allowance
from rigfw.base.byteops import copy
from rigfw.modbus.codes import (
    DEVICE_FAILURE,
    ILLEGAL_ADDRESS,
    ILLEGAL_FUNCTION,
    ILLEGAL_VALUE,
    ModbusError,
)
from rigfw.modbus.images import Images
from rigfw.modbus.registers import HOLDING_COUNT, INPUT_COUNT, SELECT, WINDOW, WINDOW_BYTES

if TYPE_CHECKING:
    from rigfw.modbus.writes import Writes
    from rigfw.rig import Rig

IDENTITY = ("pilotrig", "rigfw", __version__)  # vendor, product code, revision
NO_DOCUMENT: tuple[int, list[bytes | memoryview]] = (0, [])


class Server:
    def __init__(self, rig: "Rig") -> None:
        self._rig = rig
        self.images = Images(rig)
        self.window = bytearray(8 + WINDOW_BYTES)
        self.refusal = ""
        self._allowance = Allowance(300, 1800)
        self._writes: Writes | None = None  # made on use, since it holds its module in memory
        # A document, in pieces, stays as it was when offset 0 was read.
        self.held = NO_DOCUMENT
        self._read_lately = False

    def forget_old_command(self) -> None:
        if self._writes:
            self._writes.forget_old_command()

    def tidy(self) -> None:
        """Let go of what is not in use."""
        if self._writes and not self._writes.unfinished():
            self._writes = None
        if not self._read_lately:
            self.held = NO_DOCUMENT
        self._read_lately = False

    def handle(
        self, request: bytes | bytearray, start: int, end: int, reply: bytearray, source: str
    ) -> int:
        """Answer request[start:end]. The reply goes in from reply[1]; returns where it ends.

        `source` is "modbus" or "usb". A read of registers allocates nothing.
        """
        function = reply[1] = request[start]
        try:
            if function in (3, 4):
                if end - start != 5:
                    raise ModbusError(ILLEGAL_VALUE)
                return self._read(request, start, reply)
            return self._other(function, bytes(request[start:end]), reply, source)
        except ModbusError as error:
            code, reason = error.code, error.reason
        except ValueError as error:
            code, reason = ILLEGAL_VALUE, str(error)
        except OSError as error:
            code, reason = DEVICE_FAILURE, "the rig's flash failed: %s" % error
        except MemoryError as error:
            self._rig.service_failed("Modbus server", error)
            code, reason = DEVICE_FAILURE, "the rig is short of memory; restart it, and try again"
        if reason:
            self.refusal = reason[:2000]
        reply[1] = function | 0x80
        reply[2] = code
        return 3

    def _read(self, request: bytes | bytearray, start: int, reply: bytearray) -> int:
        address = request[start + 1] << 8 | request[start + 2]
        count = request[start + 3] << 8 | request[start + 4]
        if not 1 <= count <= 125:
            raise ModbusError(ILLEGAL_VALUE)
        if request[start] == 4:
            image, size = self.images.inputs, INPUT_COUNT
        elif address < WINDOW:
            image, size = self.images.holding, HOLDING_COUNT
        else:
            image, size = self.window, 125
            address -= WINDOW
        if address + count > size:
            raise ModbusError(ILLEGAL_ADDRESS)
        reply[2] = 2 * count
        copy(reply, 3, image, 2 * address, 2 * count)
        return 3 + 2 * count

    def _other(self, function: int, request: bytes, reply: bytearray, source: str) -> int:
        if function == 43:
            return _identify(request, reply)
        if function == 23:
            data = _written(request, 5, 121)
            self._read(request, 0, reply)  # a bad read must fail before the write is done
            self._write(request[5] << 8 | request[6], data, source)
            return self._read(request, 0, reply)
        if function == 16:
            data = _written(request, 1, 123)
        elif function != 6:
            raise ModbusError(ILLEGAL_FUNCTION)
        elif len(request) == 5:
            data = request[3:]
        else:
            raise ModbusError(ILLEGAL_VALUE)
        self._write(request[1] << 8 | request[2], data, source)
        reply[2:6] = request[1:5]
        return 6

    def _write(self, address: int, data: bytes, source: str) -> None:
        if address == SELECT and len(data) == 8:
            argument = int.from_bytes(data[2:6], "big")
            self._read_lately = True
            select = lazy.load("modbus.window").select
            select(self._rig, data[0] << 8 | data[1], argument, data[6] << 8 | data[7])
        else:
            if not self._writes:
                self._writes = lazy.load("modbus.writes").Writes(self._rig, self._allowance)
            self._writes.write(address, data, source)
            self.images.refresh()


def _written(request: bytes, at: int, most: int) -> bytes:
    """The data of a write whose address, quantity and byte count begin at `at`."""
    data = request[at + 5 :]
    if not data:
        raise ModbusError(ILLEGAL_VALUE)
    count = request[at + 2] << 8 | request[at + 3]
    if count > most or request[at + 4] != 2 * count or len(data) != 2 * count:
        raise ModbusError(ILLEGAL_VALUE)
    return data


def _identify(request: bytes, reply: bytearray) -> int:
    """Read Device Identification: the basic objects, as a stream or one by one."""
    if request[1:2] != b"\x0e":
        raise ModbusError(ILLEGAL_FUNCTION)
    if len(request) != 4 or not 1 <= request[2] <= 4:
        raise ModbusError(ILLEGAL_VALUE)
    first, one = request[3], request[2] == 4
    if first >= len(IDENTITY):
        if one:
            raise ModbusError(ILLEGAL_ADDRESS)
        first = 0
    objects = range(first, first + 1 if one else len(IDENTITY))
    body = bytes([0x0E, request[2], 0x81, 0, 0, len(objects)])
    for number in objects:
        body += bytes([number, len(IDENTITY[number])]) + IDENTITY[number].encode()
    reply[2 : 2 + len(body)] = body
    return 2 + len(body)
