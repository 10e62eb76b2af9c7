"""What hangs on an emulated rig's two RS-485 lines: a Modbus master, and the probes."""

import struct
from binascii import crc32

from pilotrig.virtual.devices import Devices
from rigfw.modbus import registers
from rigfw.modbus.codes import BUSY
from rigfw.settings import document
from tests.emulator.pico import Uart
from tests.support.simulated_rig import framed

UNIT = b"\x01"
STAGE_BYTES = 240
WINDOW_HEAD = struct.pack(">BHHHHB", 23, registers.WINDOW, 125, registers.SELECT, 4, 8)
# Values at which no recipe's threshold holds its feed off.
READINGS = {"oxygen": 0.3, "temperature": 12, "ph": 7.2, "nh4_n": 40, "no2_n": 2, "no3_n": 20}


def window_request(which, argument=0, offset=0):
    return WINDOW_HEAD + struct.pack(">HIH", which, argument, offset)


def write_request(address, data):
    return struct.pack(">BHHB", 16, address, len(data) // 2, len(data)) + data


def push_requests(settings):
    data = document.dumps(settings)
    requests = []
    for offset in range(0, len(data), STAGE_BYTES):
        part = data[offset : offset + STAGE_BYTES]
        staged = struct.pack(">H", offset) + part + bytes(len(part) % 2)
        requests.append(write_request(registers.STAGE, staged))
    return [*requests, write_request(registers.COMMIT, struct.pack(">HI", len(data), crc32(data)))]


class Master(Uart):
    """It works through its `requests` as fast as the line allows, while the board runs.

    It repeats a request that finds the rig busy, and follows a document to its end.
    """

    def __init__(self, pico, number):
        super().__init__(pico, number)
        self.requests = []  # PDUs; the first is on its way
        self.replies = []

    def begin(self, requests):
        self.requests, self.replies = list(requests), []
        self._send_next()

    def _send_next(self):
        if self.requests:
            self.send(framed(UNIT + self.requests[0]))

    def hear(self, frame, began_us, ended_us):
        super().hear(frame, began_us, ended_us)
        assert frame == framed(frame[:-2]), f"a damaged reply: {frame.hex()}"
        reply = frame[1:-2]
        if self.requests and reply != bytes([self.requests[0][0] | 0x80, BUSY]):
            request = self.requests.pop(0)
            self.replies.append(reply)
            if reply[0] == 23 and len(_window_data(reply)) == registers.WINDOW_BYTES:
                which, argument, offset = struct.unpack(">HIH", request[len(WINDOW_HEAD) :])
                self.requests.insert(0, window_request(which, argument, offset + len(reply[10:])))
        self._send_next()

    def ask(self, *requests):
        """The replies, none of which may be an exception."""
        self.begin(requests)
        self._pico.run_until(lambda: not self.requests, 120_000)
        refusals = [reply.hex() for reply in self.replies if reply[0] & 0x80]
        assert not refusals, (refusals, self.document(registers.REFUSAL))
        return self.replies

    def register(self, name):
        address, count, _ = registers.INPUTS[name]
        return int.from_bytes(self.ask(struct.pack(">BHH", 4, address, count))[0][2:])

    def document(self, which, argument=0):
        return b"".join(map(_window_data, self.ask(window_request(which, argument))))


def _window_data(reply):
    return reply[10 : 10 + int.from_bytes(reply[8:10])]


class Probes(Uart):
    """The probes and I/O modules that the settings name, with steady readings."""

    def __init__(self, pico, number, settings):
        super().__init__(pico, number)
        self._settings = settings
        self._devices = Devices(self)
        self._devices.configure(settings)

    def measure(self, sensor_name):
        return READINGS.get(self._settings["sensor." + sensor_name]["measures"], 1)

    def hear(self, frame, began_us, ended_us):
        if reply := self._devices.answer(frame):
            self.send(reply)
