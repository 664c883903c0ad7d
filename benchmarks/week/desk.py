"""The dispatcher's side: save the files, replan every two hours, and hold each plan against the truth."""

import csv
import os
import random
import time
from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from benchmarks.generate import DAY, FIRST_DAY, HOUR, TIMEZONE, write_plant
from benchmarks.week.mill import Mill, Report, SheetRow
from dax_model import Problem, to_datetime
from dax_model.replanning import Request
from flows.pipeline.job import read_job
from flows.pipeline.run import open_run
from flows.pipeline.stages import run_stages
from flows.warehouse import open_published

_TIMES = ("load_start", "loaded_at", "arrival", "unloaded_at", "return_time", "expected_back")


@dataclass
class Outcome:
    """The service as it really was. `faults` names each load that DAX got wrong, by the kind of fault."""

    figures: dict[str, int] = field(default_factory=dict)
    faults: dict[str, set[str]] = field(default_factory=dict)
    calls: int = 0

    def note(self, kind: str, order_ids: set[str]) -> None:
        self.faults[kind] = self.faults.get(kind, set()) | order_ids


def live_through(
    plant: Problem, folder: Path, *, seed: int, with_actuals: bool = True, **settings: Any
) -> Outcome:
    """Each day's orders and shifts come at 18:00 on the day before."""
    mill, outcome, sheet = Mill(plant, random.Random(seed)), Outcome(), list[SheetRow]()
    last_end = max(shift.end for shift in plant.shifts)
    ticks = range(FIRST_DAY - 2 * HOUR, last_end + 2 * HOUR, 2 * HOUR)
    on_duty = [t for t in ticks if any(s.start - 2 * HOUR <= t < s.end + 2 * HOUR for s in plant.shifts)]
    for before, now in zip([ticks[0], *on_duty], [*on_duty, last_end + 12 * HOUR], strict=True):
        mill.work(sheet, before, now)
        received = _replan(mill, folder, now, with_actuals, settings)
        if _phone_about_doubts(mill, folder, now):
            outcome.calls += 1
            received = _replan(mill, folder, now, with_actuals, settings)
        sheet = _read_sheet(folder)
        back = {each.values["driver_id"]: each.values["expected_back"] for each in received if _is_out(each)}
        too_early = (row for row in sheet if now <= row.load_start < back.get(row.driver_id, 0))  # type: ignore[operator]
        outcome.note("planned for a driver known to be away", {row.order_id for row in too_early})
    _judge(mill, folder, outcome)
    return outcome


def _replan(mill: Mill, folder: Path, now: int, with_actuals: bool, settings: dict[str, Any]) -> list[Report]:
    received = _latest([each for each in mill.reports if with_actuals and each.received <= now])
    _save_files(mill.plant, received, folder, now)
    with open_run(replace(read_job(folder, settings=settings), request=Request(now), now=now)) as run:
        run_stages(run)
    return received


def _phone_about_doubts(mill: Mill, folder: Path, now: int) -> bool:
    """Where DAX asks whether a load went, the dispatcher learns its start at once. Gives whether any did."""
    asked = {name for (name,) in _rows(folder, "SELECT order_id FROM alerts WHERE kind = 'doubtful_report'")}
    known = {each.key for each in mill.reports if each.received <= now}
    starts = [
        each._replace(received=now)
        for each in mill.reports
        if each.key[0] in asked and each.key not in known and "load_start" in each.values
        if "arrival" not in each.values
    ]
    mill.reports += starts
    return bool(starts)


def _is_out(report: Report) -> bool:
    return "expected_back" in report.values


def _latest(reports: list[Report]) -> list[Report]:
    """The fullest row of each attempt, in the order in which they came."""
    fullest = {each.key: each for each in sorted(reports, key=lambda each: len(each.values))}
    return sorted(fullest.values(), key=lambda each: each.received)


def _save_files(plant: Problem, reports: list[Report], folder: Path, now: int) -> None:
    known_until = FIRST_DAY + ((now - FIRST_DAY + 6 * HOUR) // DAY + 1) * DAY
    loads = tuple(load for load in plant.loads if (load.gate_open or 0) < known_until)
    shifts = tuple(shift for shift in plant.shifts if shift.start < known_until)
    write_plant(replace(plant, loads=loads, shifts=shifts), folder)
    with (folder / "actuals.csv").open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, ["order_id", "attempt", "outcome", "driver_id", "line_id", *_TIMES])
        writer.writeheader()
        for _, (order_id, attempt, _), values in reports:
            times = {name: to_datetime(values[name], TIMEZONE) for name in _TIMES if name in values}  # type: ignore[arg-type]
            writer.writerow({"order_id": order_id, "attempt": attempt} | values | times)
    for path in folder.glob("*.csv"):  # DAX waits for a file that is new.
        os.utime(path, (time.time() - 3600,) * 2)


def _rows(folder: Path, query: str) -> list[tuple]:
    with open_published(folder / "dax.duckdb") as connection:
        return connection.execute(query).fetchall()


def _read_sheet(folder: Path) -> list[SheetRow]:
    query = """SELECT epoch(load_start)::BIGINT // 60, order_id, driver_id, line_id FROM schedule
        WHERE state IN ('planned', 'assumed')"""
    return [SheetRow(*row) for row in _rows(folder, query)]


def _judge(mill: Mill, folder: Path, outcome: Outcome) -> None:
    def named(query: str) -> set[str]:
        return {order_id for (order_id,) in _rows(folder, f"SELECT order_id FROM {query}")}

    delivered = [each for each in mill.attempts if not each.is_refused]
    times_delivered = Counter(each.load.order_id for each in delivered)
    contaminated = {each.load.order_id for each in mill.attempts if each.is_contaminated}
    ordered = {load.order_id for load in mill.plant.loads}
    outcome.note("lost", ordered - times_delivered.keys() - named("unassigned WHERE reason IS NOT NULL"))
    outcome.note("delivered twice", {order_id for order_id, count in times_delivered.items() if count > 1})
    outcome.note("contaminated with no alert", contaminated - named("alerts WHERE kind = 'contamination'"))

    back: dict[object, int] = {}
    for each in mill.attempts:
        shift = mill.plant.shift_at(each.driver_id, each.load_start)
        back[shift] = max(each.return_time - shift.end, 0) if shift else 0
    outcome.figures = {
        "ordered": len(ordered),
        "delivered": len(times_delivered),
        "on time": sum(each.arrival <= (each.load.gate_close or each.arrival) for each in delivered),
        "refused": len(mill.attempts) - len(delivered),
        "never started": len(mill.skipped),
        "contaminated": len(contaminated),
        "replans after a call about a trip in doubt": outcome.calls,
        "overtime, min": sum(back.values()),
    }
