"""One seeded day: the mill works, the desk tells, DAX runs, and the judge reads what it stored."""

import traceback
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from unittest.mock import patch

from dax_model.solving import built_trips
from tests.flows.pipeline.plants import Plant, reading

from .desk import Desk
from .judge import Fault, Judge
from .mill import HOUR, Mill, draw_plant
from .records import MIDNIGHT, Alert, Break, Change, Run, Trip, stamp

EVENING = -6 * HOUR


@dataclass
class Day:
    """`logs` has, for each run, the files as told and what DAX made of them."""

    seed: int
    counts: Counter[str] = field(default_factory=Counter)
    slips: Counter[str] = field(default_factory=Counter)
    faults: list[Fault] = field(default_factory=list)
    logs: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        faults = [f"{fault.kind}: {fault.detail}" for fault in self.faults]
        return "\n".join([*self.logs, f"===== Seed {self.seed} has {len(faults)} faults", *faults])


def play(seed: int, folder: Path, runs: int = 3, with_costs: bool = False, shared: bool = False) -> Day:
    """After the evening's plan, DAX runs so many times between 05:00 and 14:00."""
    draw, day = Random(seed), Day(seed)
    facts = draw_plant(draw, with_costs, shared)
    mill = Mill(draw, facts, is_clean=seed % 4 == 0)
    desk = Desk(draw, mill, facts, folder)
    judge, plant = Judge(mill, desk.told), Plant(folder)
    settings = ['timezone = "UTC"', "cores = 1", "time_limit_s = 600", "iteration_limit = 100"]
    settings += [f"slot_min = {draw.choice([10, 15])}"]
    settings += ['replan = "on_change"'] * (draw.random() < 0.2)
    settings += ['reports = "departures"'] * desk.told.departures_only
    settings += ['goal = "cost"'] * with_costs
    settings += ["combine_loads = true", "max_stops = 3", "truck_capacity = 24"] * shared
    (folder / "dax.toml").write_text("\n".join([*settings, ""]))
    # No run falls on the start of a slot, where a trip has neither started nor is still to start.
    part = 9 * HOUR // runs // 5 * 5
    times = [5 * HOUR + run * part + draw.randrange(0, part, 5) + 3 for run in range(runs)]
    last, files = None, {}
    for now in [EVENING, *times]:
        if last:
            mill.work(last.sheets, last.now, now)
            desk.catch_up(last, now)
        desk.write_files()
        run = Run(now, bool(last) and draw.random() < 0.5, cleaning_min=dict(desk.told.facts.cleaning_min))
        name = f"dax run{' --from now' * run.from_now} at {stamp(now)}"
        was, files = files, {path.name: path.read_text() for path in _inputs(folder)}
        day.logs += [
            f"===== {name}",
            *(f"--- {n}\n{text}" for n, text in files.items() if was.get(n) != text),
        ]
        day.counts["runs"] += 1
        stop = _run(plant, run)
        faults = [stop] if stop else judge.judge(run, was_told_all=desk.has_told_all(now))
        day.faults += [Fault(fault.kind, f"{name}: {fault.detail}") for fault in faults]
        day.logs += _log(run)
        if stop:
            break
        last = run
    day.logs += ["===== The truth", *map(str, mill.journeys)]
    day.counts += judge.counts + Counter({"days": 1, "clean days": int(mill.is_clean)})
    day.slips = desk.slips + mill.mishaps
    return day


def play_in_scratch(seed: int, runs: int = 3, with_costs: bool = False, shared: bool = False) -> Day:
    with TemporaryDirectory() as folder:
        return play(seed, Path(folder), runs, with_costs, shared)


def _run(plant: Plant, run: Run) -> Fault | None:
    """Fill in `run`. After a fault here, DAX has not taken in what it was told, so the day cannot go on."""
    try:
        with patch.object(built_trips, "FRUITLESS_ROUNDS", 0):  # A better plan would only take longer.
            plant.run("now" if run.from_now else None, now=stamp(run.now))
    except Exception as error:
        return Fault(f"run stopped by {type(error).__name__}", traceback.format_exc(limit=-4))
    run.is_red = plant.report.failure is not None
    _read(plant.db, run)
    return Fault("row rejected", str(run.rejected)) if run.rejected else None


def _minute(column: str) -> str:
    return f"(epoch({column})::BIGINT - {int(MIDNIGHT.timestamp())}) // 60"


def _read(db: Path, run: Run) -> None:
    with reading(db) as client:

        def rows(query: str) -> list[tuple]:
            return client.execute(query).fetchall()

        start = _minute("load_start")
        trips = rows(
            f"""SELECT order_id, load_no, state, driver_id, line_id, truck_id, {start} AS start,
                {_minute("return_time")}, load_type, follows, truck_follows, flush_before, cleanout_before,
                epoch(arrival), epoch(gate_open), epoch(gate_close), planned_overtime_min,
                trip_id, stop_no, quantity, {_minute("arrival")} FROM schedule
            UNION ALL SELECT order_id, load_no, outcome, driver_id, line_id, truck_id, {start},
                {_minute("coalesce(return_time, expected_back)")}, load_type, NULL, NULL, false, false,
                NULL, NULL, NULL, NULL, coalesce(trip_id, concat(order_id, '/', load_no, '#', attempt)),
                coalesce(stop_no, 1), quantity, NULL FROM deliveries WHERE outcome = 'refused'
            ORDER BY start, order_id, load_no"""
        )
        run.trips = _with_companions([Trip(row[:2], *row[2:13], row[13:17], *row[17:]) for row in trips])
        run.left_out = dict(rows("SELECT order_id, sum(quantity) FROM unassigned GROUP BY ALL"))
        breaks = rows(f"SELECT driver_id, {_minute('break_start')}, {_minute('break_end')} FROM breaks")
        run.breaks = [Break(*row) for row in breaks]
        reported = rows("SELECT driver_id, order_id, load_no FROM deliveries WHERE outcome <> 'not_started'")
        run.reported = [(row[0], row[1:]) for row in reported]
        run.reported += [(trip.driver, trip.load) for trip in run.trips if trip.state == "along"]
        alerts = rows("SELECT kind, order_id, load_no, driver_id, detail FROM alerts")
        run.alerts = [Alert(row[0], row[1:3], *row[3:]) for row in alerts]
        run.rejected = rows("SELECT file, row_number, problem FROM latest_rejected_rows")
        if rows("FROM information_schema.tables WHERE table_name = 'plan_changes'"):
            changes = rows(
                """SELECT driver_id, order_id, load_no, change FROM plan_changes
                WHERE run_id = (SELECT max(run_id) FROM runs)"""
            )
            run.changes = [Change(row[0], row[1:3] if row[1] else None, row[3]) for row in changes]


def _with_companions(loads: list[Trip]) -> list[Trip]:
    def completed(load: Trip) -> Trip:
        others = [other for other in loads if other.trip_id == load.trip_id and other is not load]
        goes_along = load.state == "assumed" and any(other.is_reported for other in others)
        companions = tuple(other.load for other in sorted(others, key=lambda a: (a.stop_no, a.load)))
        return load._replace(state="along" if goes_along else load.state, companions=companions)

    return list(map(completed, loads))


def _log(run: Run) -> list[str]:
    return [
        f"--- schedule and refusals{' (the run is red)' * run.is_red}",
        *map(str, run.trips),
        *(f"break of {b.driver} {stamp(b.start)[-5:]}-{stamp(b.end)[-5:]}" for b in run.breaks),
        "--- alerts",
        *(f"{alert.kind} {alert.load} {alert.driver}: {alert.detail}" for alert in run.alerts),
        "--- plan_changes",
        *(f"{row.driver} {row.load or 'break'} {row.change}" for row in run.changes or []),
    ]


def _inputs(folder: Path) -> list[Path]:
    return [folder / "dax.toml", *sorted(folder.glob("*.csv"))]
