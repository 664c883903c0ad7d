"""The service of a synthetic week, with and without actuals: `python -m benchmarks.week`."""

import argparse
import logging
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.generate import generate
from benchmarks.week.desk import live_through


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=7)
    parser.add_argument("--loads", type=int, default=40, help="a day, with a driver for every three")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()

    logging.getLogger("dax").setLevel(logging.ERROR)
    plant = generate(args.loads * args.days, args.loads // 3, 2, days=args.days, seed=args.seed)
    columns = []
    for with_actuals in (False, True):
        with TemporaryDirectory() as folder:
            outcome = live_through(
                plant,
                Path(folder),
                seed=args.seed,
                with_actuals=with_actuals,
                carry_days=2,
                iteration_limit=5_000,
            )
        columns.append(outcome.figures | {kind: len(ids) for kind, ids in outcome.faults.items()})
    print("| loads | without actuals | with actuals |\n|---|--:|--:|")
    for name in columns[0]:
        print(f"| {name} | {columns[0][name]:,} | {columns[1][name]:,} |")


if __name__ == "__main__":
    main()
