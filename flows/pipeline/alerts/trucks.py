"""Alerts about a truck that is long overdue, and about reports that leave something in doubt."""

from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from dax_model.problem.clock import Minute, show, to_datetime
from flows.pipeline.alerts.alert import Alert
from flows.warehouse.frames import minute_of

OVERDUE_MIN = 60

_TRIP = f"t.order_id, t.load_no, t.driver_id, {minute_of('t.load_start')}"


def truck_alerts(
    connection: DuckDBPyConnection, since: Minute, now: Minute, timezone: str
) -> Iterator[Alert]:
    recent = f"t.load_start >= to_timestamp({since * 60:d})"

    overdue = f"SELECT {minute_of('due_back')}, {_TRIP} FROM deliveries t WHERE {recent} AND due_back <= ?"
    for due, *trip in connection.execute(overdue, [to_datetime(now - OVERDUE_MIN)]).fetchall():
        detail = (
            f"{trip[2] or 'The truck'} was due back from {trip[0]}/{trip[1]} at {show(due, timezone)}. "
            "Give its return_time or expected_back in actuals."
        )
        yield Alert("overdue_truck", detail, *trip)

    doubtful = f"""SELECT outcome = 'delivered' AND NOT in_schedule, {_TRIP} FROM deliveries t
        WHERE {recent} AND (driver_id IS NULL OR line_id IS NULL OR truck_is_unknown
            OR (outcome = 'delivered' AND NOT in_schedule))"""
    for went_twice, *trip in connection.execute(doubtful).fetchall():
        if went_twice:
            detail = "is reported as delivered, and went out again. If it was refused, say so in actuals."
        else:
            detail = "went with no planned trip. Give its driver_id, line_id and any truck_id in actuals."
        yield Alert("doubtful_report", f"Load {trip[0]}/{trip[1]} {detail}", *trip)

    impossible = f"""SELECT d.order_id || '/' || d.load_no, {_TRIP} FROM schedule_history t
        JOIN (FROM deliveries t WHERE {recent} AND return_time IS NOT NULL) d ON d.driver_id = t.driver_id
            AND least(d.return_time, t.return_time) - greatest(d.load_start, t.load_start)
                >= to_minutes({OVERDUE_MIN})
        WHERE t.superseded_by IS NULL AND {recent} AND t.load_start < ?"""
    for other, *trip in connection.execute(impossible, [to_datetime(now)]).fetchall():
        detail = (
            f"Load {trip[0]}/{trip[1]} counts as gone at {show(trip[3], timezone)}, but {trip[2]} was out "
            f"with {other}. Report it in actuals, as not_started if it did not go."
        )
        yield Alert("doubtful_report", detail, *trip)
