"""One rig on the real rp2 port: flashed by the real command, then put to work.

The tests share the rig, and each leaves it running.
"""

import re

import pytest

from tests.emulator import cable
from tests.emulator.batch import move_one_batch, quick_recipe
from tests.emulator.rig import ACTIVE, EFFLUENT, INFLUENT, RELAYS, SUMP_LOW, Rig
from tests.support import modbus

pytestmark = pytest.mark.emulator


@pytest.fixture(scope="module")
def pico(uf2, tmp_path_factory):
    with Rig(uf2, quick_recipe()) as pico:
        pico.drive(SUMP_LOW, ACTIVE)
        status, output = cable.flash(pico, tmp_path_factory.mktemp("flash"), quick_recipe())
        print("\n" + output)
        assert status == 0 and "runs on drainage-mbbr" in output
        yield pico


def test_the_floats_move_one_batch_through_and_modbus_counts_it(pico):
    assert pico.master.register("batches") == 0
    assert pico.master.char_us == pytest.approx(11e6 / 19200, rel=0.01)
    move_one_batch(pico)
    assert pico.master.register("batches") == 1 and pico.master.register("treated_l") == 1
    edges = [edge[1:] for edge in pico.edges if edge[1] in (INFLUENT, EFFLUENT)]
    assert edges[2:] == [(INFLUENT, 1), (INFLUENT, 0), (EFFLUENT, 1), (EFFLUENT, 0)]


def test_the_longest_reply_leaves_without_a_gap(pico):
    pico.master.ask(modbus.read(4, 0, 125))
    reply, began_us, ended_us = pico.master.frames[-1]
    assert len(reply) == 255
    assert ended_us - began_us == pytest.approx(255 * pico.master.char_us, rel=0.001)


def test_ctrl_c_and_mpremotes_knock_do_not_stop_control(pico):
    boot = pico.master.register("boot")
    pico.usb.send(b"\r\x03\x03\r\x01\x04\x03")
    pico.run_ms(100)
    said = pico.usb.ask("version")
    print("\n" + said)
    assert re.search(r"Heap +\d+ bytes free", said)
    assert pico.master.register("boot") == boot and pico.watchdog_armed


def test_maintenance_forgotten_after_mpremotes_soft_reset_returns_to_control(pico):
    pico.usb.send(b"\x03maintenance\r")
    pico.run_until(lambda: pico.usb.heard.endswith(b">>> "), 5000)
    assert not pico.watchdog_armed and [pico.level(pin) for pin in RELAYS] == [0] * 8
    pico.usb.send(b"\x01\x04")
    pico.run_until(lambda: b"soft reboot" in pico.usb.heard, 1000)
    resets = len(pico.resets)
    waited_ms = pico.run_until(lambda: len(pico.resets) > resets, 16 * 60_000, step_ms=100)
    assert waited_ms == pytest.approx(15 * 60_000, abs=1000)
    pico.run_until(lambda: pico.watchdog_armed, 10_000)
    assert "crash" not in pico.usb.ask("alarms")
    began_us = pico.resets[-1][0]
    off_us = next(us for us, pin, level in pico.edges if us > began_us and level == 0)
    print(f"\nfrom reset: relays driven off in {(off_us - began_us) / 1000:.0f} ms,", end=" ")
    print(f"console answered in {(pico.us - began_us) / 1000:.0f} ms")
    assert all(cause == "asked" for _, cause in pico.resets)
