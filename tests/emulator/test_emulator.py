"""The emulator itself: its mends, and the means by which the benchmarks measure."""

import subprocess

import pytest

from tests.emulator import memory
from tests.emulator.pico import NODE_ENVIRONMENT, SCRIPTS, Pico
from tests.support.tools import need_tool

pytestmark = pytest.mark.emulator


def test_each_mend_is_needed_and_does_its_work():
    command = [need_tool("node"), "--test", SCRIPTS / "mends.test.js"]
    done = subprocess.run(command, env=NODE_ENVIRONMENT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.fixture
def repl(uf2):
    with Pico(uf2) as pico:
        pico.run_until(lambda: pico.usb.connected, 5000)
        pico.run_ms(100)
        pico.say = lambda line: pico.usb.ask(line, b">>> ").splitlines()[0]
        pico.say("import gc, micropython")
        yield pico


def test_a_collection_from_outside_frees_the_garbage_and_nothing_else(repl):
    repl.say("gc.collect(); kept = bytearray(30_000)")
    before = int(repl.say("gc.mem_free()"))
    repl.say("all(bytearray(1000) for _ in range(20))")
    assert memory.free_bytes(repl) < before - 20_000
    assert memory.collect(repl)
    assert memory.free_bytes(repl) == pytest.approx(before, abs=2000)
    assert repl.say("len(kept)") == "30000"


@pytest.mark.parametrize("cause", ["gc.collect()", "all(bytearray(9000) for _ in range(60))"])
def test_a_collection_is_noted_whatever_sets_it_off(repl, cause):
    memory.watch_collections(repl)
    repl.say(cause)
    assert repl.noted["collection"] and all(us > 100 for _, us in repl.noted["collection"])


def test_the_stack_is_seen_as_deep_as_micropython_says(repl):
    repl.say("down = lambda n: sum(map(down, [n - 1])) if n else micropython.stack_use()")
    repl.take_stack_depth()
    said = int(repl.say("down(12)"))
    assert said > 2500 and said < repl.take_stack_depth() < said + 800
