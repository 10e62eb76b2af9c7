"""How much faster than real time `simulate` runs the reference season."""

import time

from pilotrig.analysis.inflow import DAY_S
from pilotrig.sim.simulate import Simulation
from tests.support.plants import rig

TARGET = 500_000


def main():
    print(f"{'drainage-mbbr':<16}{'CPU s':>8}{'x real time':>14}   (target {TARGET:,})")
    for label, logged in (("figures only", False), ("with records", True)):
        started = time.process_time()
        days = Simulation(rig(), logged=logged).run().figures["days"]
        seconds = time.process_time() - started
        print(f"{label:<16}{seconds:>8.1f}{days * DAY_S / seconds:>14,.0f}")


if __name__ == "__main__":
    main()
