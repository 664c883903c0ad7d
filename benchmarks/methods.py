"""What each method adds to the search, found by turning it off: `python -m benchmarks.methods`."""

import argparse
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from statistics import mean
from unittest.mock import patch

from benchmarks.generate import TIMEZONE, generate
from dax_model import Result, Settings, solve, warm_up
from dax_model.solving import models, portfolio

# Loads, drivers, lines and slot_min.
DAYS = {
    "30 loads": (30, 7, 2, 5),
    "80 loads, slot_min 30": (80, 20, 3, 30),
    "two lines": (120, 32, 2, 5),
    "1,200 loads": (1200, 300, 36, 5),
}


def _no_exchange(self: models.Models, plan: models.Plan) -> bool:
    self._exchanged = plan
    return False


TURNED_OFF: dict[str, Callable[[], AbstractContextManager[object]]] = {
    "nothing": nullcontext,
    "prices": lambda: patch.object(portfolio.Portfolio, "_find_prices"),
    "branch and price": lambda: patch.object(portfolio, "is_worth_branching", return_value=False),
    "compact model": lambda: patch.object(models, "for_compact", return_value=None),
    "exchange model": lambda: patch.object(models.Models, "_start_exchange", _no_exchange),
}


def _cell(results: Sequence[Result]) -> str:
    minutes, gap = mean(result.busy_min for result in results), mean(result.gap for result in results)
    return f"{minutes:,.0f} / {gap:.2%} / {sum(result.status == 'optimal' for result in results)}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--seeds", type=int, default=3)
    args = parser.parse_args()
    warm_up()
    print(f"| turned off | {' | '.join(DAYS)} |\n|---{'|--:' * len(DAYS)}|")
    for name, switch in TURNED_OFF.items():
        cells = []
        for loads, drivers, lines, slot_min in DAYS.values():
            settings = Settings(timezone=TIMEZONE, gap=0, time_limit_s=args.seconds, slot_min=slot_min)
            days = [generate(loads, drivers, lines, seed=400 + number) for number in range(args.seeds)]
            with switch():
                cells.append(_cell([solve(day, settings) for day in days]))
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
