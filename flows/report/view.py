"""The stored plan, read into plain objects for the page and the exports."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime
from pathlib import PurePath
from typing import Any, NamedTuple

from duckdb import DuckDBPyConnection

from dax_model.problem.clock import DAY_MIN, Minute, to_minute
from dax_model.problem.plant import CapacityPeriod, Line, LoadKey, Period, Shift
from dax_model.problem.schedule import Trip, in_order
from flows.report.wall_clock import WallClock
from flows.rolling.history import is_in_schedule, read_trips
from flows.warehouse import stored_settings
from flows.warehouse.frames import minute_of
from flows.warehouse.plan import read_extent

_ALL_TIME = Period(0, 2**31)


class Unplanned(NamedTuple):
    order_id: str
    load_no: int
    customer_id: str
    load_type: str
    trip_min: int
    gate_open: Minute | None
    gate_close: Minute | None
    reason: str
    detail: str
    suggestion: str | None
    still_open: bool


class Horizon(NamedTuple):
    horizon_id: int
    start: Minute
    end: Minute
    status: str
    gap: float
    solver: str
    seconds: float


class Carried(NamedTuple):
    kind: str
    subject_id: str
    available_from: Minute
    available_until: Minute | None
    load_name: str | None
    detail: str


@dataclass(frozen=True)
class PlanView:
    """`asked` is the stretch that was asked for. The rest covers the whole working days that touch it.

    `planned` is the time that the horizons of the whole plan cover, if there are any.
    """

    plant_name: str
    clock: WallClock
    asked: Period
    planned: Period | None
    trips: tuple[Trip, ...]
    horizon_of: dict[LoadKey, int]
    shifts: tuple[Shift, ...]
    lines: tuple[Line, ...]
    customer_names: dict[str, str]
    pinned: frozenset[LoadKey]
    withdrawn: frozenset[LoadKey]
    left_out: tuple[Unplanned, ...]
    horizons: tuple[Horizon, ...]
    carry_over: dict[int, list[Carried]]
    stored_at: Minute | None
    replan_from: Minute | None
    input_problems: int

    @property
    def trips_asked_for(self) -> list[Trip]:
        return [trip for trip in self.trips if self.asked.start <= trip.load_start < self.asked.end]

    def left_out_from(self, start: Minute) -> list[Unplanned]:
        return [load for load in self.left_out if load.gate_close is None or load.gate_close >= start]


def load_view(
    connection: DuckDBPyConnection, *, start: datetime | None = None, end: datetime | None = None
) -> PlanView:
    """Read the current plan, or the part of it from `start` up to `end`."""
    clock = WallClock(stored_settings(connection).timezone)
    asked = Period(to_minute(start) if start else _ALL_TIME.start, to_minute(end) if end else _ALL_TIME.end)
    days = _whole_days(connection, asked, clock)
    tables, extent = _Tables(connection, days), read_extent(connection)
    folder, stored_at, replan_from = tables.last_run()
    return PlanView(
        plant_name=PurePath(folder).name,
        clock=clock,
        asked=asked,
        planned=Period(extent.start, extent.end) if extent else None,
        trips=in_order(
            filter(is_in_schedule, read_trips(connection, days.start, days.end + DAY_MIN))
        ),  # With night shifts.
        horizon_of=tables.horizon_of(),
        shifts=tables.shifts(),
        lines=tables.lines(),
        customer_names=dict(tables.rows("SELECT customer_id, name FROM customers WHERE name <> ''")),
        pinned=frozenset(tables.rows("SELECT order_id, load_no FROM pins")),
        withdrawn=frozenset(tables.rows("SELECT order_id, load_no FROM loads WHERE withdrawn")),
        left_out=tables.left_out(),
        horizons=tables.horizons(),
        carry_over=tables.carry_over(),
        stored_at=stored_at,
        replan_from=replan_from,
        input_problems=tables.rows("SELECT count(*) FROM latest_rejected_rows")[0][0],
    )


def _whole_days(connection: DuckDBPyConnection, asked: Period, clock: WallClock) -> Period:
    """Widen to the days on which the stretch's shifts start, and on to the end of a night shift."""
    start, end = asked
    if start != _ALL_TIME.start:
        query = f"SELECT {_minutes('min(shift_start)')} FROM shifts WHERE shift_end > to_timestamp(? * 60.0)"
        under_way = connection.execute(query, [start]).fetchall()[0][0]
        start = clock.midnight(clock.day(max(min(start, under_way or start), start - DAY_MIN)))
    if end != _ALL_TIME.end:
        end = clock.day_end(clock.day(end - 1))
    return Period(start, end)


def _minutes(*columns: str) -> str:
    return ", ".join(map(minute_of, columns))


class _Tables:
    def __init__(self, connection: DuckDBPyConnection, stretch: Period) -> None:
        self.connection = connection
        self.start, self.end = (f"to_timestamp({minute * 60:d})" for minute in stretch)
        self.in_stretch = f"horizon_end > {self.start} AND horizon_start < {self.end}"

    def rows(self, query: str) -> list[Any]:
        return self.connection.execute(query).fetchall()

    def last_run(self) -> tuple[str, Minute | None, Minute | None]:
        found = self.rows(
            f"SELECT folder, {_minutes('started_at', 'replan_from')} FROM runs "
            "WHERE stored_inputs ORDER BY run_id DESC LIMIT 1"
        )
        return found[0] if found else ("", None, None)

    def horizon_of(self) -> dict[LoadKey, int]:
        rows = self.rows(
            "SELECT order_id, load_no, horizon_id FROM schedule "
            f"WHERE load_start >= {self.start} AND load_start < {self.end}"
        )
        return {(order_id, load_no): horizon_id for order_id, load_no, horizon_id in rows}

    def shifts(self) -> tuple[Shift, ...]:
        rows = self.rows(
            f"SELECT driver_id, {_minutes('shift_start', 'shift_end')}, weight FROM shifts "
            f"WHERE shift_end > {self.start} AND shift_start < {self.end} ORDER BY ALL"
        )
        return tuple(Shift(*row) for row in rows)

    def lines(self) -> tuple[Line, ...]:
        periods = defaultdict(list)
        for line_id, *period in self.rows(
            f"SELECT line_id, {_minutes('c.start', 'c.end')}, capacity FROM line_capacity c "
            f"WHERE c.end > {self.start} ORDER BY capacity DESC, c.start"
        ):
            periods[line_id].append(CapacityPeriod(*period))
        return tuple(
            Line(line_id, capacity, periods=tuple(periods[line_id]))
            for line_id, capacity in self.rows("SELECT line_id, capacity FROM lines")
        )

    def left_out(self) -> tuple[Unplanned, ...]:
        """The loads that were due in the stretch, and those that wait, if it reaches the end of the plan."""
        rows = self.rows(
            f"""SELECT order_id, load_no, customer_id, load_type, trip_min,
                {_minutes("gate_open", "gate_close")},
                coalesce(reason, 'later_horizon'), coalesce(detail, 'It has not been planned yet.'),
                suggestion, coalesce(still_open, true)
            FROM unassigned
            WHERE coalesce(gate_close > {self.start}, true) AND (
                coalesce(gate_open < {self.end}, true)
                OR NOT EXISTS (FROM horizons WHERE horizon_start >= {self.end})
            )
            ORDER BY gate_close, order_id, load_no"""
        )
        return tuple(Unplanned(*row) for row in rows)

    def horizons(self) -> tuple[Horizon, ...]:
        rows = self.rows(
            f"SELECT horizon_id, {_minutes('horizon_start', 'horizon_end')}, status, gap, solver, seconds "
            f"FROM horizons WHERE {self.in_stretch} ORDER BY horizon_start"
        )
        return tuple(Horizon(*row) for row in rows)

    def carry_over(self) -> dict[int, list[Carried]]:
        by_horizon = defaultdict(list)
        for horizon_id, *carried in self.rows(
            f"""SELECT horizon_id, kind, subject_id, {_minutes("available_from", "available_until")},
                order_id || '/' || load_no, detail
            FROM carry_over SEMI JOIN (FROM horizons WHERE {self.in_stretch}) USING (horizon_id)
            ORDER BY subject_id, available_from, load_no"""
        ):
            by_horizon[horizon_id].append(Carried(*carried))
        return dict(by_horizon)
