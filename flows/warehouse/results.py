"""Writing the plan. The caller holds one transaction around everything that belongs to a horizon."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import pandas as pd
from duckdb import DuckDBPyConnection

from dax_model.explain import LeftOut
from dax_model.problem.clock import Minute, to_datetime
from dax_model.problem.plant import LoadKey, Period
from dax_model.problem.schedule import Result
from dax_model.problem.trips import Trip
from dax_model.simulation.forecasting import Forecast
from flows.warehouse.frames import arrow_table, as_incoming, checked_frame, insert
from flows.warehouse.plan import LOAD_COLUMNS, stop_cells
from schemas.results import CarryOver, Explanations, Forecasts, Horizons, Trips

_NEXT_ID = "(SELECT coalesce(max(horizon_id), 0) + 1 FROM horizon_history)"
_INSERT_TRIPS = """INSERT INTO schedule_history BY NAME
    SELECT t.*, o.loads AS order_loads FROM {} t LEFT JOIN orders o USING (order_id)"""


def store_horizon(
    connection: DuckDBPyConnection, run_id: int, horizon: Period, result: Result, trips: Sequence[Trip]
) -> None:
    """Add a horizon and its new trips to the current plan. Horizons that it overlaps are cut back."""
    _cut_horizons(connection, run_id, horizon)
    [(horizon_id,)] = connection.execute(f"SELECT {_NEXT_ID}").fetchall()
    row = vars(result) | {
        "horizon_start": horizon.start,
        "horizon_end": horizon.end,
        "gap": result.gap,
        "notes": "\n".join(result.notes) or None,
    }
    ids = {"horizon_id": horizon_id, "run_id": run_id}
    insert(connection, "horizon_history", checked_frame(Horizons, [row]), busy_min=0, **ids)
    with as_incoming(connection, checked_frame(Trips, map(_trip_row, trips)).assign(**ids)):
        connection.execute(_INSERT_TRIPS.format("incoming"))


def restate_trips(connection: DuckDBPyConnection, run_id: int, trips: Sequence[Trip]) -> None:
    """Store planned trips again in the same places, because their loads or trucks have changed."""
    if not trips:
        return
    kept = (
        "horizon_id",
        "flush_before",
        "flush_before_min",
        "cleanout_before",
        "cleanout_before_min",
        "cleaning_added",
        "planned_late_min",
        "planned_overtime_min",
    )
    connection.execute(
        f"""CREATE OR REPLACE TEMP TABLE standing AS
        SELECT order_id, load_no, {", ".join(kept)} FROM schedule_history WHERE superseded_by IS NULL"""
    )
    withdraw_trips(connection, run_id, trips)
    with as_incoming(connection, checked_frame(Trips, map(_trip_row, trips)).assign(run_id=run_id)):
        connection.execute(_INSERT_TRIPS.format("(FROM incoming JOIN standing USING (order_id, load_no))"))


def store_extras(connection: DuckDBPyConnection, extras: Mapping[LoadKey, tuple[int, int]]) -> None:
    """Give planned trips their minutes of lateness and of overtime."""
    rows = ((*key, *minutes) for key, minutes in extras.items())
    with as_incoming(connection, arrow_table(("id", "number", "late", "overtime"), rows)):
        connection.execute(
            """UPDATE schedule_history SET planned_late_min = late, planned_overtime_min = overtime
            FROM incoming WHERE superseded_by IS NULL AND order_id = id AND load_no = number
                AND (planned_late_min <> late OR planned_overtime_min <> overtime)"""
        )


def withdraw_trips(connection: DuckDBPyConnection, run_id: int, trips: Collection[Trip]) -> None:
    """Move planned trips into the history."""
    if not trips:
        return
    with as_incoming(connection, pd.DataFrame([trip.load.key for trip in trips], columns=["id", "number"])):
        connection.execute(
            """UPDATE schedule_history SET superseded_by = ? FROM incoming
            WHERE superseded_by IS NULL AND order_id = id AND load_no = number""",
            [run_id],
        )


def withdraw_empty_horizons(
    connection: DuckDBPyConnection, run_id: int, start: Minute, until: Minute | None
) -> None:
    """Reopen the time of earlier runs' horizons that a replan has left with no trip."""
    connection.execute(
        """UPDATE horizon_history SET superseded_by = $run
        WHERE superseded_by IS NULL AND run_id < $run AND busy_min = 0
            AND horizon_start >= $start AND coalesce(horizon_end <= $until::TIMESTAMPTZ, true)""",
        {"run": run_id, "start": to_datetime(start), "until": until and to_datetime(until)},
    )
    connection.execute("DELETE FROM carry_over WHERE horizon_id NOT IN (SELECT horizon_id FROM horizons)")


def count_trips_in_horizons(connection: DuckDBPyConnection, since: Minute) -> None:
    """Give each trip from `since` on the horizon in which it starts, and add up each horizon's figures."""
    moment = {"since": to_datetime(since)}
    real_start = """coalesce((SELECT max(a.real_start) FROM assumed_trips a
        WHERE a.order_id = t.order_id AND a.load_no = t.load_no AND a.load_start = t.load_start),
        t.load_start)"""
    for table, condition, start in (
        ("schedule_history", "superseded_by IS NULL", real_start),
        ("deliveries", "true", "t.load_start"),
    ):
        connection.execute(
            f"""UPDATE {table} t SET horizon_id = h.horizon_id
            FROM (FROM horizons WHERE horizon_end > $since) h
            WHERE {condition} AND t.load_start >= $since AND t.horizon_id IS DISTINCT FROM h.horizon_id
                AND h.horizon_start <= {start} AND {start} < h.horizon_end""",
            moment,
        )
    connection.execute(
        """UPDATE horizon_history h SET busy_min = busy, expected_on_time = on_time,
            expected_overtime_min = overtime, expected_kept_min = kept
        FROM (SELECT horizon_id, coalesce(sum(trip_min) FILTER (is_first), 0) AS busy,
                round(sum(if(order_id IS NULL, 0, on_time_chance)), 3) AS on_time,
                round(sum(if(order_id IS NULL, 0, overtime_min)), 3) AS overtime,
                round(sum(if(order_id IS NULL, 0, kept_min)), 3) AS kept
            FROM horizons LEFT JOIN (SELECT *, row_number() OVER (PARTITION BY trip_id) = 1 AS is_first
                FROM loadings WHERE in_schedule) t USING (horizon_id)
            LEFT JOIN forecasts USING (order_id, load_no)
            WHERE horizon_end >= $since GROUP BY horizon_id) sums
        WHERE h.horizon_id = sums.horizon_id""",
        moment,
    )


def store_forecast(connection: DuckDBPyConnection, forecast: Forecast) -> None:
    """Replace the forecasts of these trips."""
    rows = (
        {"order_id": order_id, "load_no": load_no} | {k: round(v, 4) for k, v in figures._asdict().items()}
        for (order_id, load_no), figures in forecast.trips.items()
    )
    with as_incoming(connection, checked_frame(Forecasts, rows)):
        connection.execute(
            """DELETE FROM forecasts WHERE (order_id, load_no) IN (SELECT (order_id, load_no) FROM incoming);
            INSERT INTO forecasts BY NAME FROM incoming"""
        )


def store_carry_over(connection: DuckDBPyConnection, rows: Mapping[int, Sequence[Mapping[str, Any]]]) -> None:
    """Replace the carry-over of these horizons, which are given by their ids."""
    if not rows:
        return
    connection.execute("DELETE FROM carry_over WHERE list_contains(?, horizon_id)", [list(rows)])
    frame = checked_frame(CarryOver, (row for own in rows.values() for row in own))
    insert(connection, "carry_over", frame, horizon_id=[key for key, own in rows.items() for _ in own])


def store_explanations(
    connection: DuckDBPyConnection,
    left_out: Iterable[LeftOut],
    solved: Collection[LoadKey],
    last_chances: Collection[LoadKey],
) -> None:
    """Replace the explanations of these loads, and drop those of loads that are now planned."""
    rows = (
        {"order_id": each.load.order_id, "load_no": each.load.load_no, "solved": each.load.key in solved}
        | {"urgent": each.load.is_urgent, "last_chance": each.load.key in last_chances}
        | {name: getattr(each, name) for name in ("reason", "detail", "suggestion", "still_open")}
        for each in left_out
    )
    with as_incoming(connection, checked_frame(Explanations, rows)):
        connection.execute(
            """CREATE OR REPLACE TEMP TABLE explained AS
            SELECT new.* REPLACE (new.solved OR coalesce(old.solved, false) AS solved)
            FROM incoming new LEFT JOIN explanations old USING (order_id, load_no);
            DELETE FROM explanations WHERE (order_id, load_no) IN (
                SELECT (order_id, load_no) FROM explained
                UNION ALL SELECT (order_id, load_no) FROM loadings WHERE in_schedule);
            INSERT INTO explanations BY NAME FROM explained"""
        )


def _cut_horizons(connection: DuckDBPyConnection, run_id: int, new: Period) -> None:
    """Leave the stored horizons only their time outside the new one. One that holds it becomes two."""
    start, end = (f"to_timestamp({minute * 60:d})" for minute in new)
    overlaps = f"superseded_by IS NULL AND horizon_start < {end} AND horizon_end > {start}"
    connection.execute(
        f"""DELETE FROM carry_over
        WHERE horizon_id IN (SELECT horizon_id FROM horizon_history WHERE {overlaps});
        INSERT INTO horizon_history SELECT * REPLACE ({_NEXT_ID} AS horizon_id, {end} AS horizon_start)
        FROM horizon_history WHERE {overlaps} AND horizon_start < {start} AND horizon_end > {end};
        UPDATE horizon_history SET horizon_end = {start} WHERE {overlaps} AND horizon_start < {start};
        UPDATE horizon_history SET horizon_start = {end} WHERE {overlaps} AND horizon_end > {end};
        UPDATE horizon_history SET superseded_by = {run_id:d} WHERE {overlaps}"""
    )


def _trip_row(trip: Trip) -> dict[str, Any]:
    of_trip = ("driver_id", "line_id", "truck_id", "load_start", "arrival", "return_time", "trip_min")
    return (
        {name: getattr(trip.load, name) for name in LOAD_COLUMNS}
        | {"load_type": trip.load.load_type.value, "urgency": trip.load.urgency.value}
        | {name: getattr(trip, name) for name in of_trip}
        | stop_cells(trip.stop)
    )
