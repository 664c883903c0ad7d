"""Alerts about trips that have gone, and about sheets that drivers may still hold."""

from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from dax_model.problem.clock import Minute, show, to_datetime
from dax_model.problem.trips import PastTrip
from dax_model.timeline import Timeline
from flows.pipeline.alerts.alert import Alert
from flows.warehouse.frames import minute_of

OVERDUE_MIN = 60


def timeline_alerts(timeline: Timeline) -> Iterator[Alert]:
    for violation in timeline.contaminated():
        trip = violation.trips[-1]
        is_reported = isinstance(trip, PastTrip) and trip.is_reported
        went = "It was loaded, so" if is_reported else "Its start has passed. If it was loaded,"
        yield Alert.about(
            trip, "contamination", f"{violation.message} {went} it must not be sold as natural."
        )
    for load, driver_id, load_start, sentences in timeline.doubts:
        yield Alert("doubtful_report", sentences, *load.key, driver_id, load_start)
    for each in timeline.departures.values():
        if each.due_back is not None and each.due_back <= timeline.now - OVERDUE_MIN:
            due = show(each.due_back, timeline.settings.timezone)
            detail = (
                f"{each.driver_id or 'The truck'} was due back from {each.load.name} at {due}. "
                "Give its return_time or expected_back in actuals."
            )
            yield Alert("overdue_truck", detail, *each.load.key, each.driver_id, each.start)


def sheet_alerts(connection: DuckDBPyConnection, now: Minute, timezone: str) -> Iterator[Alert]:
    unsafe = f"""SELECT was, now_start, order_id, load_no, driver_id, {minute_of("was_start")}
        FROM plan_changes WHERE unsafe_until > ? ORDER BY run_id"""
    for was, becomes, *trip in connection.execute(unsafe, [to_datetime(now)]).fetchall():
        detail = (
            f"Tell {trip[2]}: an earlier sheet has natural load {trip[0]}/{trip[1]} "
            f"({was.partition(';')[0]}) where it would be contaminated. "
            f"It {'has moved' if becomes else 'is withdrawn'}. "
            "Take that sheet back, and hand out the new one."
        )
        yield Alert("unsafe_sheet", detail, *trip)

    added = f"""SELECT concat_ws(' and ', if(flush_before, 'a flush of its line', NULL),
            if(cleanout_before, 'a cleanout of its truck', NULL)),
            order_id, load_no, driver_id, {minute_of("load_start")}
        FROM schedule_history WHERE superseded_by IS NULL AND cleaning_added
            AND (flush_before OR cleanout_before) AND load_start >= ?"""
    for what, *trip in connection.execute(added, [to_datetime(now)]).fetchall():
        detail = (
            f"Tell {trip[2]}: natural load {trip[0]}/{trip[1]} now needs {what} before it starts at "
            f"{show(trip[3], timezone)}. "
            "Earlier sheets do not show that, so hand out the new one."
        )
        yield Alert("cleaning_added", detail, *trip)
