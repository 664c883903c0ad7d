"""From `actuals` to `deliveries`: each report takes the place of the trip that was planned for it."""

import logging
from collections import defaultdict
from typing import Any

from duckdb import DuckDBPyConnection

from dax_model.problem.clock import DAY_MIN, Minute, to_datetime
from dax_model.problem.plant import Load, Problem
from dax_model.problem.settings import Settings
from dax_model.problem.wording import counted
from flows.history.attempts import Attempt, Reported
from flows.history.reports import REPORTS
from flows.inputs.current import read_problem
from flows.warehouse.frames import checked_frame, insert, minute_of
from flows.warehouse.plan import LOAD_COLUMNS, TIME_COLUMNS
from schemas.results import Deliveries
from schemas.tables import DURATIONS

_HOURS_OFF = (0, -1, 1, -2, 2, -4)
"""A trip that starts a little outside a shift still belongs to it."""
_FOLLOWED_FOR = "INTERVAL 7 DAYS"
"""A truck that is overdue for longer is no longer taken to be on the road."""

log = logging.getLogger("dax.run")


def apply_actuals(
    connection: DuckDBPyConnection, run_id: int, now: Minute, settings: Settings
) -> Minute | None:
    """Store new and changed facts in place of their trips. Gives the first start that this concerns."""
    starts = [_store_attempts(connection, run_id, now, settings), _follow_trucks(connection, now)]
    starts.append(_withdraw_unstarted(connection, run_id, now, settings))
    return min(filter(None, starts), default=None)


def _store_attempts(
    connection: DuckDBPyConnection, run_id: int, now: Minute, settings: Settings
) -> Minute | None:
    touched = "SELECT DISTINCT order_id, load_no FROM actuals WHERE run_id = ?"
    [(count,)] = connection.execute(f"CREATE OR REPLACE TEMP TABLE touched AS {touched}", [run_id]).fetchall()
    if not count:
        return None
    connection.execute(REPORTS, {"run": run_id})
    times = [*Reported._fields, "planned_start", "planned_arrival", "planned_return"]
    times += (name for name in LOAD_COLUMNS if name in TIME_COLUMNS)
    as_minutes = ", ".join(f"{minute_of(name)} AS {name}" for name in times)
    found = connection.execute(f"SELECT * REPLACE ({as_minutes}) FROM reports")
    names, rows = [column[0] for column in found.description], found.fetchall()
    reports = [dict(zip(names, row, strict=True)) for row in rows]
    first = min(filter(None, (report[name] for report in reports for name in Reported._fields)), default=now)
    plant = read_problem(connection, "(FROM ordered_loads LIMIT 0)", first - DAY_MIN)
    deliveries = [_delivery(report, plant, now, settings) for report in reports]
    connection.execute(
        f"""UPDATE schedule_history t SET superseded_by = {run_id:d} FROM reports r
        WHERE t.superseded_by IS NULL AND (t.order_id, t.load_no) = (r.order_id, r.load_no)
            AND r.replaces_the_plan;
        DELETE FROM deliveries WHERE outcome <> 'not_started'
            AND (order_id, load_no) IN (SELECT (order_id, load_no) FROM touched)"""
    )
    insert(connection, "deliveries", checked_frame(Deliveries, deliveries), run_id=run_id)
    return min(
        filter(None, (each[name] for each in deliveries for name in ("load_start", "planned_start"))),
        default=now,
    )


def _delivery(report: dict[str, Any], plant: Problem, now: Minute, settings: Settings) -> dict[str, Any]:
    row: dict[str, Any] = defaultdict(lambda: None, report, truck_is_unknown=False)
    if report["outcome"] == "not_started":
        return row
    load = Load(**{name: report[name] for name in LOAD_COLUMNS})
    reported = Reported(*(report[name] for name in Reported._fields))
    attempt = Attempt(load, plant.customer_of(load), reported, report["planned_start"], now, settings)

    # With no truck reported, it is that of the driver's shift, or else the planned one.
    near = (plant.shift_at(report["driver_id"], attempt.load_start + 60 * hours) for hours in _HOURS_OFF)
    shift = next(filter(None, near), None) if plant.trucks else None
    truck_id = report["reported_truck_id"] or (shift and shift.truck_id) or report["planned_truck_id"]
    row |= {
        "truck_id": truck_id,
        "truck_is_unknown": bool(plant.trucks) and not truck_id and not shift,
        "cleanout_before": report["cleanout_before"] and truck_id == report["planned_truck_id"],
        "load_start": attempt.load_start,
        "expected_arrival": attempt.arrival,
        "expected_back": attempt.back,
        "due_back": attempt.back if report["outcome"] == "on_the_road" else None,
        "late_min": attempt.late_min,
    }
    # An order's own durations say nothing about its customer's.
    usual = (name for name in DURATIONS if not report[f"own_{name}"])
    return row | {f"real_{name}": getattr(attempt, f"real_{name}") for name in usual}


def _follow_trucks(connection: DuckDBPyConnection, now: Minute) -> Minute | None:
    """A truck with no reported return is back when its driver next loads, and otherwise not before now."""
    [(first,)] = connection.execute(
        f"SELECT {minute_of('min(load_start)')} FROM deliveries WHERE due_back > $now - {_FOLLOWED_FOR}",
        {"now": to_datetime(now)},
    ).fetchall()
    if first is not None:
        connection.execute(
            f"""UPDATE deliveries d SET due_back = if(next_start IS NULL, due_back, NULL),
                expected_back = if(next_start IS NULL, greatest(due_back, $now), least(due_back, next_start))
            FROM (SELECT order_id, load_no, attempt,
                    if(driver_id IS NULL, NULL, lead(load_start) OVER of_driver) AS next_start
                FROM deliveries WHERE load_start >= $first
                WINDOW of_driver AS (PARTITION BY driver_id ORDER BY load_start)) n
            WHERE (d.order_id, d.load_no, d.attempt) = (n.order_id, n.load_no, n.attempt)
                AND due_back > $now - {_FOLLOWED_FOR}""",
            {"now": to_datetime(now), "first": to_datetime(first)},
        )
    return first


def _withdraw_unstarted(
    connection: DuckDBPyConnection, run_id: int, now: Minute, settings: Settings
) -> Minute | None:
    """An unreported trip has not started if the setting says so, or if its driver is known to be out.

    A mere estimate does not show that, and a load that has gone must never be planned again. So the driver
    must have named a later return, or could not be back even at twice the stated speed.
    """
    last_seen = "greatest(d.load_start, d.loaded_at, d.arrival, d.unloaded_at)"
    rows = connection.execute(
        f"""UPDATE schedule_history t SET superseded_by = $run
        WHERE superseded_by IS NULL AND load_start < $now
            AND load_start >= least($day_ago, (SELECT max_by(as_of, run_id) FROM runs WHERE stored_inputs))
            AND ($always OR EXISTS (
                FROM deliveries d JOIN actuals a USING (order_id, load_no, attempt)
                WHERE d.driver_id = t.driver_id AND d.load_start <= t.load_start AND d.due_back >= $now
                    AND (a.expected_back >= $now OR d.due_back - $now >= $now - {last_seen})))
        RETURNING order_id || '/' || load_no, {minute_of("load_start")}""",
        {
            "run": run_id,
            "now": to_datetime(now),
            "day_ago": to_datetime(now - DAY_MIN),
            "always": settings.unreported == "not_started",
        },
    ).fetchall()
    if rows:
        names = ", ".join(sorted(name for name, _ in rows)[:10]) + (", ..." if len(rows) > 10 else "")
        why = "" if settings.unreported == "not_started" else ", since the driver is still out"
        log.info(f"Taken as not started{why}: {counted(len(rows), 'unreported trip')} ({names}).")
    return min((start for _, start in rows), default=None)
