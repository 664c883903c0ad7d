"""Plan quality and memory with trucks, skills and breaks: `python -m benchmarks.fleet [FOLDER ...]`.

Without folders it runs the synthetic cases below. A planted case has a known best plan.
"""

import argparse
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.contenders import run_dax
from benchmarks.generate import write_plant
from benchmarks.generate_fleet import generate_fleet, plant_fleet
from dax_model import Problem, check, warm_up
from dax_model.problem.schedule import busy_min
from flows.inputs.plant import load_plant

SECONDS = 10


def cases() -> Iterator[tuple[str, Problem, int | None]]:
    """Each case's name, its problem and, if that is known, its most busy minutes."""
    for name, (problem, best) in (
        ("planted", plant_fleet(12, 4, seed=301)),
        ("planted, narrow gates", plant_fleet(12, 4, seed=302, slack_min=25)),
        ("planted, large", plant_fleet(105, 30, seed=303)),
    ):
        if broken := check(problem, best):
            raise RuntimeError(f"An invalid planted plan: {broken[0].message}")
        yield name, problem, busy_min(best)
    yield "mill", generate_fleet(120, 15, 4, seed=304), None
    yield "mill, 40% natural", generate_fleet(120, 15, 4, seed=305, natural_share=0.4), None
    yield "mill, large", generate_fleet(1_200, 150, 36, seed=306), None


def table_line(name: str, folder: Path, optimum: int | None) -> str:
    plant = load_plant(folder)
    run, problem = run_dax(folder, plant, SECONDS), plant.problem
    assert run
    cells = [
        name,
        *(f"{len(parts):,}" for parts in (problem.loads, problem.shifts, problem.trucks)),
        f"{run.entry.busy_min:,}",
        f"{run.entry.busy_min / optimum:.2%}" if optimum else "",
        f"{1 - run.entry.objective / run.bound:.2%}",
        f"{run.entry.seconds:.1f}",
        f"{run.peak_mb:.0f}",
    ]
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "folders", nargs="*", type=Path, help="plant folders, in place of the synthetic cases"
    )
    folders = parser.parse_args().folders
    warm_up()
    print("| case | loads | shifts | trucks | busy minutes | of the optimum | proven gap | s | memory, MB |")
    print("|---" + "|--:" * 8 + "|")
    for folder in folders:
        print(table_line(folder.name, folder, None), flush=True)
    for name, problem, optimum in () if folders else cases():
        with tempfile.TemporaryDirectory() as scratch:
            print(table_line(name, write_plant(problem, Path(scratch)), optimum), flush=True)


if __name__ == "__main__":
    main()
