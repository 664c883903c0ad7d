"""What a database adds to the check of a schedule: the trips around it, as the next run would see them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import pandas as pd
from duckdb import DuckDBPyConnection

from dax_model.problem.clock import Minute, midnight_before, to_datetime, to_minute
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip, one_per_trip
from dax_model.problem.wording import counted
from dax_model.replanning import Request
from flows.inputs.current import read_problem, with_stored_loads
from flows.pipeline.planning.review import read_stored_plan
from flows.pipeline.timeline import update_timeline
from flows.plant_clock import now
from flows.warehouse.frames import as_incoming, minute_of
from flows.warehouse.plan import RELEASED_LOADS


@dataclass(frozen=True)
class Stored:
    """The plant's fixed trips are the `facts`, which are not merely assumed, and all before the schedule.

    `planned` has the other stored trips, and `assumed` those of them whose start has passed.
    """

    plant: Problem
    planned: Sequence[Trip] = ()
    warnings: Sequence[str] = ()
    assumed: Sequence[Trip] = ()
    facts: Collection[Trip] = ()


def read_stored(
    connection: DuckDBPyConnection, rows: pd.DataFrame, settings: Settings, *, is_named: bool
) -> Stored:
    """Unless the user named the database, planned trips just before the first row count as deleted rows."""
    if rows.empty:
        return Stored(read_problem(connection))
    [(run_id,)] = connection.execute("SELECT coalesce(max(run_id), 0) + 1 FROM runs").fetchall()
    zone, first = settings.timezone, to_minute(rows["load_start"].min())
    present, _, _ = read_stored_plan(connection, now(zone)).times_of(Request(), now(zone), zone)
    needed_from = _first_start_of_these_orders(connection, rows, first)
    timeline, _ = update_timeline(
        connection, run_id, now(zone), settings, present=present, needed_from=needed_from
    )
    [(horizon_start,)] = connection.execute(
        f"SELECT {minute_of('max(horizon_start)')} FROM horizons WHERE horizon_start <= ?",
        [to_datetime(first)],
    ).fetchall()
    today = midnight_before(first, zone)
    deleted_from = first if is_named else max(today, horizon_start or today)
    listed = set(zip(rows["order_id"], rows["load_no"], strict=True))

    facts = {trip for trip, each in timeline.departures.items() if not each.is_as_planned}
    history: list[Trip] = list(facts)
    planned, deleted = [], []
    for trip in (*(timeline.departures.keys() - facts), *(each.trip for each in timeline.planned)):
        # A load of the same day that the schedule has too was moved. One of an earlier day goes out twice.
        if trip.load_start >= first or (trip.load_start >= today and trip.load.key in listed):
            planned.append(trip)
        elif trip.load_start >= deleted_from:
            deleted.append(trip)
        else:
            history.append(trip)
    warning = (
        f"The stored plan has {counted(len(one_per_trip(deleted)), 'trip')} earlier on the schedule's first "
        "day, taken here as deleted. If the schedule is only the rest of that day, add --db and the "
        "database's path."
    )
    ordered = with_stored_loads(connection, timeline.plant, RELEASED_LOADS)
    plant = replace(timeline.without_served_pins(ordered), fixed=tuple(history))
    assumed = [trip for trip in planned if trip.load_start < timeline.now]
    return Stored(plant, planned, [warning] if deleted else [], assumed, facts)


def _first_start_of_these_orders(connection: DuckDBPyConnection, rows: pd.DataFrame, first: Minute) -> Minute:
    with as_incoming(connection, rows[["order_id"]]):
        query = f"""SELECT {minute_of("least(min(load_start), ?)")}
            FROM loadings SEMI JOIN incoming USING (order_id)"""
        return connection.execute(query, [to_datetime(first)]).fetchall()[0][0]
