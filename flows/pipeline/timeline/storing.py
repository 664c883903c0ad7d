"""Storing the timeline. Each function but the last gives the start of the first trip that it has changed."""

from typing import Any

import pandas as pd
from duckdb import DuckDBPyConnection

from dax_model.problem.clock import Minute
from dax_model.problem.trips import PastTrip
from dax_model.timeline import Timeline
from dax_model.timeline.departure import Departure
from dax_model.timeline.trace import Loading, trace
from flows.pipeline.timeline.reports import FACTS, KEY, STORED
from flows.warehouse.frames import arrow_table, as_incoming, checked_frame, minute_of
from flows.warehouse.plan import LOAD_COLUMNS, STOP_COLUMNS, stop_cells
from schemas.results import Deliveries
from schemas.tables import DURATIONS

_FROM_THE_REPORT = ", ".join(
    [
        *(f"r.{name}" for name in (*LOAD_COLUMNS, "attempt", "order_loads") if name != "quantity"),
        "r.quantity AS planned_quantity",
        *("r.planned_driver_id", "r.planned_line_id", "r.planned_arrival", "r.planned_late_min"),
        *("r.planned_load_start AS planned_start", "r.planned_return_time AS planned_return"),
        *("r.loaded_at", "r.arrival", "r.unloaded_at", "r.return_time", "r.first_run AS run_id"),
    ]
)
# An order's own durations say nothing about its customer's.
_REAL = ", ".join(f"if(r.own_{name}, NULL, t.real_{name}) AS real_{name}" for name in DURATIONS)


def store_withdrawals(connection: DuckDBPyConnection, run_id: int, timeline: Timeline) -> Minute | None:
    if not timeline.withdrawn:
        return None
    rows = [
        (*each.trip.load.key, each.run_id, each.withdrawn_at is None, str(each.withdrawn_as), each.doubt)
        for each in timeline.withdrawn
    ]
    frame = pd.DataFrame(rows, columns=["id", "number", "run", "is_current", "why", "clause"])
    with as_incoming(connection, frame.astype({"clause": "str"})):
        connection.execute(
            f"""UPDATE schedule_history
            SET superseded_by = coalesce(superseded_by, {run_id:d}), withdrawn_as = why, doubt = clause
            FROM incoming WHERE order_id = id AND load_no = number AND run_id = run
                AND if(is_current, superseded_by IS NULL,
                    withdrawn_as IS NOT NULL OR (trip_id IS NOT NULL AND superseded_by > run_id))"""
        )
    return min(each.trip.load_start for each in timeline.withdrawn)


def store_deliveries(connection: DuckDBPyConnection, timeline: Timeline) -> Minute | None:
    """It completes the rows of the temporary table `reports`, which reading the record has filled."""
    connection.execute(
        f"CREATE OR REPLACE TEMP TABLE changed AS FROM {STORED} ANTI JOIN {FACTS} USING ({KEY})"
    )
    if rows := [_delivery(trip, each) for trip, each in timeline.departures.items() if each.report]:
        with as_incoming(connection, checked_frame(Deliveries, rows)):
            connection.execute(
                f"""CREATE OR REPLACE TEMP TABLE restated AS FROM deliveries LIMIT 0;
                INSERT INTO restated BY NAME
                SELECT {_FROM_THE_REPORT}, t.* EXCLUDE ({KEY}) REPLACE ({_REAL}), d.horizon_id,
                    t.flush_before_min IS NOT NULL AS flush_before,
                    t.cleanout_before_min IS NOT NULL AS cleanout_before
                FROM incoming t
                JOIN (FROM reports WHERE outcome IS DISTINCT FROM 'not_started') r USING ({KEY})
                LEFT JOIN {STORED} d USING ({KEY});
                INSERT INTO changed
                FROM restated EXCEPT (FROM deliveries SEMI JOIN restated USING (order_id))"""
            )
    earliest = minute_of("min(least(load_start, planned_start))")
    [(first,)] = connection.execute(f"SELECT {earliest} FROM changed").fetchall()
    if first is None:
        return None
    replaced = connection.execute(
        f"""DELETE FROM deliveries WHERE outcome <> 'not_started' AND ({KEY}) IN (SELECT ({KEY}) FROM changed)
        RETURNING {minute_of("load_start")}"""
    ).fetchall()
    connection.execute(f"INSERT INTO deliveries FROM changed SEMI JOIN {FACTS} USING ({KEY})")
    return min([first, *(start for (start,) in replaced)])


def store_not_started(connection: DuckDBPyConnection, now: Minute) -> Minute:
    added = connection.execute(
        f"""INSERT INTO deliveries BY NAME SELECT {_FROM_THE_REPORT}, outcome, quantity,
            false AS in_schedule,
            coalesce(driver_id, planned_driver_id) AS driver_id, coalesce(line_id, planned_line_id) AS line_id
        FROM reports r WHERE outcome = 'not_started' RETURNING {minute_of("planned_start")}"""
    ).fetchall()
    return min(start or now for (start,) in added)


def store_assumed(connection: DuckDBPyConnection, timeline: Timeline) -> Minute | None:
    rows: set[tuple[Any, ...]] = {
        (
            *(each.sheet.trip.load_start, trip.load_start, trip.arrival, trip.return_time, *trip.load.key),
            *(trip.driver_id, trip.line_id, trip.truck_id, trip.is_reported, *stop_cells(trip.stop).values()),
        )
        for trip, each in timeline.departures.items()
        if each.sheet and not (each.report or each.is_as_planned)
    }
    recent = f"assumed_trips WHERE real_start >= to_timestamp({timeline.since * 60:d})"
    times = ("load_start", "real_start", "arrival", "return_time")
    others = ("order_id", "load_no", "driver_id", "line_id", "truck_id", "trip_is_reported", *STOP_COLUMNS)
    stored = connection.execute(f"SELECT {', '.join((*map(minute_of, times), *others))} FROM {recent}")
    if not (different := rows.symmetric_difference(stored.fetchall())):
        return None
    connection.execute(f"DELETE FROM {recent}")
    with as_incoming(connection, arrow_table((*times, *others), rows, times=times)):
        connection.execute("INSERT INTO assumed_trips BY NAME FROM incoming")
    return min(min(row[:2]) for row in different)


def store_trace(connection: DuckDBPyConnection, timeline: Timeline) -> None:
    with as_incoming(connection, arrow_table(Loading._fields, trace(timeline), times=("load_start",))):
        connection.execute(
            f"""DELETE FROM loading_sequence WHERE load_start >= to_timestamp({timeline.since * 60:d});
            INSERT INTO loading_sequence BY NAME FROM incoming"""
        )


def _delivery(trip: PastTrip, departure: Departure) -> dict[str, Any]:
    """A load that is reported without the others of its shared trip teaches no durations."""
    assert departure.report
    teaches = trip.stop is not None or departure.planned_on is None
    return {
        "quantity": trip.load.quantity,
        "order_id": trip.load.order_id,
        "load_no": trip.load.load_no,
        "attempt": departure.report.attempt,
        "outcome": departure.outcome,
        "in_schedule": trip.final,
        "driver_id": departure.driver_id,
        "line_id": departure.line_id,
        "truck_id": trip.truck_id,
        "truck_is_unknown": departure.any_truck,
        "flush_before_min": trip.flush_min,
        "cleanout_before_min": trip.cleanout_min,
        "load_start": trip.load_start,
        "expected_arrival": trip.arrival,
        "expected_back": trip.return_time,
        "due_back": departure.due_back,
        "late_min": departure.attempt.late_min,
        **stop_cells(trip.stop),
    } | {
        f"real_{name}": getattr(departure.attempt, f"real_{name}") if teaches else None for name in DURATIONS
    }
