"""Alerts about natural loads that have gone, by report or by the clock, and about newly ordered cleanings."""

from collections.abc import Iterator, Sequence

from duckdb import DuckDBPyConnection

from dax_model.checker import natural_follows_regular, pauses
from dax_model.problem.clock import DAY_MIN, Minute, show, to_datetime
from dax_model.problem.schedule import Trip, in_order
from dax_model.problem.settings import Settings
from flows.history.last_loads import with_first_last_loads
from flows.history.trips import News, is_planned
from flows.inputs.current import read_problem
from flows.pipeline.alerts.alert import Alert
from flows.warehouse.frames import minute_of


def contaminated_loads(
    connection: DuckDBPyConnection, trips: Sequence[Trip], since: Minute, now: Minute, settings: Settings
) -> Iterator[Alert]:
    """Idle time before a load that has gone counts as a cleaning only if the plan ordered one."""
    plant = read_problem(connection, "(FROM ordered_loads LIMIT 0)", since - DAY_MIN)
    plant, plan = with_first_last_loads(connection, plant), in_order(trips)
    causes = [(each.trips[-1], each.message) for each in natural_follows_regular(plant, plan, settings)]

    needed = pauses(plant, plan, settings)
    if needed.flushes or needed.cleanouts:
        ordered = connection.execute(
            f"""SELECT order_id, {minute_of("load_start")}, line_id, flush_before, cleanout_before
            FROM loadings WHERE (flush_before OR cleanout_before) AND load_start >= ?""",
            [to_datetime(since)],
        ).fetchall()
        flags = {row[:3]: row[3:] for row in ordered}
        for trip in plan:
            flush, cleanout = flags.get((trip.load.order_id, trip.load_start, trip.line_id), (False, False))
            what = f"Natural load {trip.load.name} at {show(trip.load_start, settings.timezone)}"
            if trip.load.key in needed.flushes and not flush:
                causes.append((trip, f"{what} needed a flush of line {trip.line_id}, and none was ordered."))
            if trip.load.key in needed.cleanouts and not cleanout:
                causes.append((trip, f"{what} needed a cleanout of its truck, and none was ordered."))

    for trip, cause in causes:
        has_gone = not isinstance(trip, News) and (trip.load_start < now or not is_planned(trip))
        if has_gone and trip.load_start >= since:
            went = "Its start has passed. If it was loaded," if is_planned(trip) else "It was loaded, so"
            yield Alert.about(trip, "contamination", f"{cause} {went} it must not be sold as natural.")


def added_cleanings(connection: DuckDBPyConnection, now: Minute) -> Iterator[Alert]:
    rows = connection.execute(
        f"""SELECT order_id, load_no, driver_id, {minute_of("load_start")},
            concat_ws(' and ', if(flush_before, 'a flush of its line', NULL),
                if(cleanout_before, 'a cleanout of its truck', NULL))
        FROM schedule_history WHERE superseded_by IS NULL AND cleaning_added
            AND (flush_before OR cleanout_before) AND load_start >= ?""",
        [to_datetime(now)],
    ).fetchall()
    for order_id, load_no, driver_id, start, what in rows:
        detail = (
            f"Natural load {order_id}/{load_no} now needs {what} before it. "
            "Earlier sheets do not show that, so hand out the new one."
        )
        yield Alert("cleaning_added", detail, order_id, load_no, driver_id, start)
