"""What goes into the journal."""

from rigfw.journal.decoding import parse_layout
from tests.support.simulated_rig import DAY, HOUR, MINUTE, SimulatedRig, read_journal, recipe


def test_samples_fall_on_the_quarter_hour_and_match_their_layout():
    bench = SimulatedRig(biology=False)
    bench.run(7 * MINUTE)
    bench.power_cut()
    bench.run(HOUR)
    samples = bench.records("sample")
    assert [sample.time % 900 for sample in samples] == [0] * 4
    layout = parse_layout(bench.records("layout")[0].fields["channels"])
    assert dict(zip((row[0] for row in layout), samples[-1].values, strict=True))["mode"] == 2


def test_a_change_of_channels_is_recorded_before_the_next_sample():
    bench = SimulatedRig(biology=False)
    bench.run(15 * MINUTE)
    bench.set(carbon__drum_l=0)
    bench.run(15 * MINUTE)
    kinds = [record.kind for record in bench.records()]
    assert kinds[-4:] == ["sample", "setting", "layout", "sample"]
    first, second = bench.records("sample")
    assert len(first.values) == len(second.values) + 1


def storm_bytes(bench):
    pairs = zip(bench.records(), read_journal(bench.rig.journal), strict=True)
    return sum(len(data) for record, data in pairs if record.kind in ("alarm", "boot", "error"))


def test_a_flapping_alarm_is_counted_and_does_not_hide_another():
    bench = SimulatedRig(recipe(plant__inflow__flow_m3_d=0), biology=False)
    for _ in range(1000):
        bench.plant.inject("stop:stuck_on")
        bench.run(MINUTE)
        bench.plant.cure("stop:stuck_on")
        bench.run(MINUTE)
    bench.plant.inject("high_high:stuck_on")
    bench.run(MINUTE)
    assert 10 in [record.fields["code"] for record in bench.records("alarm")]
    bench.run(DAY)
    stops = [record.fields for record in bench.records("alarm") if record.fields["code"] == 8]
    assert len(stops) < 40
    assert sum(fields["changes"] for fields in stops) == 2000
    assert not stops[-1]["active"]


def test_a_storm_of_restarts_cannot_flush_the_season():
    bench = SimulatedRig(biology=False)
    bench.plant.inject("stop:stuck_on")
    for _ in range(600):
        bench.power_cut()
    assert 10_000 < storm_bytes(bench) <= 16_000
