"""What a database adds to the check of a schedule: the trips around it, as the next run would see them."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd
from duckdb import DuckDBPyConnection

from dax_model.problem.clock import to_datetime, to_minute
from dax_model.problem.schedule import Trip
from dax_model.problem.settings import Settings
from dax_model.problem.wording import counted
from flows.history.trips import is_planned, read_trips
from flows.plant_clock import midnight_before, now
from flows.rolling.planning_range import Request
from flows.rolling.update import update_trips
from flows.warehouse.frames import minute_of


@dataclass(frozen=True)
class Stored:
    """`history` has all facts and news, and the planned trips before the schedule.

    `planned` has the rest, and `assumed` those of them whose start has passed.
    """

    history: Sequence[Trip] = ()
    planned: Sequence[Trip] = ()
    warnings: Sequence[str] = ()
    assumed: Sequence[Trip] = ()


def read_stored(
    connection: DuckDBPyConnection, rows: pd.DataFrame, settings: Settings, *, is_named: bool
) -> Stored:
    """Unless the user named the database, planned trips just before the first row count as deleted rows."""
    [(run_id,)] = connection.execute("SELECT coalesce(max(run_id), 0) + 1 FROM runs").fetchall()
    present = now(settings.timezone)
    update_trips(connection, run_id, Request(), present, settings)
    if rows.empty:
        return Stored()
    first = to_minute(rows["load_start"].min())
    [(horizon_start,)] = connection.execute(
        f"SELECT {minute_of('max(horizon_start)')} FROM horizons WHERE horizon_start <= ?",
        [to_datetime(first)],
    ).fetchall()
    today = midnight_before(first, settings.timezone)
    deleted_from = first if is_named else max(today, horizon_start or today)
    listed = set(zip(rows["order_id"], rows["load_no"], strict=True))

    history, planned, deleted = [], [], 0
    for trip in read_trips(connection, since=0):
        # A load of the same day that the schedule has too was moved. One of an earlier day goes out twice.
        is_moved = trip.load_start >= today and trip.load.key in listed
        if is_planned(trip) and (trip.load_start >= first or is_moved):
            planned.append(trip)
        elif is_planned(trip) and trip.load_start >= deleted_from:
            deleted += 1
        else:
            history.append(trip)
    warning = (
        f"The stored plan has {counted(deleted, 'trip')} earlier on the schedule's first day, taken here "
        "as deleted. If the schedule is only the rest of that day, add --db and the database's path."
    )
    assumed = [trip for trip in planned if trip.load_start < present]
    return Stored(history, planned, [warning] if deleted else [], assumed)
