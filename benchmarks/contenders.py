"""Running each method on a plant folder, in a process of its own, and checking the plan that it gives."""

import json
import multiprocessing
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import Any

import psutil

from benchmarks.dispatch_rule import plan_by_rule
from dax_model import Problem, Settings, Trip, check, shared_trip, to_minute
from dax_model.problem.schedule import busy_min, objective
from flows.inputs.plant import Plant
from flows.inputs.validate.schedule_file import read_schedule

DAX = [sys.executable, "-c", "import sys; from flows.cli import main; sys.exit(main())"]


@dataclass(frozen=True)
class Entry:
    """A checked plan, and when it was ready."""

    objective: float
    busy_min: int
    seconds: float


@dataclass(frozen=True)
class DaxRun:
    entry: Entry
    bound: float
    process_s: float
    peak_mb: float
    trips: tuple[Trip, ...]


def run_dax(folder: Path, plant: Plant, seconds: float, *flags: str) -> DaxRun:
    """`dax solve --gap 0`, with the memory of all its processes."""
    with tempfile.TemporaryDirectory() as out:
        command = [
            *DAX,
            "solve",
            str(folder),
            "--out",
            out,
            "--gap",
            "0",
            "--time-limit",
            str(seconds),
            *flags,
        ]
        started, peak = time.monotonic(), 0
        with psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
            while process.poll() is None:
                peak = max(peak, resident_bytes(process))
                time.sleep(0.05)
            process_s, errors = time.monotonic() - started, process.stderr.read()
        if process.returncode:
            raise RuntimeError(errors)
        summary = json.loads(Path(out, "summary.json").read_text())
        rows = read_schedule(Path(out, "schedule.csv"), plant.config).to_dict("records")
    trips = tuple(_trips(plant, rows))
    return DaxRun(
        _checked(plant, trips, summary["seconds"]), summary["bound"], process_s, peak / 2**20, trips
    )


def _trips(plant: Plant, rows: list[dict[Any, Any]]) -> Iterator[Trip]:
    """The rows of a trip follow each other, in the order of its stops."""
    of_order = {load.order_id: load for load in plant.problem.loads}
    for (driver_id, line_id, start), own in groupby(rows, itemgetter("driver_id", "line_id", "load_start")):
        loads = [
            replace(load, load_no=row["load_no"], quantity=load.quantity and row["quantity"])
            for row in own
            for load in [of_order[row["order_id"]]]
        ]
        yield from shared_trip(plant.problem, loads, driver_id, line_id, to_minute(start), plant.settings)


def run_rule(plant: Plant) -> Entry:
    started = time.monotonic()
    trips = plan_by_rule(plant.problem, plant.settings)
    return _checked(plant, trips, time.monotonic() - started)


def run_cp_sat(plant: Plant, seconds: float) -> list[Entry]:
    """Each plan that CP-SAT finds in time, the best last."""
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        plans = pool.submit(_cp_sat, plant.problem, plant.settings.replace(time_limit_s=seconds)).result()
    return [_checked(plant, trips, found_s) for found_s, trips in plans if found_s <= seconds]


def _cp_sat(problem: Problem, settings: Settings) -> list[tuple[float, tuple[Trip, ...]]]:
    from benchmarks.cp_sat import plans_by_cp_sat

    return plans_by_cp_sat(problem, settings)


def _checked(plant: Plant, trips: tuple[Trip, ...], seconds: float) -> Entry:
    if broken := check(plant.problem, trips, plant.settings):
        raise RuntimeError(f"An invalid plan: {broken[0].message}")
    return Entry(objective(plant.problem, trips), busy_min(trips), seconds)


def resident_bytes(process: psutil.Process) -> int:
    try:
        return sum(one.memory_info().rss for one in (process, *process.children(recursive=True)))
    except psutil.Error:
        return 0
