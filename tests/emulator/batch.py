"""A drainage batch that is short enough to emulate, with the floats moved by hand."""

from tests.emulator.rig import ACTIVE, CARBON, EFFLUENT, HIGH, INACTIVE, INFLUENT, LOW, SUMP_LOW
from tests.support.simulated_rig import recipe


def quick_recipe():
    """The drainage recipe with a batch of one litre, which takes a second each way."""
    values = {f"switch__{name}__debounce_ms": 50 for name in ("low", "high", "sump_low")}
    values |= {f"output__{name}__min_off_s": 0 for name in ("influent", "effluent", "carbon")}
    values |= {"cycle__influent_l_h": 3600, "cycle__effluent_l_h": 3600, "cycle__batch_l": 1}
    values |= {"carbon__pump_ml_min": 5, "carbon__min_pulse_s": 0.5}
    return recipe(**values)


def pumps(rig):
    return rig.level(INFLUENT), rig.level(EFFLUENT)


def wait_for_register(rig, name, holds):
    """The registers are renewed in turn with the writes to flash that a pump's start sets off."""
    end_us = rig.us + 300_000
    while not holds(rig.master.register(name)):
        assert rig.us < end_us, name


def move_one_batch(rig):
    """It begins and ends with the tank at the low float and the sump empty."""
    assert pumps(rig) == (0, 0)
    before = rig.master.register("batches")
    rig.drive(SUMP_LOW, INACTIVE)
    rig.run_until(lambda: pumps(rig) == (1, 0), 5000)
    began_us = rig.us
    wait_for_register(rig, "relays", lambda relays: relays & 0b1011 == 0b0001)
    rig.drive(LOW, INACTIVE)
    rig.run_to(began_us + 920_000)
    assert pumps(rig) == (1, 0) and not rig.level(CARBON)
    rig.drive(SUMP_LOW, ACTIVE)
    rig.drive(HIGH, ACTIVE)
    rig.run_until(lambda: pumps(rig) == (0, 1), 5000)
    rig.drive(HIGH, INACTIVE)
    rig.run_until(lambda: rig.level(CARBON), 5000)
    rig.run_ms(900)
    rig.drive(LOW, ACTIVE)
    rig.run_until(lambda: pumps(rig) == (0, 0), 500)
    rig.run_ms(100)
    assert not rig.level(CARBON)
    wait_for_register(rig, "batches", lambda batches: batches > before)
