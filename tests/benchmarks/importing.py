"""Importing 19 MB of one-minute readings, and then the same file again. Not on Windows.

Each import is a process of its own. Meanwhile another connection keeps asking for the write lock,
as a logger would, and notes its longest wait.
"""

import os
import random
import sqlite3
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from datetime import datetime, timedelta
from pathlib import Path

from pilotrig.store.database import open_database

BYTES = 19_000_000
HEADER = "Time,Inlet NO3-N (mg/L),Outlet NO3-N (mg/L),Temp (°C),Flow (L/s),pH\n"


def write_readings(path, size):
    """Returns the number of rows."""
    noise, moment = random.Random(1).gauss, datetime(2022, 1, 1)
    rows, room = 0, size - len(HEADER)
    with path.open("w", encoding="utf-8") as file:
        file.write(HEADER)
        while room > 0:
            room -= file.write(
                f"{moment + timedelta(minutes=rows)},{noise(30, 4):.2f},{noise(8, 1):.2f},"
                f"{noise(12, 2):.2f},{noise(0.3, 0.05):.3f},{noise(7.4, 0.2):.2f}\n"
            )
            rows += 1
    return rows


def measure(path, db, *flags):
    """Processor time and wall time in s, peak memory in MB, and the longest wait for the lock."""
    command = [sys.executable, "-m", "pilotrig", "import", path, "--db", db, *flags]
    began, longest = time.monotonic(), 0
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    with closing(sqlite3.connect(db, timeout=120, isolation_level=None)) as logger:
        while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
            asked = time.monotonic()
            logger.execute("BEGIN IMMEDIATE")
            longest = max(longest, time.monotonic() - asked)
            logger.execute("COMMIT")
            time.sleep(0.05)
    _, process.returncode, used = ended
    assert process.returncode == 0
    megabytes = used.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    return used.ru_utime + used.ru_stime, time.monotonic() - began, megabytes, longest


def main():
    with tempfile.TemporaryDirectory() as folder:
        path, db = Path(folder, "readings.csv"), Path(folder, "season.db")
        print(f"{write_readings(path, BYTES):,} rows of 5 values; target: 25 s and 250 MB")
        open_database(db, create=True).close()
        print("                  processor s  wall s  peak MB  longest wait for the lock s")
        for label, *flags in (("first",), ("again",), ("again, --replace", "--replace")):
            print(
                "{:17} {:11.1f} {:7.1f} {:8.0f} {:28.2f}".format(label, *measure(path, db, *flags))
            )


if __name__ == "__main__":
    main()
