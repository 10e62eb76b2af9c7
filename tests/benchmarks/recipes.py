"""What the nitrogen recipes achieve on the plant model. Every figure is simulated.

The tests in tests/scenarios/recipes/test_process.py hold the same runs to their targets.
"""

from pilotrig.rigfile import rigfile
from pilotrig.sim.simulate import Simulation, simulate
from rigfw.journal import ring, segments
from tests.support.simulated_rig import (
    DAY,
    HOUR,
    MINUTE,
    SECOND,
    SimulatedRig,
    read_journal,
    recipe,
)

LOAD_STEP = """
[[plant.change]]
day = 0.5
nh4_n = 36
cod = 150
[[schedule]]
day = 0.5
feed.flow_l_h = 700
"""
DAILY_AMMONIUM_MG_L = (14, 30, 26, 18)  # six hours each
NO_GUARDS = {"switch__oxygen_high__threshold": 20, "switch__ammonium_low__threshold": -1}
FULL_AIR = {
    "deammonification": {"loop__aeration__mode": "fixed", "loop__aeration__fixed_pct": 100},
    "deammonification-mbbr": {"timer__aeration__on_min": 30},
}
SUPPLY = {"deammonification": "sequence", "deammonification-mbbr": "feed"}


def load_step():
    """(the worst oxygen error, the minutes until it stays within 0.5 mg/L) over two hours."""
    simulation = Simulation(rigfile.loads(recipe("nitrification") + LOAD_STEP))
    worst_mg_l = outside_ms = 0
    for ms in range(0, 120 * MINUTE + 1, 30 * SECOND):
        simulation.run_until(DAY // 2 + ms)
        for n in (1, 2):
            wanted = simulation.controller.blocks[f"loop.do{n}"].setpoint / 1000
            error = abs(simulation.plant.true_value("oxygen", f"tank{n}") - wanted)
            worst_mg_l = max(worst_mg_l, error)
            outside_ms = ms + 30 * SECOND if error > 0.5 else outside_ms
    return worst_mg_l, outside_ms / MINUTE


def daily_load(fixed_oxygen_mg_l=None):
    """(mean effluent ammonium, its peak, Nm³ of air) on the second day of a daily pattern."""
    values = {}
    if fixed_oxygen_mg_l:
        values = {f"loop__do{n}__setpoint": fixed_oxygen_mg_l for n in (1, 2)}
        values["loop__ammonium__mode"] = "fixed"
    changes = "".join(
        f"\n[[plant.change]]\nday = {n / 4}\nnh4_n = {mg_l}\n"
        for n, mg_l in enumerate(2 * DAILY_AMMONIUM_MG_L)
    )
    simulation = Simulation(rigfile.loads(recipe("nitrification", **values) + changes))
    peak_mg_l = 0
    for ms in range(DAY, 2 * DAY, 10 * MINUTE):
        simulation.run_until(ms)
        peak_mg_l = max(peak_mg_l, simulation.plant.true_value("nh4_n"))
    day = simulation.run(2).between(1)
    return day["effluent_nh4_n_mg_l"], peak_mg_l, day["air_nm3"]


def nitrogen(days):
    """(the share removed, the nitrate made per ammonium gone), in %, from what the water holds."""
    left = sum(days[f"effluent_{part}_n_mg_l"] for part in ("nh4", "no2", "no3"))
    ammonium = days["influent_nh4_n_mg_l"]
    gone = ammonium - days["effluent_nh4_n_mg_l"]
    return 100 * (1 - left / ammonium), 100 * days["effluent_no3_n_mg_l"] / gone


def anammox(name, days, over_aerated=False):
    """`nitrogen` of the last two days at full load."""
    values = {f"{SUPPLY[name]}__start_pct": 100}
    if over_aerated:
        values |= NO_GUARDS | FULL_AIR[name]
    return nitrogen(simulate(rigfile.loads(recipe(name, **values)), days=days).between(days - 2))


def steady(name, days, **values):
    """The simulation, and the figures of its last day."""
    simulation = Simulation(rigfile.loads(recipe(name, **values)))
    return simulation, simulation.run(days).between(days - 1)


def journal_days(name):
    """How long a Pico's journal lasts, by the records of three hours after the start-up."""
    bench = SimulatedRig(recipe(name))
    bench.run(5 * HOUR)
    first = bench.rig.journal.next_seq
    bench.run(3 * HOUR)
    day_bytes = 8 * sum(map(len, read_journal(bench.rig.journal, first)))
    full_segments = (352 * 4096 - ring.OTHER_FILES_BYTES) // segments.FLASH_BYTES - 1
    return full_segments * segments.MAX_BYTES / day_bytes


def _print_steady(label, name, **values):
    day = steady(name, 5, **values)[1]
    effluent = ", ".join(
        f"{part} {day[f'effluent_{part}_mg_l']:.1f}" for part in ("nh4_n", "no3_n", "cod", "po4_p")
    )
    dosed = "".join(f", {name} {litres:.2f} L" for name, litres in day["dosed_l"].items())
    print(f"{label:42}{day['n_removed_pct']:.0f} % of N; {effluent} mg/L; ", end="")
    print(f"air {day['air_nm3']:.0f} Nm³{dosed}")


def main():
    _print_steady("nitrification, day 5", "nitrification")
    worst_mg_l, minutes = load_step()
    print(f"{'  load step':42}oxygen {worst_mg_l:.2f} mg/L off at worst, back in {minutes} min")
    for fixed in (None, 4.5, 4.6, 4.9):
        label = f"  daily load, oxygen {f'fixed at {fixed}' if fixed else 'led by ammonium'}"
        mean, peak, air = daily_load(fixed)
        print(f"{label:42}nh4_n mean {mean:.2f}, peak {peak:.2f} mg/L; air {air:.0f} Nm³")
    _print_steady("pre-denitrification, day 5", "pre-denitrification")
    for temp_c in (11, 8, 5):
        _print_steady(f"combined-cold, {temp_c} °C", "combined-cold", plant__inflow__temp_c=temp_c)
    for name in SUPPLY:
        for over_aerated in (False, True):
            removed, nitrate = anammox(name, 14, over_aerated)
            label = "  over-aerated" if over_aerated else f"{name}, days 13 and 14"
            print(f"{label:42}{removed:.1f} % of N; nitrate {nitrate:.1f} % of the ammonium gone")
    for name in rigfile.recipe_names():
        if not name.startswith("drainage"):
            print(f"{'journal of ' + name:42}{journal_days(name):.0f} days")


if __name__ == "__main__":
    main()
