"""The memory of one `log` process as it collects ten seasons. Linux only.

A season is 240 days of 15-minute samples and 3,500 batches. The firmware writes the records, but
the plant stands still between them.
"""

import re
import tempfile
from pathlib import Path

from pilotrig.store.database import open_database
from tests.host.link.wiring import Bus, bench, logger
from tests.support.virtual import wait_for

DAYS, SAMPLES_A_DAY, BATCHES_A_DAY = 240, 96, 15


def write_a_day(rig):
    for n in range(SAMPLES_A_DAY):
        rig.rig.recorder.sample()
        if n < BATCHES_A_DAY:
            rig.rig.recorder.record("batch", n, 1000, 2170, 1440, 0, 3070, 188_923, 188_900, 0)
    while rig.rig.journal.waiting:
        rig.rig.journal.write_one()
    rig.rig.server.images.refresh()


def main():
    rig = bench(virtual=True)
    bus = Bus(rig)
    print("seasons  records  database MB  logger peak RSS MB")
    with tempfile.TemporaryDirectory() as folder, bus.on_socket() as url:
        db = Path(folder, "season.db")
        with open_database(db, create=True) as database, logger(db, "--rig", url) as process:

            def caught_up():
                return database.value("SELECT next_seq FROM journals") == rig.rig.journal.next_seq

            for day in range(1, 10 * DAYS + 1):
                with bus.lock:
                    write_a_day(rig)
                if day % 30 == 0:
                    wait_for(caught_up, 600)
                if day in (DAYS, 2 * DAYS, 10 * DAYS):
                    status = Path(f"/proc/{process.pid}/status").read_text()
                    peak_mb = int(re.search(r"VmHWM:\s+(\d+)", status)[1]) / 1024
                    records = database.value("SELECT count(*) FROM records")
                    size_mb = db.stat().st_size / 2**20
                    print(f"{day // DAYS:7}  {records:7}  {size_mb:11.1f}  {peak_mb:18.1f}")


if __name__ == "__main__":
    main()
