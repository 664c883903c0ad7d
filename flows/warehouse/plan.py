"""Reading the stored plan. Only the trips near the time in question are ever loaded."""

from typing import NamedTuple

from duckdb import DuckDBPyConnection

from dax_model.problem.clock import Minute, to_datetime
from dax_model.problem.plant import Load
from dax_model.problem.schedule import Trip
from flows.warehouse.frames import minute_of

# A load's fields in the order of `Load`, then the trip's.
_TRIP = f"""order_id, customer_id, load_type, loading_min, drive_min, unloading_min, {minute_of("gate_open")},
    {minute_of("gate_close")}, {minute_of("ready_at")}, priority, load_no, driver_id, line_id,
        {minute_of("load_start")}"""


class Extent(NamedTuple):
    """The time that the current plan covers, and where the last run that planned something began."""

    start: Minute
    end: Minute
    last_run_start: Minute


def read_extent(connection: DuckDBPyConnection) -> Extent | None:
    last_run = "min(horizon_start) FILTER (run_id = (SELECT max(run_id) FROM horizons))"
    [row] = connection.execute(
        f"SELECT {minute_of('min(horizon_start)')}, {minute_of('max(horizon_end)')}, {minute_of(last_run)} "
        "FROM horizons"
    ).fetchall()
    return None if row[0] is None else Extent(*row)


def trips_before(connection: DuckDBPyConnection, start: Minute, since: Minute) -> list[Trip]:
    """The trips that start before `start` and are out after `since`, and each line's last before those."""
    return _trips(
        connection,
        """FROM schedule WHERE load_start < $start AND (return_time > $since OR (line_id, load_start) IN (
            SELECT (line_id, max(load_start)) FROM schedule WHERE load_start < $since GROUP BY line_id))""",
        start=start,
        since=since,
    )


def old_plan_from(connection: DuckDBPyConnection, start: Minute) -> list[Trip]:
    """What was last planned from `start` on: current trips, and withdrawn ones that await a new plan."""
    return _trips(
        connection,
        """FROM schedule_history t
        WHERE load_start >= $start AND (superseded_by IS NULL OR (
            load_start >= (SELECT max(horizon_end) FROM horizons)
            AND (order_id, load_no) IN (SELECT (order_id, load_no) FROM unassigned)
            AND NOT EXISTS (FROM horizon_history h WHERE h.run_id >= t.superseded_by
                            AND h.horizon_start <= t.load_start AND t.load_start < h.horizon_end)))
        QUALIFY row_number() OVER (PARTITION BY order_id,
            load_no ORDER BY superseded_by DESC NULLS FIRST) = 1""",
        start=start,
    )


class LaterPlan(NamedTuple):
    """Whole horizons of the current plan, as the end of each by its id, and their trips."""

    ends: dict[int, Minute]
    trips: list[Trip]


def plan_after(connection: DuckDBPyConnection, until: Minute) -> LaterPlan | None:
    """The part of the plan from `until` on, if there is one and no horizon would have to be split for it."""
    horizons = connection.execute(
        f"SELECT horizon_id, {minute_of('horizon_start')}, {minute_of('horizon_end')} FROM horizons "
        "WHERE horizon_end > ?",
        [to_datetime(until)],
    ).fetchall()
    if not horizons or any(start < until for _, start, _ in horizons):
        return None
    trips = _trips(connection, "FROM schedule WHERE load_start >= $until", until=until)
    return LaterPlan({horizon_id: end for horizon_id, _, end in horizons}, trips)


def count_loads(connection: DuckDBPyConnection) -> tuple[int, int]:
    """How many loads the whole plan has, and how many it leaves out."""
    [counts] = connection.execute(
        "SELECT (SELECT count(*) FROM schedule), count(*) FROM unassigned"
    ).fetchall()
    return counts[0], counts[1]


def pin_conflicts(connection: DuckDBPyConnection) -> list[str]:
    rows = connection.execute(
        "SELECT order_id, load_no, detail FROM unassigned WHERE reason = 'pin_conflict' ORDER BY ALL"
    ).fetchall()
    return [
        f"The pin of load {order_id}/{load_no} cannot hold. {detail}" for order_id, load_no, detail in rows
    ]


def _trips(connection: DuckDBPyConnection, source: str, **minutes: Minute) -> list[Trip]:
    times = {name: to_datetime(minute) for name, minute in minutes.items()}
    rows = connection.execute(f"SELECT {_TRIP} {source}", times).fetchall()
    return [Trip(Load(*row[:-3]), *row[-3:]) for row in rows]
