"""Continuous feed, its start-up, and a pump that is paced to it."""

import pytest

from tests.firmware.control.desk import DAY, HOUR, MINUTE, SECOND, Desk, refusal, sensor

RELAY = f"""
{sensor("nitrite", "no2_n", 1)}
{sensor("inflow", "flow", 2)}
[switch]
high_high = {{ input = 3 }}
sump_low = {{ input = 4 }}
snowmelt = {{ input = 5 }}
nitrite_high = {{ sensor = "nitrite", threshold = 30, band = 10, when_bad = "inactive" }}
[output]
influent = {{ relay = 1, stop_on = "nitrite_high" }}
recycle = {{ relay = 2 }}
[feed]
flow_l_h = 300
pump_l_h = 1000
"""
ANALOG = RELAY.replace("relay = 1,", "analog = 1,")
PACED = """
[pacer.recycle]
output = "recycle"
pump_l_h = 1200
cut_on = "snowmelt"
"""
START_UP = {"feed__start_pct": 40, "feed__step_pct": 25, "feed__step_d": 1}


@pytest.mark.parametrize("text", [RELAY, ANALOG])
def test_a_relay_and_a_speed_signal_feed_the_same_water(text):
    desk = Desk(text)
    desk.run(DAY)
    assert desk.on_ms["influent"] == pytest.approx(0.3 * DAY, abs=5 * SECOND)
    assert desk.rig.supply.treated_l == int(1000 * desk.on_ms["influent"] / HOUR)
    assert (desk.phase, desk.channel("feed_l_h")) == ("running", 300)
    assert desk.starts["influent"] == (1 if text is ANALOG else 289)


def test_jumping_between_events_feeds_as_scanning_does():
    jumped, scanned = Desk(RELAY + PACED), Desk(RELAY + PACED, scan_ms=250)
    for desk in jumped, scanned:
        desk.run(20 * MINUTE)
        desk.switch("sump_low")
        desk.run(7 * MINUTE)
        desk.switch("sump_low", False)
        desk.run(20 * MINUTE)
    assert (jumped.on_ms, jumped.starts) == (scanned.on_ms, scanned.starts)


@pytest.mark.parametrize("switch", ["sump_low", "high_high"])
def test_the_feed_pauses_at_a_float_and_counts_nothing(switch):
    desk = Desk(ANALOG)
    desk.run(HOUR + 5 * SECOND)
    desk.switch(switch)
    desk.run(HOUR)
    assert (desk.phase, desk.channel("feed_l_h"), desk.rig.supply.treated_l) == ("paused", 0, 300)
    desk.switch(switch, False)
    assert (desk.phase, desk.pct("influent")) == ("running", 30)


def test_a_sump_that_stays_dry_raises_a_warning():
    desk = Desk(ANALOG)
    desk.switch("sump_low")
    desk.run(47 * HOUR)
    assert ("no_water", "") not in desk.alarms()
    desk.run(HOUR)
    assert ("no_water", "") in desk.alarms()


def test_the_meter_counts_the_water_and_the_nominal_flow_stands_in_for_it():
    desk = Desk(ANALOG, feed__meter="inflow")
    desk.read(inflow=240)
    desk.run(HOUR)
    assert (desk.rig.supply.treated_l, desk.channel("feed_l_h")) == (240, 240)
    desk.read(inflow=None)
    desk.run(HOUR)
    assert desk.rig.supply.treated_l == 540


@pytest.mark.parametrize(("reads", "counts"), [(-40, 0), (8, 0), (90_000, 1500)])
def test_a_meter_is_not_believed_near_zero_or_far_above_the_pump(reads, counts):
    desk = Desk(ANALOG, feed__meter="inflow")
    desk.read(inflow=reads)
    desk.run(HOUR)
    assert desk.rig.supply.treated_l == counts


def test_the_start_up_steps_to_the_full_flow():
    desk = Desk(ANALOG, **START_UP)
    flows = []
    for _ in range(5):
        desk.run(HOUR)
        flows.append(desk.channel("feed_l_h"))
        desk.run(23 * HOUR)
    assert flows == [120, 195, 270, 300, 300]


def test_high_nitrite_holds_the_feed_and_puts_off_the_next_step():
    desk = Desk(ANALOG, **START_UP)
    desk.run(20 * HOUR)
    desk.read(nitrite=35)
    desk.run(HOUR)
    assert desk.running() == set()
    desk.read(nitrite=15)
    desk.run(23 * HOUR)
    assert desk.channel("start_up_pct") == 40
    desk.run(2 * HOUR)
    assert desk.channel("start_up_pct") == 65


def test_a_power_cut_and_a_new_flow_leave_the_start_up_where_it_was():
    desk = Desk(ANALOG, switch__nitrite_high__when_bad="active", **START_UP)
    desk.read(nitrite=5)
    desk.run(44 * HOUR)
    desk.save()
    treated_l = desk.rig.supply.treated_l
    desk.power_cut()
    desk.run(10 * SECOND)  # the probe has not spoken yet, so the switch counts as active
    desk.read(nitrite=5)
    desk.set(feed__flow_l_h=200)
    assert (desk.channel("start_up_pct"), desk.rig.supply.treated_l) == (65, treated_l)
    desk.run(5 * HOUR)
    assert desk.channel("start_up_pct") == 90
    desk.set(feed__start_pct=30)
    assert desk.channel("start_up_pct") == 30


def test_time_without_feeding_earns_no_step():
    desk = Desk(ANALOG, **START_UP)
    desk.mode("off")
    desk.run(2 * DAY)
    desk.mode("auto")
    desk.switch("sump_low")
    desk.run(2 * DAY)
    desk.set(feed__flow_l_h=0)
    desk.run(2 * DAY)
    assert desk.channel("start_up_pct") == 40


@pytest.mark.parametrize("text", [RELAY, ANALOG])
def test_the_recycle_follows_the_feed_and_is_cut_back_in_snowmelt(text):
    desk = Desk(text + PACED)
    desk.run(10 * HOUR)
    assert desk.on_ms["recycle"] * 1200 / HOUR == pytest.approx(6000, rel=0.01)
    assert desk.channel("recycle_l_h") == 600
    assert desk.channel("recycle_l") == int(desk.on_ms["recycle"] * 1200 / HOUR)
    desk.switch("snowmelt")
    assert desk.channel("recycle_l_h") == 300
    desk.set(feed__flow_l_h=120)
    desk.run(5 * MINUTE)
    assert desk.channel("recycle_l_h") == 120


def test_the_recycle_stops_with_the_feed():
    desk = Desk(ANALOG + PACED)
    desk.run(MINUTE)
    assert "recycle" in desk.running()
    desk.switch("sump_low")
    assert not desk.running()
    assert "no flow to follow" in desk.why("recycle")


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"feed__flow_l_h": 1200}, "feed.flow_l_h: must not be more than pump_l_h"),
        ({"feed__flow_l_h": 2}, "feed.period_s: gives pulses of a second or less"),
        ({"feed__meter": "nitrite"}, "feed.meter: takes a sensor that measures flow"),
        ({"cycle__batch_l": 100}, "feed: a rig takes in water one way only"),
        ({"pacer__recycle__ratio": 5}, "pacer.recycle.ratio: times flow_l_h is more than"),
    ],
)
def test_a_feed_that_cannot_work_is_refused(values, words):
    assert words in refusal(RELAY + PACED, **values)


def test_a_pacer_needs_a_flow():
    assert "needs a flow to follow" in refusal(RELAY.partition("[feed]")[0] + PACED)


def test_a_sludge_return_goes_on_at_its_least_flow_when_the_feed_stops_but_not_out_of_auto():
    desk = Desk(ANALOG + PACED, pacer__recycle__min_l_h=120)
    desk.run(MINUTE)
    assert desk.channel("recycle_l_h") == 600
    desk.switch("sump_low")
    desk.run(MINUTE)
    assert desk.channel("recycle_l_h") == 120
    desk.mode("off")
    assert desk.channel("recycle_l_h") == 0 and "recycle" not in desk.running()
    assert "more than pump_l_h" in refusal(ANALOG + PACED, pacer__recycle__min_l_h=1201)
