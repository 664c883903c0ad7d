"""From `actuals` to `deliveries`: each report takes the place of the trip that was planned for it."""

import logging
from collections import defaultdict
from typing import Any

from duckdb import DuckDBPyConnection

from dax_model.problem.clock import DAY_MIN, Minute, to_datetime
from dax_model.problem.plant import Load, Problem
from dax_model.problem.settings import Settings
from dax_model.problem.wording import counted
from flows.rolling.attempts import Attempt, Reported
from flows.warehouse.frames import checked_frame, insert, minute_of
from flows.warehouse.inputs import read_problem
from flows.warehouse.plan import LOAD_COLUMNS, TIME_COLUMNS
from schemas.results import Deliveries

_DURATIONS = ("loading_min", "drive_min", "unloading_min")
_PLANNED = {
    "load_start": "start",
    "arrival": "arrival",
    "return_time": "return",
    "driver_id": "driver_id",
    "line_id": "line_id",
}
_HOURS_OFF = (0, -1, 1, -2, 2, -4)
"""A trip that starts a little outside a shift still belongs to it."""
_FOLLOWED_FOR = "INTERVAL 7 DAYS"
"""A truck that is overdue for longer is no longer taken to be on the road."""

log = logging.getLogger("dax.run")


def apply_actuals(
    connection: DuckDBPyConnection, run_id: int, now: Minute, settings: Settings
) -> Minute | None:
    """Store new and changed facts in place of their trips. Gives the first start that this concerns."""
    starts = [_store_attempts(connection, run_id, now, settings.timezone), _follow_trucks(connection, now)]
    starts.append(_withdraw_unstarted(connection, run_id, now, settings))
    return min(filter(None, starts), default=None)


def _store_attempts(connection: DuckDBPyConnection, run_id: int, now: Minute, timezone: str) -> Minute | None:
    touched = "SELECT DISTINCT order_id, load_no FROM actuals WHERE run_id = ?"
    [(count,)] = connection.execute(f"CREATE OR REPLACE TEMP TABLE touched AS {touched}", [run_id]).fetchall()
    if not count:
        return None
    connection.execute(_REPORTS, {"run": run_id})
    times = (*Reported._fields, "planned_start", "planned_arrival", "planned_return")
    times += tuple(name for name in LOAD_COLUMNS if name in TIME_COLUMNS)
    as_minutes = ", ".join(f"{minute_of(name)} AS {name}" for name in times)
    found = connection.execute(f"SELECT * REPLACE ({as_minutes}) FROM reports")
    names, rows = [column[0] for column in found.description], found.fetchall()
    reports = [dict(zip(names, row, strict=True)) for row in rows]
    first = min(filter(None, (report[name] for report in reports for name in Reported._fields)), default=now)
    plant = read_problem(connection, "(FROM ordered_loads LIMIT 0)", first - DAY_MIN)
    deliveries = [_delivery(report, plant, now, timezone) for report in reports]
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


def _delivery(report: dict[str, Any], plant: Problem, now: Minute, timezone: str) -> dict[str, Any]:
    row: dict[str, Any] = defaultdict(lambda: None, report, truck_is_unknown=False)
    if report["outcome"] == "not_started":
        return row
    load = Load(**{name: report[name] for name in LOAD_COLUMNS})
    reported = Reported(*(report[name] for name in Reported._fields))
    attempt = Attempt(load, plant.customer_of(load), reported, report["planned_start"], now, timezone)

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
    usual = (name for name in _DURATIONS if not report[f"own_{name}"])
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


def _load_column(name: str) -> str:
    """An attempt keeps its load as it first was: that of its planned trip, or else as it is ordered."""
    if name in ("order_id", "load_no"):
        return f"a.{name}"
    ordered = f"coalesce(o.{name}, c.{name})" if name in _DURATIONS else f"o.{name}"
    ordered = "0" if name == "days_late" else ordered
    first = (
        f"CASE WHEN d.attempt IS NOT NULL THEN d.{name} WHEN p.is_current THEN p.{name} ELSE {ordered} END"
    )
    return f"coalesce(a.load_type, {first}) AS load_type" if name == "load_type" else f"{first} AS {name}"


# A row for each report of a load that has a new one. Its planned trip is the one that stood when it started.
_REPORTS = f"""
CREATE OR REPLACE TEMP TABLE reports AS
WITH told AS (
    SELECT *, outcome IS NOT DISTINCT FROM 'not_started' AS not_started FROM actuals
    SEMI JOIN touched USING (order_id, load_no)
    WHERE if(outcome = 'not_started', run_id = $run,
        coalesce(outcome, CAST(coalesce({", ".join(Reported._fields)}) AS VARCHAR)) IS NOT NULL)
), a AS (
    SELECT *, attempt = max(attempt) FILTER (NOT not_started) OVER of_load AS is_last,
        max(load_start) OVER (of_load ORDER BY attempt RANGE BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
        AS earlier_attempt_at
    FROM told WINDOW of_load AS (PARTITION BY order_id, load_no)
), p AS (
    SELECT t.*, a.attempt, a.not_started, t.superseded_by IS NULL AS is_current
    FROM a JOIN schedule_history t USING (order_id, load_no) JOIN runs r ON r.run_id = t.run_id
    WHERE coalesce(t.load_start > a.earlier_attempt_at, true)
    QUALIFY row_number() OVER (PARTITION BY order_id, load_no, a.attempt, a.not_started
        ORDER BY coalesce(r.as_of <= a.load_start, true) DESC, t.run_id DESC, is_current DESC) = 1
), outcomes AS (
    SELECT *, CASE WHEN outcome IS NOT NULL THEN outcome WHEN NOT is_last THEN 'refused'
        WHEN return_time IS NULL THEN 'on_the_road' ELSE 'delivered' END AS final
    FROM a
)
SELECT {", ".join(map(_load_column, LOAD_COLUMNS))}, a.attempt, a.final AS outcome,
    {", ".join(f"a.{name}" for name in Reported._fields)},
    {", ".join(f"coalesce(d.planned_{new}, p.{old}) AS planned_{new}" for old, new in _PLANNED.items())},
    coalesce(a.driver_id, d.planned_driver_id, p.driver_id) AS driver_id,
    coalesce(a.line_id, d.planned_line_id, p.line_id,
        (SELECT min(line_id) FROM lines HAVING count(*) = 1)) AS line_id,
    coalesce(p.flush_before AND p.line_id = coalesce(a.line_id, p.line_id), false) AS flush_before,
    coalesce(p.cleanout_before, false) AS cleanout_before,
    a.truck_id AS reported_truck_id, p.truck_id AS planned_truck_id,
    coalesce(d.order_loads, if(p.is_current, p.order_loads, NULL), o.loads) AS order_loads,
    {", ".join(f"o.{name} IS NOT NULL AS own_{name}" for name in _DURATIONS)},
    NOT a.not_started AND a.is_last AND a.final <> 'refused' AS in_schedule,
    (NOT a.not_started AND a.is_last AND a.final <> 'refused')
        OR (d.attempt IS NULL AND coalesce(p.is_current, false)) AS replaces_the_plan
FROM outcomes a JOIN orders o USING (order_id) JOIN customers c ON c.customer_id = o.customer_id
LEFT JOIN p
    ON (p.order_id, p.load_no, p.attempt, p.not_started) = (a.order_id, a.load_no, a.attempt, a.not_started)
LEFT JOIN (FROM deliveries WHERE outcome <> 'not_started') d
    ON (d.order_id, d.load_no, d.attempt) = (a.order_id, a.load_no, a.attempt) AND NOT a.not_started
"""
