"""Alerts about trips that have gone, and about sheets that drivers may still hold."""

from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from dax_model.problem.clock import Minute, show, to_datetime
from dax_model.timeline import Timeline
from flows.pipeline.alerts.alert import Alert
from flows.warehouse.frames import minute_of

OVERDUE_MIN = 60

_LOADS = "list(order_id || '/' || load_no ORDER BY order_id, load_no)"
# A note that a driver was told has the run whose sheet the driver then got, and the time that it covers.
_IS_TOLD = """EXISTS (FROM entry_log t WHERE kind = 'told' AND (cells ->> 'driver_id') = c.driver_id
    AND CAST(cells ->> 'run_id' AS INTEGER) >= c.run_id
    AND epoch(c.was_start) / 60 BETWEEN CAST(cells ->> 'start' AS BIGINT) AND CAST(cells ->> 'end' AS BIGINT)
    AND NOT EXISTS (FROM entry_log u WHERE u.undoes = t.entry_id))"""
_FIRST = "min(order_id), first(load_no ORDER BY order_id, load_no)"


def timeline_alerts(timeline: Timeline) -> Iterator[Alert]:
    reported = {trip for trip, each in timeline.departures.items() if each.report}
    for violation in timeline.contaminated():
        trip = violation.trips[-1]
        went = "It was loaded, so" if trip in reported else "Its start has passed. If it was loaded,"
        yield Alert.about(
            trip, "contamination", f"{violation.message} {went} it must not be sold as natural."
        )
    for load, driver_id, load_start, sentences in timeline.doubts:
        yield Alert("doubtful_report", sentences, *load.key, driver_id, load_start)
    for each in timeline.departures.values():
        is_first = each is next((one for one in each.trip if one.due_back is not None), None)
        if is_first and each.due_back is not None and each.due_back <= timeline.now - OVERDUE_MIN:
            due = show(each.due_back, timeline.settings.timezone)
            loads = ", ".join(one.load.name for one in each.trip)
            detail = (
                f"{each.driver_id or 'The truck'} was due back from {loads} at {due}. "
                "Give its return_time or expected_back in actuals."
            )
            yield Alert("overdue_truck", detail, *each.load.key, each.driver_id, each.start)


def sheet_alerts(connection: DuckDBPyConnection, now: Minute, timezone: str) -> Iterator[Alert]:
    """One for each trip, under the first of its loads."""
    unsafe = f"""SELECT {_LOADS}, min(was) FILTER (change <> 'instructions'), bool_or(now_start IS NOT NULL),
            {_FIRST}, driver_id, {minute_of("was_start")}
        FROM plan_changes c WHERE unsafe_until > ? AND NOT {_IS_TOLD}
        GROUP BY run_id, driver_id, was_start ORDER BY run_id"""
    for loads, was, has_moved, *trip in connection.execute(unsafe, [to_datetime(now)]).fetchall():
        it, has, is_ = ("it", "has", "is") if len(loads) == 1 else ("they", "have", "are")
        place, news = f"at {show(trip[3], timezone)}", "The loads of that trip have changed"
        if was is not None:
            place = was.partition(";")[0]
            news = f"{it.title()} {has} moved" if has_moved else f"{it.title()} {is_} withdrawn"
        detail = (
            f"Tell {trip[2]}: an earlier sheet has {_natural(loads)} ({place}) where {it} would be "
            f"contaminated. {news}. Take that sheet back, and hand out the new one."
        )
        yield Alert("unsafe_sheet", detail, *trip)

    added = f"""SELECT {_LOADS}, concat_ws(' and ', if(bool_or(flush_before), 'a flush of its line', NULL),
            if(bool_or(cleanout_before), 'a cleanout of its truck', NULL)),
            {_FIRST}, driver_id, {minute_of("load_start")}
        FROM schedule_history
        ANTI JOIN (FROM assumed_trips WHERE trip_is_reported) USING (order_id, load_no, load_start)
        WHERE superseded_by IS NULL AND cleaning_added
            AND (flush_before OR cleanout_before) AND load_start >= ? GROUP BY driver_id, load_start"""
    for loads, what, *trip in connection.execute(added, [to_datetime(now)]).fetchall():
        detail = (
            f"Tell {trip[2]}: {'the trip of ' * (len(loads) > 1)}{_natural(loads)} now needs {what} before "
            f"it starts at {show(trip[3], timezone)}. "
            "Earlier sheets do not show that, so hand out the new one."
        )
        yield Alert("cleaning_added", detail, *trip)


def _natural(loads: list[str]) -> str:
    return f"natural load{'s' * (len(loads) > 1)} {', '.join(loads)}"
