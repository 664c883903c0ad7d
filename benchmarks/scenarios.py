"""A study of 16 scenarios on one worker and on two: `python -m benchmarks.scenarios`.

Each scenario gets the same number of search steps, so every run does the same work and must give the same
rows. The time is that of the whole `dax scenarios` command, with a Prefect server and the cluster already up.
"""

import argparse
import os
import pickle
import re
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from benchmarks.dask_cluster import Cluster
from benchmarks.generate import generate, write_plant
from dax_model import warm_up
from flows.scenarios.outcome import solve_scenario
from flows.scenarios.study import read_study
from flows.server.local import LocalServer

STUDY = """
[lines]
sweep.add_lines = [1, 2]
[line-down]
sweep.remove_lines = ["L1"]
[flu]
sweep.remove_drivers = [["D0000"], ["D0000", "D0001"], ["D0000", "D0001", "D0002"]]
[hire]
add_shifts = { shift_start = "06:00", shift_end = "15:00" }
sweep.add_shifts.count = [1, 2, 3]
[overtime]
sweep.lengthen_shifts_min = [15, 30]
[gates]
sweep.widen_gates_min = [30, 60]
[roads]
sweep.scale_drive_times = [0.9, 1.1]
"""
_RUN_DAX = "import sys; from flows.cli import main; sys.exit(main())"


class Run(NamedTuple):
    wall_s: float
    solving_s: float
    table: str


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--steps", type=int, default=200_000, help="search steps for each scenario")
    steps = parser.parse_args().steps
    warm_up()
    with TemporaryDirectory() as name:
        folder = Path(name)
        os.environ["PREFECT_HOME"] = str(folder / "prefect")
        write_plant(generate(120, 30, 4), folder, gap=0, iteration_limit=steps, time_limit_s=600)
        (folder / "study.toml").write_text(STUDY)
        (folder / "warm-up.toml").write_text("[seeds]\nsweep.seed = [1, 2, 3]")
        scenarios = read_study(folder, folder / "study.toml", {}).scenarios
        sent, returned = (len(pickle.dumps(each)) for each in (scenarios[0], solve_scenario(scenarios[0])))
        print(f"{len(scenarios)} scenarios of 120 loads, 30 drivers and 4 lines, {steps:,} steps each.")
        print(f"A scenario is {sent / 1000:.0f} kB, and its result {returned / 1000:.0f} kB.\n")
        print("| where | workers | wall time, s | solving, s | speed-up | same rows |")
        print("|---|--:|--:|--:|--:|---|")
        first: dict[str, Run] = {}
        for where, workers, run in _runs(folder):
            alone = first.setdefault(where, run)
            same = "yes" if run.table == next(iter(first.values())).table else "NO"
            figures = f"{run.wall_s:.1f} | {run.solving_s:.1f} | {alone.wall_s / run.wall_s:.2f}"
            print(f"| {where} | {workers} | {figures} | {same} |", flush=True)


def _runs(folder: Path) -> Iterator[tuple[str, int, Run]]:
    with LocalServer() as server:
        os.environ["PREFECT_API_URL"] = server.wait_for_url()
        for jobs in (1, 2):
            yield "local", jobs, _study(folder, "study.toml", "--jobs", str(jobs))
        with Cluster(folder / "cluster") as cluster:
            for workers in (1, 2):
                cluster.add_worker()
                _study(folder, "warm-up.toml", "--dask", cluster.address, "--iteration-limit", "1000")
                yield "Dask", workers, _study(folder, "study.toml", "--dask", cluster.address)


def _study(folder: Path, file: str, *flags: str) -> Run:
    out = folder / "out"
    command = [
        sys.executable,
        "-c",
        _RUN_DAX,
        "scenarios",
        str(folder),
        str(folder / file),
        "--out",
        str(out),
    ]
    started = time.monotonic()
    done = subprocess.run([*command, *flags], capture_output=True, text=True, check=False)
    wall_s = time.monotonic() - started
    if done.returncode:
        sys.exit(done.stderr)
    solving_s = sum(map(float, re.findall(r"%, ([\d.]+) s", done.stderr)))
    return Run(wall_s, solving_s, (out / "scenarios.csv").read_text())


if __name__ == "__main__":
    main()
