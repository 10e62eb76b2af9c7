"""The firmware under real MicroPython, polling a server that somebody else wrote."""

import asyncio
import contextlib
import json
import subprocess
import threading
import time
from pathlib import Path

from pymodbus.server import ModbusSerialServer
from pymodbus.simulator import DataType, SimData, SimDevice

from pilotrig.virtual.ports import Pty
from tests.support import upy

RIG = """format = 1
[module]
far = { address = 20 }

[output]
mixer = { module = "far", relay = 2, analog = 1, min_off_s = 0 }

[timer.mixing]
output = "mixer"
on_min = 30
every_min = 60

[sensor]
level = { measures = "level", source = "4-20ma", analog = 1, at_20ma = 20000 }
water = { measures = "temperature", source = "ds18b20" }
flow = { measures = "flow", source = "pulse", input = 6, pulses_per_l = 10, every_s = 1 }

[sensor.nitrate]
measures = "no3_n"
source = "modbus"
address = 4
register = 1000
every_s = 1
max_age_s = 3
"""


@contextlib.contextmanager
def serving(port, nitrate):
    """A probe and a module. Yields what has been written to the module, by function."""
    written = {}

    def trace(sending, pdu):
        if not sending and pdu.function_code in (15, 16):
            written[pdu.function_code] = pdu.bits[:2] if pdu.function_code == 15 else pdu.registers
        return pdu

    async def start():
        devices = [
            SimDevice(4, [SimData(1000, values=nitrate, datatype=DataType.FLOAT32)]),
            SimDevice(20, [SimData(0, count=4, datatype=DataType.REGISTERS)]),
        ]
        server = ModbusSerialServer(devices, port=str(port), baudrate=9600, trace_pdu=trace)
        await server.serve_forever(background=True)
        return server

    loop = asyncio.new_event_loop()
    server = loop.run_until_complete(start())
    thread = threading.Thread(target=loop.run_forever)
    thread.start()
    try:
        yield written
    finally:
        asyncio.run_coroutine_threadsafe(server.shutdown(), loop).result()
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()


def wait_for(process, **wanted):
    for line in process.stdout:
        assert line.startswith("{"), line + process.stdout.read()
        if wanted.items() <= json.loads(line).items():
            return
    raise AssertionError("the firmware has stopped")


def test_a_server_goes_silent_and_comes_back(tmp_path):
    script = Path(__file__).with_name("upy_poll.py")
    with contextlib.closing(Pty(tmp_path / "probes")) as pty:
        process = subprocess.Popen(
            upy.command(script, upy.settings_file(tmp_path, RIG), pty.fileno()),
            env=upy.ENVIRONMENT,
            pass_fds=[pty.fileno()],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        with process:
            try:
                with serving(tmp_path / "probes", 30.7) as written:
                    good = {"level": 10_000_000, "water": 9400, "flow": 0, "alarms": []}
                    wait_for(process, nitrate=30_700, **good)
                    while written != {15: [False, True], 16: [10_000]}:
                        assert process.poll() is None
                        time.sleep(0.02)
                wait_for(process, nitrate="stale", alarms=["module_lost", "sensor_bad"])
                with serving(tmp_path / "probes", 12.25):
                    wait_for(process, nitrate=12_250, **good)
            finally:
                process.kill()
