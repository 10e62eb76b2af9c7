"""How much of a 19,200 baud line is record bytes while `log --once` collects a full journal.

The line is a pty, paced at 11 bits a character with the silences of the standard. The time is the
whole command's, from its start to its exit. It takes a quarter of an hour.
"""

import tempfile
import time
from pathlib import Path

from tests.host.link.wiring import Bus, bench, stored
from tests.support.simulated_rig import DAY, read_journal
from tests.support.tools import pilotrig

BAUD = 19200


def main():
    rig = bench(virtual=True)
    while rig.rig.journal.first_seq() == 1:
        rig.run(DAY)
    journal, bus = read_journal(rig.rig.journal), Bus(rig, baud=BAUD)
    with tempfile.TemporaryDirectory() as folder:
        db = Path(folder, "season.db")
        with bus.on_pty(Path(folder, "bus")) as url:
            began = time.monotonic()
            done = pilotrig("log", "--rig", url, "--db", db, "--once", timeout=None)
            seconds = time.monotonic() - began
        assert done.returncode == 0, done.stderr
        assert stored(db) == journal
    size = sum(map(len, journal))
    print(f"full journal (simulated)  {len(journal)} records, {size} bytes")
    print(f"collected in              {seconds:.0f} s")
    print(f"share of the line         {size * 11 / BAUD / seconds:.1%} (target: at least 75%)")
    print(f"if neither end ever waited {size / bus.characters:.1%}")


if __name__ == "__main__":
    main()
