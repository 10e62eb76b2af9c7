"""Time and memory of the report and the dashboard, with one season of data and with ten."""

import tempfile
import time
import tracemalloc
from pathlib import Path

from pilotrig.store.database import open_database
from pilotrig.store.rigs import find_rig
from pilotrig.web.drawing import drawing
from pilotrig.web.live import Live
from pilotrig.web.page import render
from pilotrig.web.reading import read_history
from pilotrig.web.report import make_report
from pilotrig.web.trends import RANGES, trends
from tests.support.seasons import field_case

ROUNDS = 3


def report(database, rig):
    return make_report(read_history(database, rig, rig.settings)).html()


def status_page(database, rig):
    live = Live(database, rig, time.time())
    return render(
        "rig.html", live=live, drawing=drawing(live), days=7, ranges=RANGES, alone=True, policy=""
    )


def month_of_trends(database, rig):
    return render("trends.html", plots=trends(Live(database, rig, time.time()), 30))


def measure(page, path):
    """The least processor time of a few rounds, and the peak of Python's memory in MB."""
    with open_database(path, readonly=True) as database:
        rig, times = find_rig(database), []
        for _ in range(ROUNDS):
            began = time.process_time()
            page(database, rig)
            times.append(time.process_time() - began)
        tracemalloc.start()
        page(database, rig)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    return min(times), peak / 1e6


def main():
    print("a season is 221 days of samples every 15 min; target: at most 10 times, for 10 seasons")
    with tempfile.TemporaryDirectory() as folder:
        paths = [field_case(Path(folder, f"{count}.db"), count) for count in (1, 10)]
        for page in (report, status_page, month_of_trends):
            (s1, mb1), (s10, mb10) = (measure(page, path) for path in paths)
            print(
                f"{page.__name__:16} {s1:6.3f} s -> {s10:6.3f} s ({s10 / s1:4.1f} times)  "
                f"{mb1:6.2f} MB -> {mb10:6.2f} MB ({mb10 / mb1:4.1f} times)"
            )


if __name__ == "__main__":
    main()
