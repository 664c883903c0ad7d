"""The goal `cost`, beside planning the own fleet first and giving the rest to hauliers."""

import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from benchmarks.contenders import run_dax
from benchmarks.generate import write_plant
from benchmarks.generate_peak import SETTINGS, generate_peak
from dax_model import Problem, Settings, Trip, check, forecast, solve, warm_up
from dax_model.problem.costs import total_cost
from flows.inputs.plant import load_plant

SECONDS = 10
DAYS = {
    "56 loads": generate_peak(56, 12, 4, 3, seed=401),
    "120 loads": generate_peak(120, 26, 8, 5, seed=402),
    "120 loads, wide gates": generate_peak(120, 28, 6, 5, seed=403, gate_hours=(2, 12)),
    "1,200 loads": generate_peak(1_200, 260, 70, 45, seed=404),
}


def own_fleet_first(problem: Problem, settings: Settings) -> tuple[Trip, ...]:
    """Keep the own drivers busy, and then send the rest at the least cost, around their trips."""
    settings = settings.replace(time_limit_s=SECONDS / 2, gap=0)
    own = replace(problem, shifts=tuple(shift for shift in problem.shifts if not shift.hired))
    first = solve(own, settings.replace(goal="busy_time")).trips
    return (*first, *solve(replace(problem, fixed=first), settings).trips)


def cell(problem: Problem, trips: Sequence[Trip]) -> str:
    if broken := check(problem, trips, SETTINGS):
        raise RuntimeError(f"An invalid plan: {broken[0].message}")
    on_paper, played = total_cost(problem, trips, SETTINGS), forecast(problem, trips, SETTINGS).expected_cost
    return f"{len(trips):,} / {on_paper:,.0f} / {played:,.0f}"


def table_lines(name: str, problem: Problem) -> list[str]:
    lines = []
    with tempfile.TemporaryDirectory() as scratch:
        folder = write_plant(problem, Path(scratch), **SETTINGS.model_dump(exclude_defaults=True))
        for steady in (False, True):
            run = run_dax(folder, load_plant(folder), SECONDS, "--steady" if steady else "--no-steady")
            played = forecast(problem, run.trips, SETTINGS).expected_cost
            cost = played if steady else total_cost(problem, run.trips, SETTINGS)
            cells = [
                f"{name}, steady" if steady else name,
                cell(problem, own_fleet_first(problem, SETTINGS.replace(steady=steady))),
                cell(problem, run.trips),
                f"{1 + run.bound / cost:.2%}",
                f"{run.entry.seconds:.1f}",
                f"{run.peak_mb:.0f}",
            ]
            lines.append(f"| {' | '.join(cells)} |")
    return lines


def main() -> None:
    warm_up()
    print("| day | own fleet first | least cost | proven gap | s | memory, MB |\n|---" + "|--:" * 5 + "|")
    for name, problem in DAYS.items():
        print(*table_lines(name, problem), sep="\n", flush=True)


if __name__ == "__main__":
    main()
