"""The dose on probes, and what it falls back on. The readings here are set by hand."""

import pytest

from pilotrig.rigfile import rigfile
from rigfw.control.controller import Controller
from tests.support.simulated_rig import HOUR, recipe

GOOD = {"nitrate_in": 40, "nitrate_out": 0.5, "temperature": 10, "oxygen": 0}
TUNING = {"carbon__spare_cod_mg_l": 32, "carbon__half_removal_h": 6.3}  # the sums below use these
FLOATS_AT_LOW = 0b11110


class Probes:
    def __init__(self, **values):
        self.controller = Controller()
        values = TUNING | values
        self.controller.configure(rigfile.loads(recipe("drainage-mbbr-probes", **values)).settings)
        self.carbon = self.controller.doser("carbon")

    def read(self, hours=1, **readings):
        self.controller.step(int(hours * HOUR), FLOATS_AT_LOW)
        for name, value in (GOOD | readings).items():
            self.controller.readings[name].update(None if value is None else round(1000 * value))
        self.controller.step(0, FLOATS_AT_LOW)

    def cod_mg_l(self, **readings):
        """The dose of one batch."""
        self.read(**readings)
        return self.carbon.load_nl(1_000_000) * 1300 / 1e9

    def alarms(self):
        names = {alarm.name for alarm in self.controller.alarms.all if alarm.active}
        return names & {"dose_fallback", "lab_stale"}


def test_it_doses_for_the_nitrate_removed_and_the_oxygen_with_some_to_spare():
    rig = Probes()
    assert rig.cod_mg_l() == pytest.approx(4.5 * (40 - 0.5 + 0.35 * 8) + 32, abs=0.1)
    assert rig.alarms() == set()


def test_the_ratio_follows_the_temperature():
    cold, warm = (Probes().cod_mg_l(temperature=degrees) - 32 for degrees in (5, 15))
    assert cold / warm == pytest.approx(1.45, abs=0.01)


def test_each_probe_that_fails_gives_way_to_the_next_best_with_an_alarm():
    rig = Probes()
    assert rig.cod_mg_l(nitrate_out=None) == pytest.approx(4.5 * (40 + 2.8) + 32, abs=0.1)
    assert rig.alarms() == {"dose_fallback"}
    lab = rig.cod_mg_l(nitrate_out=None, nitrate_in=None, temperature=None)
    assert lab == pytest.approx(4.5 * (30.7 + 2.8) + 32, abs=0.1)
    for _ in range(14 * 24):
        rig.read(nitrate_out=None, nitrate_in=None)
    assert rig.alarms() == {"dose_fallback", "lab_stale"}
    rig.read(nitrate_in=41, nitrate_out=0.6)
    assert rig.alarms() == set()


def test_the_trim_is_bounded_and_lets_go_at_once():
    rig = Probes(
        carbon__half_removal_h=0, sensor__nitrate_in__stuck_h=0, sensor__nitrate_out__stuck_h=0
    )
    untrimmed = 4.5 * (40 + 2.8) + 32
    doses = [rig.cod_mg_l(nitrate_out=30) for _ in range(500)]
    assert doses[-1] == max(doses) == pytest.approx(untrimmed + 4.5 * 40 * 0.3, abs=0.1)
    assert rig.cod_mg_l(nitrate_out=0) < doses[-1]


def test_a_storm_that_outruns_the_biofilm_does_not_wind_the_trim_up():
    rig = Probes(sensor__nitrate_in__stuck_h=0, sensor__nitrate_out__stuck_h=0)
    doses = [rig.cod_mg_l(hours=0.8, nitrate_out=13) for _ in range(200)]
    assert doses[-1] == pytest.approx(4.5 * (40 - 13 + 2.8) + 32, abs=0.1)


def test_what_the_trim_has_learnt_outlives_a_restart():
    rig = Probes(carbon__half_removal_h=0)
    before = [rig.cod_mg_l(nitrate_out=5 + n % 2) for n in range(10)][-1]
    settings = rig.controller.settings
    rig.controller = Controller(rig.controller.save())
    rig.controller.configure(settings)
    rig.carbon = rig.controller.doser("carbon")
    assert rig.cod_mg_l(nitrate_out=6) > before


def test_a_burst_of_air_ends_at_the_oxygen_limit_after_its_floor_and_not_when_the_probe_fails():
    for oxygen, aerating in ((0.3, True), (0.5, False), (None, True)):
        rig = Probes()
        for _ in range(19):
            rig.read(hours=1 / 120, oxygen=oxygen)
        assert rig.controller.outputs["blower"].level
        for value in (oxygen, oxygen, 0, 0):
            rig.read(hours=1 / 120, oxygen=value)
        assert bool(rig.controller.outputs["blower"].level) == aerating
