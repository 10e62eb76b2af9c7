"""The plant model beside the field season, the pilots, and the cold-water guideline."""

from pilotrig.sim.simulate import Simulation
from tests.support.plants import (
    PALMDALE,
    denitrification_rate,
    field_replay,
    nitrification_rate,
    palmdale_ammonium,
    rig,
)


def row(name, measured, simulated):
    print(f"{name:<52}{measured:>10}{simulated:>10.2f}")


def drainage():
    season = field_replay()
    whole = season.figures
    row("Water treated, m3", 2910, whole["treated_m3"])
    row("Carbon, L", 1237, whole["carbon_l"])
    row("Nitrogen removed, kg", 59, whole["n_removed_kg"])
    periods = ((0, 221, 70), (0, 90, 80), (123, 124, 21), (124, 221, "-"), (158, 221, 87))
    for first, end, measured in periods:
        removed = season.between(first, end)["no3_removed_pct"]
        row(f"Nitrate removed, days {first} to {end}, %", measured, removed)
    nitrite = [day["effluent_no2_n_mg_l"] or 0 for day in season.daily]
    row("Highest nitrite before day 124, mg/L", 18.4, max(nitrite[:124]))
    row("Nitrite, days 158 to 221, mg/L", "none", season.between(158)["effluent_no2_n_mg_l"])


def pilots():
    for flow, temp_c, oxygen, (fed, *measured) in PALMDALE:
        simulated = palmdale_ammonium(flow, temp_c, oxygen, fed)
        for tank, (found, modelled) in enumerate(zip(measured, simulated, strict=True), 1):
            name = f"Ammonium removed by tank {tank}'s outlet, {temp_c} C, mg/L"
            row(name, f"{fed - found:.1f}", fed - modelled)
    simulation = Simulation(rig(recipe="pre-denitrification"))
    row("Three tanks: nitrogen removed, %", 75, simulation.run(10).between(9)["n_removed_pct"])
    for name, measured in (("nh4_n", (11.1, 8.1, 3.1)), ("no3_n", (1.5, 2.9, 8.2))):
        for tank, found in enumerate(measured, 1):
            modelled = simulation.plant.true_value(name, f"tank{tank}")
            row(f"Three tanks: {name} in tank {tank}, mg/L", found, modelled)


def guideline():
    row("Pre-denitrification, 10 C, g/m2 d", 0.5, denitrification_rate())
    for source, left, temp_c, designed in (
        ("methanol", 3, 10, 1.5),
        ("ethanol", 3, 10, 2.7),
        ("glycol", 3, 10, 1.5),
        ("methanol", 1.5, 10, 0.75),
        ("methanol", 3, 5, 1.07),
    ):
        name = f"Post-denitrification, {source}, {left} left, {temp_c} C"
        row(name, designed, denitrification_rate(left, temp_c, source))
    for oxygen, published in ((5, "0.5-0.75"), (10, "1.01-1.24")):
        row(f"Nitrification, 10 C, oxygen {oxygen}", published, nitrification_rate(10, oxygen))


def main():
    print(f"{'':<52}{'measured':>10}{'simulated':>10}")
    drainage()
    pilots()
    guideline()


if __name__ == "__main__":
    main()
