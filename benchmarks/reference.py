"""The paper's model with GLPK and no search, and what an own rule costs: `python -m benchmarks.reference`."""

import argparse
from collections.abc import Callable
from typing import Any

import pyomo.environ as pyo

from benchmarks.generate import TIMEZONE, generate
from benchmarks.generate_fleet import plant_fleet
from dax_model import Problem, Settings, solve, warm_up

DAYS: dict[str, Callable[[], Problem]] = {
    "120 loads": lambda: generate(120, 30, 4, seed=501),
    "narrow gates": lambda: generate(120, 32, 4, seed=502, gate_hours=(1, 2)),
    "two lines": lambda: generate(120, 32, 2, seed=503),
    "30% natural": lambda: generate(120, 30, 3, seed=504, natural_share=0.3),
    "a fleet": lambda: plant_fleet(12, 4, seed=505).problem,
    "400 loads": lambda: generate(400, 100, 12, seed=506),
    "1,200 loads": lambda: generate(1200, 300, 36, seed=507),
}
MOST_DRIVING_MIN = 360


def cap_on_driving(model: Any, starts: list[Any]) -> None:
    model.driving = pyo.ConstraintList()
    for shift in {s.shift for s in starts}:
        driving_min = sum(2 * s.trip.load.drive_min * s.x for s in starts if s.shift == shift)
        model.driving.add(driving_min <= MOST_DRIVING_MIN)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=20)
    settings = Settings(timezone=TIMEZONE, gap=0, time_limit_s=parser.parse_args().seconds)
    warm_up()
    print("| day | busy minutes | of the bound | models solved |\n|---|--:|--:|--:|")
    alone = settings.replace(model="reference", solver="glpk")
    runs = [(name, day, alone, None) for name, day in DAYS.items()]
    capped = ("120 loads, with a cap on driving", DAYS["120 loads"], settings, cap_on_driving)
    for name, day, own, rules in [*runs, capped]:
        result = solve(day(), own, rules=rules)
        print(
            f"| {name} | {result.busy_min:,} | {1 - result.gap:.1%} | {result.models_solved:,} |", flush=True
        )


if __name__ == "__main__":
    main()
