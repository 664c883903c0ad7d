"""Writing the plan. The caller holds one transaction around everything that belongs to a horizon."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from typing import Any

from duckdb import DuckDBPyConnection

from dax_model.explain import LeftOut
from dax_model.problem.clock import Minute, to_datetime
from dax_model.problem.plant import Period
from dax_model.problem.schedule import Result, Trip, busy_min
from flows.warehouse.frames import as_incoming, checked_frame, insert
from schemas.results import CarryOver, Explanations, Horizons, Trips


def store_horizon(
    connection: DuckDBPyConnection, run_id: int, horizon: Period, result: Result, committed: Sequence[Trip]
) -> int:
    """Add a horizon and its trips to the current plan, and give its id."""
    [(horizon_id,)] = connection.execute(
        "SELECT coalesce(max(horizon_id), 0) + 1 FROM horizon_history"
    ).fetchall()
    row = vars(result) | {
        "horizon_start": horizon.start,
        "horizon_end": horizon.end,
        "gap": result.gap,
        "busy_min": busy_min(committed),
        "notes": "\n".join(result.notes) or None,
    }
    ids = {"horizon_id": horizon_id, "run_id": run_id}
    insert(connection, "horizon_history", checked_frame(Horizons, [row]), **ids)
    insert(connection, "schedule_history", checked_frame(Trips, map(_trip_row, committed)), **ids)
    return int(horizon_id)


def withdraw_from(connection: DuckDBPyConnection, run_id: int, start: Minute) -> int | None:
    """Move the plan from `start` on into the history. Gives the id of the horizon that this cuts short."""
    values = {"run": run_id, "start": to_datetime(start)}
    for table, column in (("schedule_history", "load_start"), ("horizon_history", "horizon_start")):
        connection.execute(
            f"UPDATE {table} SET superseded_by = $run WHERE superseded_by IS NULL AND {column} >= $start",
            values,
        )
    connection.execute("DELETE FROM carry_over WHERE horizon_id NOT IN (SELECT horizon_id FROM horizons)")
    cut = connection.execute(
        "SELECT horizon_id FROM horizons WHERE horizon_end > ?", [values["start"]]
    ).fetchone()
    if cut is None:
        return None
    connection.execute(
        """UPDATE horizon_history SET horizon_end = $start,
            busy_min = (SELECT coalesce(sum(trip_min), 0) FROM schedule WHERE horizon_id = $cut)
        WHERE horizon_id = $cut""",
        {"start": values["start"], "cut": cut[0]},
    )
    return int(cut[0])


def reinstate(connection: DuckDBPyConnection, run_id: int, horizon_ids: Iterable[int]) -> None:
    """Return to the current plan some horizons that this run has withdrawn."""
    values = {"run": run_id, "ids": list(horizon_ids)}
    for table in ("schedule_history", "horizon_history"):
        connection.execute(
            f"UPDATE {table} SET superseded_by = NULL "
            "WHERE superseded_by = $run AND list_contains($ids, horizon_id)",
            values,
        )


def store_carry_over(
    connection: DuckDBPyConnection, horizon_id: int, rows: Iterable[Mapping[str, Any]]
) -> None:
    connection.execute("DELETE FROM carry_over WHERE horizon_id = ?", [horizon_id])
    insert(connection, "carry_over", checked_frame(CarryOver, rows), horizon_id=horizon_id)


def store_explanations(connection: DuckDBPyConnection, left_out: Iterable[LeftOut]) -> None:
    """Replace the explanations of these loads, and drop those of loads that are now planned."""
    rows = (
        {"order_id": each.load.order_id, "load_no": each.load.load_no}
        | {name: getattr(each, name) for name in ("reason", "detail", "suggestion", "still_open")}
        for each in left_out
    )
    with as_incoming(connection, checked_frame(Explanations, rows)):
        connection.execute(
            """DELETE FROM explanations WHERE (order_id, load_no) IN (
                SELECT (order_id, load_no) FROM incoming UNION ALL SELECT (order_id, load_no) FROM schedule);
            INSERT INTO explanations BY NAME FROM incoming"""
        )


def _trip_row(trip: Trip) -> dict[str, Any]:
    of_trip = ("driver_id", "line_id", "load_start", "arrival", "return_time")
    return (
        asdict(trip.load)
        | {"load_type": trip.load.load_type.value, "trip_min": trip.load.trip_min}
        | {name: getattr(trip, name) for name in of_trip}
    )
