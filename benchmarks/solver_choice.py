"""GLPK against HiGHS on the compact model, by size: `python -m benchmarks.solver_choice`.

These figures set where `auto` turns from one to the other, and when it builds no model at all.
"""

import time
from functools import partial

from benchmarks.generate import TIMEZONE, generate
from dax_model import Settings, solve
from dax_model.instance import Instance
from dax_model.mip.compact_job import compact_job
from dax_model.mip.solvers.choice import compact_variables
from dax_model.mip.solvers.process import solver_process, until_time, wait_for

# Loads, drivers, lines and slot_min.
SIZES = ((15, 4, 1, 15), (30, 8, 2, 15), (30, 8, 2, 5), (60, 15, 2, 15), (60, 15, 2, 5), (120, 30, 4, 5))
LIMIT_S = 10


def seconds_to_bounds(instance: Instance, solver: str, incumbent: float) -> list[str]:
    """From starting the process, when the relaxation is solved and when the optimum is proven."""
    started, reached = time.monotonic(), []
    job = partial(compact_job, instance, (), solver, time.time() + 2 * LIMIT_S)
    with solver_process() as process:
        for message in (job, incumbent):
            is_answered = wait_for(until_time(process.ask(message, 2 * LIMIT_S), started + LIMIT_S))
            reached.append(f"{time.monotonic() - started:.1f}" if is_answered else f"over {LIMIT_S}")
    return reached


def main() -> None:
    print("| loads | slot_min | variables | GLPK relaxation | GLPK proof | HiGHS relaxation | HiGHS proof |")
    print("|--:" * 7 + "|")
    for loads, drivers, lines, slot_min in SIZES:
        problem = generate(loads, drivers, lines, seed=300)
        settings = Settings(timezone=TIMEZONE, slot_min=slot_min, gap=0)
        incumbent = solve(problem, settings.replace(iteration_limit=50_000)).objective
        instance = Instance(problem, settings)
        cells = [
            cell for solver in ("glpk", "highs") for cell in seconds_to_bounds(instance, solver, incumbent)
        ]
        print(f"| {loads} | {slot_min} | {compact_variables(instance):,} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
