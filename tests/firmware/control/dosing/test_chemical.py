"""The general doser: by load and molar ratio, or led by a loop."""

import pytest

from tests.firmware.control.desk import DAY, HOUR, MINUTE, Desk, refusal, sensor

FEED = f"""
{sensor("phosphate", "po4_p", 1)}
{sensor("ph", "ph", 2, every_s=60)}
[switch]
sump_low = {{ input = 4 }}
[output]
influent = {{ analog = 1 }}
stock = {{ relay = 2 }}
[feed]
flow_l_h = 500
pump_l_h = 1000
[doser.stock]
pump_ml_min = 20
daily_cap_l = 30
"""
FERRIC = f"""{FEED}
load_mg_l = 6
load_g_mol = 30.97
molar_ratio = 1.5
stock_g_mol = 162.2
stock_pct = 40
stock_kg_l = 1.42
"""
ALKALI = f"""{FEED}
led_by = "ph"
led_ml_m3 = 1000
[loop.ph]
sensor = "ph"
setpoint = 7.2
band = 1
integral_min = 6000
fallback_pct = 0
"""


def ml_an_hour(desk, hours=10):
    before = desk.on_ms["stock"]
    desk.run(hours * HOUR)
    return 20 * (desk.on_ms["stock"] - before) / MINUTE / hours


@pytest.mark.parametrize("terminal", ["analog = 1", "relay = 1"])
def test_ferric_follows_the_textbook_example_at_a_thousandth_of_its_size(terminal):
    # 12,000 m³/d at 6 mg P/L takes 41.4 L/h.
    desk = Desk(FERRIC.replace("analog = 1", terminal))
    assert ml_an_hour(desk, 24) == pytest.approx(41.4, rel=0.005)
    assert desk.channel("stock_ml") == pytest.approx(24 * 41.4, rel=0.005)
    assert not {name for name, _ in desk.alarms()} & {"dose_short", "dose_fallback"}


def test_a_probe_sets_the_load_and_the_lab_value_stands_in_for_it():
    desk = Desk(FERRIC, doser__stock__sensor="phosphate", doser__stock__leave_mg_l=1)
    desk.read(phosphate=4)
    assert ml_an_hour(desk) == pytest.approx(41.5 * 3 / 6, rel=0.01)
    desk.read(phosphate=None)
    assert ml_an_hour(desk) == pytest.approx(41.5 * 5 / 6, rel=0.01)
    assert ("dose_fallback", "stock") in desk.alarms()
    desk.read(phosphate=0.5)
    assert ml_an_hour(desk) < 0.3
    assert ("dose_fallback", "stock") not in desk.alarms()


def test_nothing_is_dosed_while_no_water_comes():
    desk = Desk(FERRIC)
    desk.run(HOUR)
    desk.switch("sump_low")
    assert ml_an_hour(desk) == 0


def test_water_that_siphons_past_the_meter_earns_no_dose():
    desk = Desk(FERRIC + sensor("inflow", "flow", 3), feed__meter="inflow")
    desk.read(inflow=500)
    desk.switch("sump_low")
    desk.run(DAY)
    desk.switch("sump_low", False)
    assert ml_an_hour(desk, 1) == pytest.approx(41.5, rel=0.06)


def test_alkali_follows_the_ph_and_stops_with_a_bad_probe():
    desk = Desk(ALKALI)
    desk.read(ph=6.8)
    assert ml_an_hour(desk) == pytest.approx(0.42 * 500, rel=0.02)
    desk.read(ph=None)
    desk.run(5 * MINUTE)
    assert ml_an_hour(desk) == 0


def test_a_probe_stuck_low_gets_no_more_than_the_daily_cap_even_across_power_cuts():
    desk = Desk(ALKALI, doser__stock__daily_cap_l=2)
    for _ in range(100):
        desk.read(ph=4)
        desk.run(13 * MINUTE + 37)
        desk.power_cut()
    assert 1200 < 20 * desk.on_ms["stock"] / MINUTE <= 2000
    assert ("daily_cap", "stock") in desk.alarms()


def test_an_empty_drum_does_not_wind_the_loop_up():
    desk = Desk(ALKALI, doser__stock__drum_l=10, loop__ph__integral_min=60)
    desk.rig.doser("stock").refill(0)
    desk.read(ph=7)
    desk.run(DAY)
    assert desk.channel("ph_pct") == 20
    desk.rig.doser("stock").refill(10_000)
    desk.read()
    desk.run(HOUR + MINUTE)
    assert desk.channel("ph_pct") == pytest.approx(40, abs=0.5)


@pytest.mark.parametrize(
    ("text", "values", "words"),
    [
        (FERRIC, {"doser__stock__stock_pct": None}, "stock_pct: is needed to dose by the load"),
        (FERRIC, {"feed": None}, "needs water to dose"),
        (ALKALI, {"doser__stock__led_ml_m3": None}, "led_ml_m3: is needed with led_by"),
        (ALKALI, {"doser__stock__molar_ratio": 1}, "give it or them"),
        (ALKALI, {"loop__ph__output": "stock"}, "switches stock already"),
    ],
    ids=range(5),
)
def test_a_doser_that_cannot_work_is_refused(text, values, words):
    assert words in refusal(text, **values)
