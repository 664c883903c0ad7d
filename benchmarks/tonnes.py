"""Shared trips on days of a co-op, by `dax solve`: `python -m benchmarks.tonnes`."""

import tempfile
from pathlib import Path

from benchmarks.contenders import run_dax
from benchmarks.generate import write_plant
from benchmarks.generate_co_op import SETTINGS, generate_co_op
from dax_model import Problem, warm_up
from dax_model.problem.costs import total_cost, total_quantity
from dax_model.problem.trips import one_per_trip
from flows.inputs.plant import load_plant

DAYS = {
    "150 loads, 90 farms, 20 trucks": (generate_co_op(150, 90, 20, seed=511), 10),
    "the same with 16 trucks": (generate_co_op(150, 90, 16, seed=511), 10),
    "the same with 12 trucks": (generate_co_op(150, 90, 12, seed=511), 10),
    "1,500 loads, 900 farms, 180 trucks": (generate_co_op(1_500, 900, 180, seed=512), 60),
}


def table_line(name: str, problem: Problem, seconds: float) -> str:
    with tempfile.TemporaryDirectory() as scratch:
        folder = write_plant(problem, Path(scratch), **SETTINGS.model_dump(exclude_defaults=True))
        run = run_dax(folder, load_plant(folder), seconds)
    cost, ordered = total_cost(problem, run.trips, SETTINGS), sum(a.quantity or 0 for a in problem.loads)
    cells = [
        name,
        f"{total_quantity(run.trips, SETTINGS):,.1f} of {ordered:,.1f}",
        f"{len(one_per_trip(run.trips)):,}",
        f"{cost:,.0f}",
        f"{1 + run.bound / cost:.2%}",
        f"{run.entry.seconds:.1f}",
        f"{run.peak_mb:.0f}",
    ]
    return f"| {' | '.join(cells)} |"


def main() -> None:
    warm_up()
    print("| day | tonnes | trips | cost | proven gap | s | memory, MB |\n|---" + "|--:" * 6 + "|")
    for name, (problem, seconds) in DAYS.items():
        print(table_line(name, problem, seconds), flush=True)


if __name__ == "__main__":
    main()
