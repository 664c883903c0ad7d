"""What each method adds to the search, found by turning it off: `python -m benchmarks.methods`."""

import argparse
from collections.abc import Callable, Sequence
from dataclasses import replace
from statistics import mean

from benchmarks.generate import TIMEZONE, generate
from dax_model import LoadType, Problem, Result, Settings, warm_up
from dax_model.solving.method import Method
from dax_model.solving.methods.branching import Branching
from dax_model.solving.methods.compact_model import Compact
from dax_model.solving.methods.penalties import Penalties
from dax_model.solving.methods.prices import Prices
from dax_model.solving.methods.windows import Windows
from dax_model.solving.solve import solve_without


def _by_type(day: Problem) -> Problem:
    """The first line loads the medical feed, and no other does."""
    first, *others = day.lines
    lines = [replace(line, load_types=(LoadType.REGULAR, LoadType.NATURAL)) for line in others]
    return replace(day, lines=(replace(first, load_types=(LoadType.MEDICAL,)), *lines))


# A day for each seed, and its slot_min.
DAYS: dict[str, tuple[Callable[[int], Problem], int]] = {
    "30 loads": (lambda seed: generate(30, 7, 2, seed=seed), 5),
    "lines by type, slot_min 15": (lambda seed: _by_type(generate(120, 30, 3, seed=seed)), 15),
    "two lines": (lambda seed: generate(120, 32, 2, seed=seed), 5),
    "1,200 loads on 20 lines": (lambda seed: generate(1200, 320, 20, seed=seed), 5),
}


TURNED_OFF: dict[str, list[type[Method]]] = {
    "nothing": [],
    "prices": [Prices],
    "penalty search": [Penalties],
    "branch and price": [Branching],
    "compact model": [Compact],
    "windows": [Windows],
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
    for name, methods in TURNED_OFF.items():
        cells = []
        for make_day, slot_min in DAYS.values():
            settings = Settings(timezone=TIMEZONE, gap=0, time_limit_s=args.seconds, slot_min=slot_min)
            days = [make_day(400 + number) for number in range(args.seeds)]
            cells.append(_cell([solve_without(methods, day, settings) for day in days]))
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
