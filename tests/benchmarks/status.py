"""How long `--help` and `status` take, beside only importing its two libraries."""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.support.virtual import virtual_rig

ROUNDS = 15


def seconds(*args):
    began = time.perf_counter()
    subprocess.run([sys.executable, *args], check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - began


def main():
    with tempfile.TemporaryDirectory() as folder, virtual_rig(Path(folder)) as rig:
        commands = {
            "import pymodbus.client, typer": ("-c", "import pymodbus.client, typer"),
            "--help": ("-m", "pilotrig", "--help"),
            "status over TCP": ("-m", "pilotrig", "status", "--rig", rig.url),
            "status over a pty": ("-m", "pilotrig", "status", "--rig", rig.pty),
        }
        rounds = [[seconds(*args) for args in commands.values()] for _ in range(ROUNDS)]
    medians = [statistics.median(times) for times in zip(*rounds, strict=True)]
    print(f"median of {ROUNDS} interleaved runs; target: at most 2 times the import")
    for name, median in zip(commands, medians, strict=True):
        print(f"{name:30} {median:.3f} s  {median / medians[0]:.2f} times")


if __name__ == "__main__":
    main()
