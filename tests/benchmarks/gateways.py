"""The memory of one `log --listen` that 100 gateways call, each with a rig of its own. Linux only.

Each rig is the firmware with a week of records to collect, and the logger sends alerts for each.
"""

import contextlib
import os
import re
import tempfile
from pathlib import Path
from unittest import mock

from pilotrig.store.database import open_database
from tests.benchmarks.logger_memory import write_a_day
from tests.host.link.wiring import Bus, bench, caught_up, logger
from tests.host.logger.gateways.callers import calling, listening_port
from tests.host.notify.receiver import receiver
from tests.support.virtual import wait_for

GATEWAYS, DAYS = 100, 7


def main():
    rigs = {f"site{n:03}": bench(virtual=True, rig__name=f"site{n:03}") for n in range(GATEWAYS)}
    buses = {name: Bus(rig) for name, rig in rigs.items()}
    for rig in rigs.values():
        for _ in range(DAYS):
            write_a_day(rig)
    with contextlib.ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        secrets = " ".join(f"{name}={name}-secret" for name in rigs)
        stack.enter_context(mock.patch.dict(os.environ, HOME=folder, PILOTRIG_GATEWAY=secrets))
        db, inbox = Path(folder, "season.db"), stack.enter_context(receiver())
        database = stack.enter_context(open_database(db, create=True))
        options = ("--listen", "127.0.0.1:0", "--every-s", 10, "--alert", inbox.url)
        process = stack.enter_context(logger(db, *options))
        port = listening_port(process)
        for name, bus in buses.items():
            stack.enter_context(calling(port, bus, f"{name}-secret"))
        wait_for(lambda: process.said().count(": logging") >= GATEWAYS, 1200)
        for name in rigs:
            wait_for(lambda name=name: caught_up(db, buses[name], rigs[name], name), 1200)
        status = Path(f"/proc/{process.pid}/status").read_text()
        total = database.value("SELECT count(*) FROM records")
    peak_mb = int(re.search(r"VmHWM:\s+(\d+)", status)[1]) / 1024
    print(f"{GATEWAYS} gateways (simulated), {total} records, all equal to the journals")
    print(f"the logger's peak memory  {peak_mb:.1f} MB (target: under 150)")
    print(f"errors that it reported   {process.said().count('error')}")


if __name__ == "__main__":
    main()
