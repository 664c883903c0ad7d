"""What plans keep on days with simulated delays: `python -m benchmarks.steady`.

It compares the best plan on paper, the best of three padded plans, and the steady plan. All are judged by
the plain simulation in `played_days`, which shares no code with DAX's own.
"""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from benchmarks.generate import TIMEZONE, generate
from benchmarks.played_days import PlayedDays
from dax_model import Problem, Settings, Trip, forecast, solve, warm_up

DAYS: dict[str, dict[str, Any]] = {
    "ample lines": {"loads": 120, "drivers": 30, "lines": 4},
    "narrow gates": {"loads": 120, "drivers": 32, "lines": 4, "gate_hours": (1, 2)},
    "few lines": {"loads": 120, "drivers": 32, "lines": 2},
    "spare drivers": {"loads": 90, "drivers": 32, "lines": 4, "gate_hours": (1, 4)},
    "400 loads": {"loads": 400, "drivers": 100, "lines": 12},
    "1,200 loads": {"loads": 1200, "drivers": 300, "lines": 36},
}
SEED = 300
# The share by which each duration is longer, and the minutes by which gates close and shifts end earlier.
PADDINGS = ((0.0, 25), (0.05, 20), (0.1, 25))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", nargs="+", choices=DAYS, default=DAYS, metavar="NAME")
    parser.add_argument("--time-limit", type=float, default=10, metavar="S")
    args = parser.parse_args()
    settings = Settings(timezone=TIMEZONE, time_limit_s=args.time_limit)
    warm_up(steady=True)
    print("| day | on paper | padded | steady | forecast's error | proven gap |\n|---" + "|--:" * 5 + "|")
    for name in args.days:
        print(f"| {name} | {' | '.join(compare(generate(**DAYS[name], seed=SEED), settings))} |", flush=True)


def compare(problem: Problem, settings: Settings) -> list[str]:
    on_paper = PlayedDays(problem, solve(problem, settings).trips)
    padded = (PlayedDays(problem, plan_padded(problem, settings, *padding)) for padding in PADDINGS)
    result = solve(problem, settings.replace(steady=True))
    steady = PlayedDays(problem, result.trips)
    plans = (on_paper, max(padded, key=lambda played: played.kept_min.mean()), steady)
    error = forecast(problem, result.trips, settings).expected_kept_min / steady.kept_min.mean() - 1
    cells = [
        f"{played.kept_min.mean():,.0f} / {played.is_late.mean():.1%} / {played.overtime_min.mean():,.0f}"
        for played in plans
    ]
    return [*cells, f"{error:+.2%}", f"{result.gap:.1%}"]


def plan_padded(problem: Problem, settings: Settings, share: float, margin_min: int) -> Sequence[Trip]:
    """What a user can do without `steady`: state longer trips, earlier closings and shorter shifts."""
    loads = [
        replace(
            load,
            loading_min=round(load.loading_min * (1 + share)),
            drive_min=round(load.drive_min * (1 + share)),
            unloading_min=round(load.unloading_min * (1 + share)),
            gate_close=load.gate_close and load.gate_close - margin_min,
        )
        for load in problem.loads
    ]
    shifts = [replace(shift, end=shift.end - margin_min) for shift in problem.shifts]
    trips = solve(replace(problem, loads=tuple(loads), shifts=tuple(shifts)), settings).trips
    return [replace(trip, load=problem.load_by_key[trip.load.key]) for trip in trips]


if __name__ == "__main__":
    main()
