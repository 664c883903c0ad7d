"""Play a range of seeded days, and print what was judged and found. Exits with 1 if there is a fault."""

import argparse
import logging
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from .day import play_in_scratch
from .judge import FALSE_ALARM


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--days", type=int, default=1000)
    parser.add_argument("--runs", type=int, default=3, help="runs in each day, after the first plan")
    parser.add_argument("--costs", action="store_true", help="with a haulier, overtime and grace")
    parser.add_argument("--shared", action="store_true", help="with tonnes, truck sizes and shared trips")
    parser.add_argument("--processes", type=int, default=2)
    parser.add_argument("--logs", type=Path, help="a folder for the log of each day that has a fault")
    options = parser.parse_args()
    counts, slips, faults, seeds = Counter(), Counter(), Counter(), defaultdict(set)
    with ProcessPoolExecutor(
        options.processes, initializer=logging.disable, initargs=[logging.ERROR]
    ) as pool:
        for day in pool.map(
            partial(play_in_scratch, runs=options.runs, with_costs=options.costs, shared=options.shared),
            range(options.first, options.first + options.days),
        ):
            counts += day.counts
            slips += day.slips
            for fault in day.faults:
                faults[fault.kind] += 1
                seeds[fault.kind].add(day.seed)
            if day.faults and options.logs:
                options.logs.mkdir(parents=True, exist_ok=True)
                (options.logs / f"{day.seed}.txt").write_text(f"{day}\n")
            if day.faults and options.days == 1:
                print(day, end="\n\n")
    for title, counted in [("Judged", counts), ("Slips and mishaps", slips)]:
        print(title, *(f"{n:8,}  {name}" for name, n in sorted(counted.items())), sep="\n")
    print(f"Faults: {faults.total():,}")
    for kind, n in sorted(faults.items()):
        print(f"{n:8,}  {kind}, with seeds", *sorted(seeds[kind]))
    print(f"False alarms: {sum(n for kind, n in faults.items() if kind.startswith(FALSE_ALARM)):,}")
    return int(bool(faults))


if __name__ == "__main__":
    raise SystemExit(main())
