"""Reading the stored plan."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any, NamedTuple

from duckdb import DuckDBPyConnection

from dax_model.explain.reasons import Finding
from dax_model.problem.clock import Minute, to_datetime
from dax_model.problem.plant import Load, LoadKey, Period
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Stop
from dax_model.problem.wording import counted
from dax_model.timeline.record import Withdrawal
from flows.warehouse.frames import minute_of
from schemas.results import Trips

_TRIP_COLUMNS = Trips.to_schema().columns

LOAD_COLUMNS = tuple(field.name for field in fields(Load) if field.name in _TRIP_COLUMNS)
"""The fields of a load that are stored with its trip."""

STOP_COLUMNS = ("trip_id", "stop_no", "trip_loading_min", "stop_unloading_min")
"""With `load_start`, `arrival` and `return_time`, these give a load's `Stop`."""

IN_DOUBT = f"withdrawn_as IN ({', '.join(repr(each.value) for each in Withdrawal if each.is_in_doubt)})"
"""SQL: this row of `schedule_history` may have gone, though it has left the plan."""

_UNTRIED = """reason = 'fits_now' OR (NOT solved AND reason IN
    ('no_free_driver', 'no_free_line', 'no_regular_before', 'would_contaminate', 'no_free_bay'))"""
_HELD = "(FROM orders WHERE status = 'held')"

RELEASED_LOADS = f"(FROM ordered_loads ANTI JOIN {_HELD} USING (order_id))"
"""SQL for the loads whose order is not on hold."""


class Extent(NamedTuple):
    """The time that the current plan covers, and where the last run that planned something began."""

    start: Minute
    end: Minute
    last_run_start: Minute

    @property
    def period(self) -> Period:
        return Period(self.start, self.end)


def stop_cells(stop: Stop | None) -> dict[str, Any]:
    cells = (stop.trip_id, stop.stop_no, stop.loading_min, stop.unloading_min) if stop else (None,) * 4
    return dict(zip(STOP_COLUMNS, cells, strict=True))


def stop_in(row: Mapping[str, Any], prefix: str = "") -> Stop | None:
    """The stop in a row whose times are minutes. In `loadings`, a load that goes alone has one too."""
    trip_id, stop_no, loading_min, unloading_min = (row[prefix + name] for name in STOP_COLUMNS)
    if trip_id is None:
        return None
    start, arrival, back = (row[prefix + name] for name in ("load_start", "arrival", "return_time"))
    return Stop(trip_id, stop_no, loading_min, arrival - start, unloading_min, back - start)


def read_extent(connection: DuckDBPyConnection) -> Extent | None:
    last_run = "min(horizon_start) FILTER (run_id = (SELECT max(run_id) FROM horizons))"
    [row] = connection.execute(
        f"SELECT {minute_of('min(horizon_start)')}, {minute_of('max(horizon_end)')}, {minute_of(last_run)} "
        "FROM horizons"
    ).fetchall()
    return None if row[0] is None else Extent(*row)


def read_roster(connection: DuckDBPyConnection) -> Period | None:
    """From the start of the first shift to the end of the last."""
    query = f"SELECT {minute_of('min(shift_start)')}, {minute_of('max(shift_end)')} FROM shifts"
    [row] = connection.execute(query).fetchall()
    return None if row[0] is None else Period(*row)


def is_replay(connection: DuckDBPyConnection, now: Minute) -> bool:
    """Whether every shift is over, and no run has ever planned ahead of its clock."""
    roster = read_roster(connection)
    ahead = "FROM horizon_history JOIN runs USING (run_id) WHERE horizon_end > as_of LIMIT 1"
    return roster is not None and roster.end <= now and not connection.execute(ahead).fetchall()


def read_horizons(
    connection: DuckDBPyConnection, after: Minute, *, lacking_carry_over: bool = False
) -> dict[int, Period]:
    """The horizons of the current plan that end after a time, by their ids."""
    rows = connection.execute(
        f"""SELECT horizon_id, {minute_of("horizon_start")}, {minute_of("horizon_end")} FROM horizons
        {"ANTI JOIN carry_over USING (horizon_id)" if lacking_carry_over else ""}
        WHERE horizon_end > ? ORDER BY horizon_start""",
        [to_datetime(after)],
    ).fetchall()
    return {horizon_id: Period(start, end) for horizon_id, start, end in rows}


def open_loads(since: Minute, settings: Settings) -> str:
    """SQL for the loads that have not gone at `since`, and can still go or await an explanation."""
    moment = f"to_timestamp({since * 60:d})"
    return f"""(SELECT l.* FROM ordered_loads l
        LEFT JOIN explanations e USING (order_id, load_no)
        ANTI JOIN ({gone_before(moment)}) gone USING (order_id, load_no)
        WHERE coalesce(e.still_open, true)
           OR coalesce({_last_start(settings)} >= {moment}, true))"""


def has_missed_loads(connection: DuckDBPyConnection, now: Minute, settings: Settings) -> bool:
    """Whether the clock has passed the last start of a load that is still called open."""
    query = f"""FROM explanations JOIN ordered_loads l USING (order_id, load_no)
        WHERE still_open AND {_last_start(settings)} < ? LIMIT 1"""
    return bool(connection.execute(query, [to_datetime(now)]).fetchall())


def _last_start(settings: Settings) -> str:
    """A day has at most 25 hours."""
    grace = "l.grace_min" if settings.goal == "cost" else "0"
    last_day = f"l.gate_close + to_hours({25 * settings.carry_days:d})"
    return f"{last_day} + to_minutes({grace} - l.loading_min - l.drive_min)"


def surplus_loads(connection: DuckDBPyConnection, start: Minute) -> dict[LoadKey, Finding]:
    """The loads that are to have no trip from `start` on, each with the reason."""
    held = connection.execute(
        f"""SELECT order_id, load_no FROM ordered_loads SEMI JOIN {_HELD} USING (order_id)
        ANTI JOIN ({gone_before("$start")}) USING (order_id, load_no)""",
        {"start": to_datetime(start)},
    ).fetchall()
    on_hold = Finding("on_hold", "Its order has the status held. It is planned once the order is open.")
    needless = _needless_loads(connection, start)
    return dict.fromkeys(held, on_hold) | {key: Finding("not_needed", why) for key, why in needless.items()}


def _needless_loads(connection: DuckDBPyConnection, start: Minute) -> dict[LoadKey, str]:
    """The loads that need no trip from `start` on, each with a sentence that says why.

    When an order is reduced, earlier trips under load numbers that it no longer has count against it.
    Pinned loads are the last to give way, after those that have a trip. Nor is a load needed for which
    those trips leave no quantity.
    """
    rows = connection.execute(
        f"""WITH gone AS ({gone_before("$start")}),
        extra AS (
            SELECT order_id, list(load_no ORDER BY load_no) AS numbers
            FROM gone ANTI JOIN ordered_loads USING (order_id, load_no) GROUP BY order_id)
        SELECT order_id, load_no, o.loads, numbers
        FROM ordered_loads JOIN extra USING (order_id) JOIN orders o USING (order_id)
        ANTI JOIN gone USING (order_id, load_no) LEFT JOIN pins p USING (order_id, load_no)
        LEFT JOIN (FROM schedule_history WHERE superseded_by IS NULL) s USING (order_id, load_no)
        QUALIFY row_number() OVER (PARTITION BY order_id
            ORDER BY p.order_id IS NOT NULL, s.load_start DESC NULLS FIRST, load_no DESC) <= len(numbers)
        ORDER BY order_id, load_no""",
        {"start": to_datetime(start)},
    ).fetchall()
    empty = connection.execute("SELECT order_id, load_no FROM ordered_loads WHERE quantity = 0").fetchall()
    return dict.fromkeys(empty, "The loads that have gone carry all that is ordered.") | {
        (order_id, load_no): f"The order now asks for {counted(loads, 'load')}, and its earlier trips "
        f"count towards that: {', '.join(f'{order_id}/{number}' for number in numbers)}."
        for order_id, load_no, loads, numbers in rows
    }


def unexplained_loads(connection: DuckDBPyConnection) -> list[LoadKey]:
    return connection.execute("SELECT order_id, load_no FROM unassigned WHERE reason IS NULL").fetchall()


def untried_loads(connection: DuckDBPyConnection) -> dict[LoadKey, str]:
    """The reasons of the loads that fit, and of new ones for which no run has tried to move other trips."""
    rows = connection.execute(
        f"SELECT order_id, load_no, reason FROM explanations WHERE {_UNTRIED}"
    ).fetchall()
    return {(order_id, load_no): reason for order_id, load_no, reason in rows}


def settled_loads(connection: DuckDBPyConnection) -> list[LoadKey]:
    """The other loads that are left out."""
    return connection.execute(f"SELECT order_id, load_no FROM explanations WHERE NOT ({_UNTRIED})").fetchall()


def lacks_a_forecast(connection: DuckDBPyConnection, since: Minute) -> bool:
    query = "FROM horizons WHERE horizon_end > ? AND expected_kept_min IS NULL"
    return bool(connection.execute(query, [to_datetime(since)]).fetchall())


def count_loads(connection: DuckDBPyConnection) -> tuple[int, int]:
    """How many loads the whole plan has, and how many it leaves out."""
    [counts] = connection.execute(
        "SELECT (SELECT count(*) FROM loadings WHERE in_schedule), count(*) FROM unassigned"
    ).fetchall()
    return counts[0], counts[1]


def pin_conflicts(connection: DuckDBPyConnection) -> list[str]:
    rows = connection.execute(
        "SELECT order_id, load_no, detail FROM unassigned WHERE reason = 'pin_conflict' ORDER BY ALL"
    ).fetchall()
    return [
        f"The pin of load {order_id}/{load_no} cannot hold. {detail}" for order_id, load_no, detail in rows
    ]


def gone_before(moment: str, columns: str = "order_id, load_no") -> str:
    return f"""SELECT {columns} FROM loadings
        WHERE in_schedule AND (load_start < {moment} OR trip_is_reported)"""
