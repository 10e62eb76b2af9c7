"""What a logger sends and receives in a day, at a visit a minute, over a Modbus TCP gateway.

The rig runs a simulated minute between two visits. A relay on loopback counts every message, and
bills it as a packet with an acknowledgement of its own.
"""

import tempfile
from pathlib import Path

from pilotrig.link.client import connect
from tests.host.link.relay import Relay
from tests.host.link.wiring import Bus, Visitor, bench, stored
from tests.support.simulated_rig import MINUTE, read_journal

RECIPES = ("drainage-mbbr", "drainage-mbbr-probes")
VISITS_A_DAY = 1440


def megabytes_a_day(folder, recipe, visits=VISITS_A_DAY, scheme="tcp", **options):
    rig, db = bench(name=recipe, virtual=True), Path(folder, "season.db")
    bus = Bus(rig)
    with bus.on_socket(scheme) as url, Relay(url) as relay, connect(relay.url) as client:
        visitor = Visitor(client, db, **options)
        visitor.visit()
        first_visit = relay.billed
        for _ in range(visits):
            with bus.lock:
                rig.run(MINUTE)
            visitor.visit()
            client.line.port.rest()
    assert stored(db) == read_journal(rig.rig.journal)
    return (relay.billed - first_visit) * VISITS_A_DAY / visits / 1e6


def main():
    print("MB a day (simulated; target: at most 0.6)   tcp  rtu+tcp  --unmetered")
    for recipe in RECIPES:
        figures = []
        for options in ({}, {"scheme": "rtu+tcp"}, {"metered": False}):
            with tempfile.TemporaryDirectory() as folder:
                figures.append(megabytes_a_day(folder, recipe, **options))
        print(f"{recipe:40} {figures[0]:6.3f} {figures[1]:8.3f} {figures[2]:12.2f}")


if __name__ == "__main__":
    main()
