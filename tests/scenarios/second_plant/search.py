"""Plays the stories from FIRST to LAST, and prints a line for each that fails.

python -m tests.scenarios.second_plant.search 0 1999
python -m tests.scenarios.second_plant.search 417 --trace
"""

import argparse
import sys

from tests.scenarios.second_plant.checks import judge
from tests.scenarios.second_plant.stories import draw, play


def failures(seeds, trace=None, excused_too=False):
    for seed in seeds:
        story = draw(seed)
        try:
            findings = judge(story, play(story, trace=trace))
        except Exception as error:
            error.add_note(f"In story {seed}: {story}")
            raise
        first_of_each = {f.check: f for f in reversed(findings) if excused_too or not f.excused}
        if first_of_each:
            yield f"{seed}: {story} => {'; '.join(map(str, first_of_each.values()))}"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("first", type=int)
    parser.add_argument("last", type=int, nargs="?")
    parser.add_argument("--trace", action="store_true", help="print levels, relays and alarms")
    parser.add_argument("--unseen", action="store_true", help="also list what no part can see")
    args = parser.parse_args()
    seeds = range(args.first, (args.first if args.last is None else args.last) + 1)
    failed = 0
    for line in failures(seeds, print if args.trace else None, args.unseen):
        print(line, flush=True)
        failed += 1
    print(f"{failed} of {len(seeds)} stories failed.")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
