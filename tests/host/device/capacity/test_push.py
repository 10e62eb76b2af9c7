"""`push` asks the rig what it is, and sends nothing that would not fit."""

import pytest

from pilotrig.device.capacity import check as capacity
from pilotrig.rigfile import rigfile
from tests.host.link.wiring import Bus, bench
from tests.support.simulated_rig import HOUR, SimulatedRig, read_journal, recipe
from tests.support.tools import pilotrig

PICO = {"chip": 2040, "micropython": 128, "heap_kb": 240, "files_kb": 1408}
FOR_AN_RP2350 = recipe(board__model="rp2350-eth-8di-8ro")


def rig_on(**facts):
    rig = bench()
    rig.board.facts.update(facts)
    rig.power_cut()
    return rig


def test_a_rig_file_for_another_chip_is_refused_before_a_register_is_written():
    bus, functions = Bus(rig_on(**PICO)), set()
    bus.meddle = lambda request: functions.add(request[1])
    with pytest.raises(capacity.DoesNotFit, match=r"set board\.model to pico-relay-b or iono-rp"):
        bus.client().push(rigfile.loads(FOR_AN_RP2350).settings)
    assert functions == {4}


def test_a_rig_that_does_not_say_what_it_is_takes_the_push():
    rig = rig_on()  # as in 0.1, those registers read 0
    client = Bus(rig).client()
    assert client.board() is None
    client.push(rigfile.loads(FOR_AN_RP2350).settings)
    assert rig.rig.settings["board"]["model"] == "rp2350-eth-8di-8ro"


def test_the_command_refuses_before_it_asks_and_warns_of_a_short_journal(tmp_path):
    file, rig = tmp_path / "rig.toml", rig_on(**PICO)
    with Bus(rig).on_socket() as url:
        file.write_text(FOR_AN_RP2350)
        done = pilotrig("push", file, "--rig", url)
        assert done.returncode == 1 and "nothing was changed" in done.stderr
        assert "Send these" not in done.stdout
        file.write_text(recipe(rig__sample_min=1))
        done = pilotrig("push", file, "--rig", url, "--yes")
    assert done.returncode == 0 and "journal holds about 25 days" in done.stderr


@pytest.mark.parametrize("name", ["deammonification-mbbr", "combined-cold"])
def test_the_days_of_journal_are_those_that_a_rig_writes(name):
    rig = SimulatedRig(recipe(name, rig__sample_min=1), biology=False)
    first = rig.rig.journal.next_seq
    rig.run(HOUR // 2)
    day_bytes = 48 * sum(map(len, read_journal(rig.rig.journal, first)))
    days = 59 * 16_000 / day_bytes  # a Pico has 60 files, and the newest may be empty
    assert capacity.journal_days(1408, rig.rig.settings) == pytest.approx(days, rel=0.2)
