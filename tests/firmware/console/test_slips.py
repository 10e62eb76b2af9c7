"""What people type when they copy from a lab sheet, or miss a key."""

import pytest

from tests.support.simulated_rig import MINUTE, SECOND, SimulatedRig, recipe


@pytest.mark.parametrize("unit", ["mg/L NO3", "mg/l as NO3", "mgNO3/L", "NO3", "ppm NO3"])
def test_nitrate_as_the_whole_ion_is_converted(bench, unit):
    assert "Nitrate is 34.56 mg N/L" in bench.type(f"nitrate 153 {unit}\r")


@pytest.mark.parametrize("unit", ["mg/L N", "mg/L as N", "mg/L NO3-N", "ppm", "ppm N", "g/m3"])
def test_nitrate_as_n_is_taken_as_it_is(bench, unit):
    assert "Nitrate is 28 mg N/L" in bench.type(f"nitrate 28 {unit}\r")


@pytest.mark.parametrize(("typed", "questioned"), [("0", True), ("3,07", True), ("24", False)])
def test_a_lab_value_that_would_starve_the_tank_is_questioned(bench, typed, questioned):
    assert ("Check the figure" in bench.type(f"nitrate {typed}\r")) == questioned


def test_a_mistyped_year_shows_in_how_far_the_clock_moved(bench):
    bench.type("time 2026-10-22 14:00\r")
    assert "Moved the clock forward by 13149 d" in bench.type("time 2062-10-22 14:29\r")
    assert "Moved the clock back by 13148 d" in bench.type("time 2026-10-22 14:45\r")


def lab_nitrate(bench):
    return bench.rig.settings["water"]["nitrate_mg_l"] / 100


@pytest.mark.parametrize("command", ["nitrate 185", "set nitrate_mg_l 185", "nitrate 1,85"])
@pytest.mark.parametrize("answer", ["n\r", "\r", "status\r", "\x03"])
def test_a_slipped_decimal_mark_changes_nothing_without_a_yes(bench, command, answer):
    assert bench.type(command + "\r").endswith("The last was 30.7. (y/n) ")
    assert lab_nitrate(bench) == 30.7
    assert bench.type(answer).endswith("drainage-mbbr> ")
    assert lab_nitrate(bench) == 30.7


def test_a_surprising_result_is_taken_after_a_yes_and_never_after_silence(bench):
    bench.type("nitrate 185\r")
    bench.run(11 * MINUTE)
    assert "no command y" in bench.type("y\r")
    assert "Nitrate is 185 mg N/L (was 30.7)" in bench.type("nitrate 185\ry\r")


@pytest.mark.parametrize("added", ["+200", "+ 200", "carbon +0,2 m3"])
def test_a_plus_adds_to_what_the_drum_holds(bench, added):
    bench.type("refill 500\r")
    assert "holds 700 L" in bench.type(f"refill {added}\r")


def test_adding_more_than_the_drum_takes_is_refused_with_the_cure(bench):
    said = " ".join(bench.type("refill 900\rrefill +200\r").split())
    assert "had 900 L" in said and "if it is full now, enter refill carbon" in said
    assert bench.controller.doser("carbon").drum_left_ml() == 900_000


@pytest.mark.parametrize(
    "typed", ["stop", "mode off", "mode manual", "selftest", "calibrate carbon"]
)
def test_whatever_stills_the_pumps_says_to_lock_the_main_switch(bench, typed):
    assert "Lock the main switch before you reach in." in bench.type(f"{typed}\r")


def test_stop_stops_and_start_only_names_the_command(bench):
    assert "mode auto" in bench.type("stop\r")
    assert not bench.on("influent")
    assert "Did you mean mode auto?" in bench.type("start\r")
    bench.run(MINUTE)
    assert not bench.on("influent")


@pytest.mark.parametrize(
    ("typed", "answer"),
    [
        ("pump_ml_min 7 l/h", "pump_ml_min = 116.7 mL/min"),
        ("effluent_l_h 50 m3/d", "effluent_l_h = 2083 L/h"),
        ("fill_timeout_min 90 s", "steps of 1"),  # rounding would change it by a third
    ],
)
def test_a_change_of_unit_is_rounded_if_that_hardly_alters_it(bench, typed, answer):
    assert answer in bench.type(f"set {typed}\r")


@pytest.mark.parametrize(
    ("typed", "detail"),
    [
        ("Effluent", "effluent"),
        ("effluent no3_n 4,5", "effluent no3_n 4.5"),
        ("influent no3_n 153 mg NO3/L", "influent no3_n 34.5627"),
        ("effluent po4_p 120 µg/L", "effluent po4_p 0.12"),
        ("tank no2_n < 0,05", "tank no2_n <0.05"),
        ("tank temperature 4 °C", "tank temperature 4"),
        ("tank pH 7.4", "tank ph 7.4"),
    ],
)
def test_a_bottle_or_a_kits_result_is_journaled_in_its_standard_unit(bench, typed, detail):
    assert "Noted" in bench.type(f"sample {typed}\r")
    fields = bench.records("command")[-1].fields
    assert (fields["command"], fields["detail"]) == ("sample", detail)


@pytest.mark.parametrize(
    ("typed", "cure"),
    [
        ("efluent", "Did you mean effluent?"),
        ("outlet", "Did you mean effluent?"),
        ("effluent nitrate 20", "Did you mean no3_n?"),
        ("effluent nitrite 2", "Did you mean no2_n?"),
        ("effluent no3 20", "Did you mean no3_n?"),
        ("effluent no3_n", "sample effluent no3_n 4,5"),
        ("effluent no3_n lots", "is not a number"),
        ("effluent no3_n -4", "can be 0 to 2000"),
        ("effluent no2_n 3 mg NO2/L", "give it in mg/L"),
        ("effluent cod 1,200", "write 1200 or 1.2"),
        ("tank ph 74", "can be 1 to 13"),
    ],
)
def test_a_wrong_sample_is_refused_with_the_cure(bench, typed, cure):
    assert cure in " ".join(bench.type(f"sample {typed}\r").split())
    assert not bench.records("command")


class Tank:
    """A transmitter that truly reads 0 to 20,000 L, on a rig that was told 0 to 22,000."""

    def __init__(self):
        sensor = 'measures = "level"\nsource = "4-20ma"\nanalog = 1\nat_4ma = 0\nat_20ma = 22000'
        self.bench = SimulatedRig(f"{recipe()}\n[sensor.level]\n{sensor}\n", biology=False)
        self.bench.type("calibrate level\r")

    def holds(self, litres, typed):
        self.bench.board.read_current_ua = lambda terminal: 4000 + litres * 16 // 20
        self.bench.run(SECOND)
        return self.bench.type(typed + "\r")

    def saved(self):
        self.bench.type("y\r\r")
        values = self.bench.rig.settings["sensor.level"]
        return values["at_4ma"] / 1000, values["at_20ma"] / 1000


def test_a_level_is_calibrated_across_one_batch():
    tank = Tank()
    tank.holds(14_000, "14 m3")
    assert "The points are close" in tank.holds(15_000, "15000")
    assert tank.saved() == (0, 20_000)


@pytest.mark.parametrize("size", ["5 m2", "2523 mm"])
def test_a_level_is_calibrated_by_depths(size):
    tank = Tank()
    assert "diameter" in tank.holds(14_000, "2,8 m")
    tank.holds(14_000, size)
    tank.holds(15_000, "300cm")
    assert tank.saved() == pytest.approx((0, 20_000), abs=5)


def test_one_known_level_corrects_the_offset_and_keeps_the_span():
    tank = Tank()
    tank.holds(10_000, "10000")
    tank.holds(10_000, "s")
    assert tank.saved() == (-1000, 21_000)
