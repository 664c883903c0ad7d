"""The stored plan, read once for the page and the exports."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property, partial
from pathlib import PurePath
from typing import Any, TypeVar

from duckdb import DuckDBPyConnection

from dax_model.problem.clock import DAY_MIN, Minute, to_minute
from dax_model.problem.events import Absence
from dax_model.problem.plant import CapacityPeriod, Line, Period, Shift, Truck
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from flows.outputs.changes import Change
from flows.outputs.costs import Costs, uses_costs
from flows.outputs.revisions import Revision, Revisions
from flows.outputs.rows import (
    AlertRow,
    BreakRow,
    CarryOverRow,
    FailureRow,
    HorizonRow,
    PostponedRow,
    RunRow,
    ServiceRow,
    TripRow,
    UnassignedRow,
)
from flows.outputs.wall_clock import WallClock
from flows.outputs.whole_trips import WholeTrip, whole_trips
from flows.warehouse import stored_settings
from flows.warehouse.frames import read_columns
from flows.warehouse.plan import read_extent

_ALL_TIME = Period(0, 2**31)
_SERVICE_DAYS_BEFORE = 7
_Row = TypeVar("_Row")

_NIGHT_END = "$end + INTERVAL 24 HOURS"  # A night shift runs on past the end of its day.
_NAMES = "(SELECT customer_id, nullif(name, '') AS customer_name FROM customers)"
_ORDER_LOADS = "(SELECT order_id, loads AS order_loads FROM orders)"
_TRIPS = f"""
SELECT * REPLACE (
        coalesce(trip_loading_min, loading_min) AS loading_min,
        coalesce(stop_unloading_min, unloading_min) AS unloading_min),
    o.order_id IS NULL AS withdrawn, p.order_id IS NOT NULL AND in_schedule AS pinned FROM (
    SELECT * EXCLUDE (details), true AS in_schedule FROM schedule
    LEFT JOIN (SELECT order_id, load_no, overtime_min FROM forecasts) USING (order_id, load_no)
    LEFT JOIN (
        SELECT order_id, load_no, loaded_at, unloaded_at, late_min,
            planned_driver_id, planned_line_id, planned_start, planned_arrival, planned_return
        FROM deliveries WHERE in_schedule) USING (order_id, load_no)
    UNION ALL BY NAME
    SELECT * EXCLUDE (order_loads) REPLACE (
            coalesce(driver_id, '(unknown)') AS driver_id,
            coalesce(line_id, '(unknown)') AS line_id,
            coalesce(load_start, planned_start) AS load_start,
            coalesce(expected_arrival, planned_arrival) AS arrival,
            coalesce(expected_back, planned_return) AS return_time),
        outcome AS state, loading_min + 2 * drive_min + unloading_min AS trip_min,
        0 AS planned_overtime_min
    FROM (SELECT * EXCLUDE (trip_id, stop_no) FROM deliveries WHERE NOT in_schedule)
    LEFT JOIN (SELECT order_id, load_no, attempt, outcome, trip_id, stop_no FROM loadings)
        USING (order_id, load_no, attempt, outcome))
LEFT JOIN (SELECT trip_id, hired, cost AS trip_cost FROM trips WHERE return_time > $start) USING (trip_id)
LEFT JOIN {_NAMES} USING (customer_id) LEFT JOIN {_ORDER_LOADS} USING (order_id)
LEFT JOIN (SELECT order_id, load_no, details FROM ordered_loads) o USING (order_id, load_no)
LEFT JOIN (SELECT order_id, load_no FROM pins) p USING (order_id, load_no)
WHERE return_time > $start AND load_start < {_NIGHT_END}
ORDER BY load_start, line_id, driver_id, order_id, load_no"""

# The loads that were due in the time, and also all later ones if the time reaches the end of the plan.
_UNASSIGNED = f"""
SELECT * REPLACE (
    coalesce(reason, 'later_horizon') AS reason,
    coalesce(detail, 'It has not been planned yet.') AS detail,
    coalesce(still_open, true) AS still_open)
FROM unassigned LEFT JOIN {_NAMES} USING (customer_id) LEFT JOIN {_ORDER_LOADS} USING (order_id)
WHERE coalesce(gate_close > $start, true)
    AND (coalesce(gate_open < $end, true) OR NOT EXISTS (FROM horizons WHERE horizon_start >= $end))
ORDER BY gate_close, order_id, load_no"""

_POSTPONED = f"""
FROM (SELECT order_id, load_no, driver_id, load_start, arrival, days_late, state FROM schedule)
JOIN ordered_loads USING (order_id, load_no) LEFT JOIN {_NAMES} USING (customer_id)
WHERE gate_close > $start AND gate_close <= {_NIGHT_END} AND (days_late > 0 OR load_start >= gate_close)
ORDER BY gate_close, order_id, load_no"""

# The latest run that changed a sheet, and the changes of earlier ones that may not be past.
_CHANGES = """
FROM (FROM plan_changes WHERE in_planned_time) JOIN (SELECT run_id, as_of FROM runs) USING (run_id)
WHERE run_id = (SELECT max(run_id) FROM plan_changes WHERE in_planned_time)
    OR greatest(was_start, now_start, was_arrival, now_arrival, unsafe_until)
        >= (SELECT max_by(as_of, run_id) FROM runs WHERE stored_inputs)
ORDER BY run_id, driver_id, order_id, load_no, was_start, now_start"""

# A run that is red for contamination has stored its whole plan, and the alerts speak for it.
_FAILURE = """
WITH last_good AS (
    SELECT coalesce(max(run_id), 0) AS run_id FROM runs
    WHERE status = 'completed' OR (stored_inputs AND (status = 'running' OR error LIKE 'Contamination: %')))
SELECT *, first(as_of) OVER (ORDER BY run_id) AS since, bool_or(stored_inputs) OVER () AS stored_a_part
FROM runs WHERE run_id > (FROM last_good) AND status <> 'running' ORDER BY run_id DESC LIMIT 1"""

_HORIZONS = "FROM horizons WHERE horizon_end > $start AND horizon_start < $end ORDER BY horizon_start"
_CARRY_OVER = f"""
FROM carry_over SEMI JOIN ({_HORIZONS}) USING (horizon_id) ORDER BY subject_id, available_from, load_no"""
_BREAKS = (
    f"FROM breaks WHERE break_end > $start AND break_start < {_NIGHT_END} ORDER BY break_start, driver_id"
)
_LAST_RUN = "FROM runs WHERE stored_inputs ORDER BY run_id DESC LIMIT 1"


@dataclass(frozen=True)
class PlanView:
    """`asked` is the time that was asked for, and the rows cover the whole working days that touch it.

    `trips` has a row for each load, and `whole_trips` puts those together that share a truck.
    `planned` is the time that the horizons of the whole plan cover. `alerts` are all that stand, and
    `revisions` all that still matter. `failure` says why the plan is old, if it is.
    `costs` cover whole weeks, if the plant uses costs.
    """

    settings: Settings
    clock: WallClock
    asked: Period
    planned: Period | None
    last_run: RunRow | None
    trips: tuple[TripRow, ...]
    shifts: tuple[Shift, ...]
    breaks: tuple[BreakRow, ...]
    lines: tuple[Line, ...]
    left_out: tuple[UnassignedRow, ...]
    horizons: tuple[HorizonRow, ...]
    carry_over: tuple[CarryOverRow, ...]
    alerts: tuple[AlertRow, ...]
    service: tuple[ServiceRow, ...]
    input_problems: int
    postponed: tuple[PostponedRow, ...]
    absences: tuple[Absence, ...]
    revisions: Revisions
    failure: FailureRow | None
    customer_names: Mapping[str, str | None]
    costs: tuple[Costs, ...] = ()
    trucks: tuple[Truck, ...] = ()

    @cached_property
    def whole_trips(self) -> list[WholeTrip]:
        fleet = Problem((), (), (), trucks=self.trucks)
        return whole_trips(self.trips, partial(fleet.truck_size, settings=self.settings))

    @cached_property
    def has_quantities(self) -> bool:
        return any(load.quantity is not None for load in self.trips)

    @cached_property
    def has_shared_trips(self) -> bool:
        return len(self.whole_trips) < len(self.trips)

    @cached_property
    def uses_costs(self) -> bool:
        return uses_costs(self.settings, self.shifts)

    @property
    def costs_asked_for(self) -> list[Costs]:
        start, end = self.asked
        return [
            a
            for a in self.costs
            if a.day and self.clock.day_end(a.day) > start and self.clock.midnight(a.day) < end
        ]

    @property
    def plant_name(self) -> str:
        return PurePath(self.last_run.folder).name if self.last_run else ""

    @property
    def replan_from(self) -> Minute | None:
        return self.last_run.replan_from if self.last_run else None

    @property
    def trips_asked_for(self) -> list[WholeTrip]:
        start, end = self.asked
        return [trip for trip in self.whole_trips if trip.in_schedule and start <= trip.load_start < end]

    @property
    def breaks_asked_for(self) -> list[BreakRow]:
        return [each for each in self.breaks if self.asked.start <= each.break_start < self.asked.end]

    def loads_with(self, name: str) -> list[str]:
        """The names of all loads on the last trip of this one."""
        return self._loads_by_load.get(name, [name])

    def left_out_from(self, start: Minute) -> list[UnassignedRow]:
        return [load for load in self.left_out if load.gate_close is None or load.gate_close >= start]

    def alerts_about(self, trip: TripRow) -> list[AlertRow]:
        return [alert for alert in self._alerts_by_order.get(trip.order_id, ()) if alert.concerns(trip)]

    @cached_property
    def alerts_off_the_plan(self) -> list[AlertRow]:
        """The alerts about trips that a driver no longer has, each with that driver and the old start.

        An alert that a load is too risky names neither, so they are those of the sheet that lost it.
        """
        on_trips = {alert for trip in self.trips for alert in self.alerts_about(trip)}
        lost = {(change.order_id, change.load_no): change for _, change in self.revisions.old_places()}
        found = []
        for alert in self.alerts:
            if alert.kind == "too_risky" and (change := lost.get((alert.order_id, alert.load_no))):
                found.append(alert._replace(driver_id=change.driver_id, load_start=change.was_start))
            elif alert.driver_id and alert.load_start and alert not in on_trips:
                found.append(alert)
        return found

    @cached_property
    def _loads_by_load(self) -> dict[str, list[str]]:
        trips = ([load.name for load in trip.loads] for trip in self.whole_trips)
        return {name: names for names in trips for name in names}

    @cached_property
    def _alerts_by_order(self) -> dict[str | None, list[AlertRow]]:
        by_order = defaultdict(list)
        for alert in self.alerts:
            by_order[alert.order_id].append(alert)
        return by_order


def load_view(
    connection: DuckDBPyConnection, *, start: datetime | None = None, end: datetime | None = None
) -> PlanView:
    """Read the current plan, or the part of it from `start` up to `end`."""
    settings = stored_settings(connection)
    clock = WallClock(settings.timezone)
    asked = Period(to_minute(start) if start else _ALL_TIME.start, to_minute(end) if end else _ALL_TIME.end)
    tables, extent = _Tables(connection, _whole_days(connection, asked, clock)), read_extent(connection)
    last_run = next(iter(tables.rows(RunRow, _LAST_RUN)), None)
    shifts = tables.shifts()
    return PlanView(
        settings=settings,
        clock=clock,
        asked=asked,
        planned=Period(extent.start, extent.end) if extent else None,
        last_run=last_run,
        trips=tables.rows(TripRow, _TRIPS),
        shifts=shifts,
        breaks=tables.rows(BreakRow, _BREAKS),
        lines=tables.lines(),
        left_out=tables.rows(UnassignedRow, _UNASSIGNED),
        horizons=tables.rows(HorizonRow, _HORIZONS),
        carry_over=tables.rows(CarryOverRow, _CARRY_OVER),
        alerts=tables.rows(AlertRow, "FROM alerts"),
        service=tables.service(clock, last_run.as_of) if last_run else (),
        input_problems=tables.values("SELECT count(*) AS problems FROM latest_rejected_rows")[0][0],
        postponed=tables.rows(PostponedRow, _POSTPONED),
        absences=tables.rows(Absence, 'FROM absences WHERE "end" > $start ORDER BY ALL'),
        revisions=Revisions.that_matter(tables.revisions(), last_run.as_of if last_run else 0, clock),
        failure=next(iter(tables.rows(FailureRow, _FAILURE)), None),
        customer_names=dict(tables.values(f"FROM {_NAMES}")),
        costs=tables.costs(clock) if uses_costs(settings, shifts) else (),
        trucks=tables.trucks(),
    )


def _whole_days(connection: DuckDBPyConnection, asked: Period, clock: WallClock) -> Period:
    """From the midnight before the shifts that are under way at the start, to the midnight after the end."""
    start, end = asked
    if start != _ALL_TIME.start:
        query = "SELECT min(shift_start) AS first_start FROM shifts WHERE shift_end > $start"
        [(under_way,)] = _Tables(connection, asked).values(query)
        start = clock.midnight(clock.day(max(min(start, under_way or start), start - DAY_MIN)))
    if end != _ALL_TIME.end:
        end = clock.day_end(clock.day(end - 1))
    return Period(start, end)


@dataclass(frozen=True)
class _Tables:
    """Runs queries in which `$start` and `$end` stand for the ends of `period`."""

    connection: DuckDBPyConnection
    period: Period

    def values(self, query: str, columns: tuple[str, ...] = ()) -> list[Any]:
        """The given columns of the query, or all, with times as `Minute`s."""
        for name, minute in self.period._asdict().items():
            query = query.replace(f"${name}", f"to_timestamp({minute * 60:d})")
        chosen = ", ".join(f'"{name}"' for name in columns) or "*"
        found = read_columns(self.connection, f"SELECT {chosen} FROM ({query})")
        return list(zip(*found.values(), strict=True))

    def rows(self, row_type: type[_Row], query: str) -> tuple[_Row, ...]:
        return tuple(row_type(*row) for row in self.values(query, tuple(row_type.__annotations__)))

    def shifts(self) -> tuple[Shift, ...]:
        query = """SELECT * REPLACE (hired = 'yes' AS hired) FROM shifts
            WHERE shift_end > $start AND shift_start < $end ORDER BY driver_id, shift_start"""
        terms = ("weight", "truck_id", "hired", "cost_per_hour", "cost_per_trip")
        rows = self.values(query, ("driver_id", "shift_start", "shift_end", *terms))
        return tuple(Shift(*row[:3], **dict(zip(terms, row[3:], strict=True))) for row in rows)

    def trucks(self) -> tuple[Truck, ...]:
        rows = self.values("SELECT truck_id, capacity, compartments FROM trucks")
        return tuple(Truck(name, capacity=capacity, compartments=count) for name, capacity, count in rows)

    def costs(self, clock: WallClock) -> tuple[Costs, ...]:
        first, last = clock.day(self.period.start), clock.day(self.period.end - 1)
        days = f"day BETWEEN DATE '{first}' - {first.weekday()} AND DATE '{last}' + {6 - last.weekday()}"
        return self.rows(Costs, f"FROM cost_by_day WHERE {days} ORDER BY day")

    def lines(self) -> tuple[Line, ...]:
        periods = defaultdict(list)
        query = "FROM line_capacity c WHERE c.end > $start ORDER BY capacity DESC, c.start"
        for line_id, *period in self.values(query, ("line_id", *CapacityPeriod._fields)):
            periods[line_id].append(CapacityPeriod(*period))
        return tuple(
            Line(line_id, capacity, periods=tuple(periods[line_id]))
            for line_id, capacity in self.values("SELECT line_id, capacity FROM lines")
        )

    def revisions(self) -> list[Revision]:
        by_run = defaultdict(list)
        for run_id, as_of, *change in self.values(_CHANGES, ("run_id", "as_of", *Change._fields)):
            by_run[run_id, as_of].append(Change(*change))
        return [Revision(*run, changes) for run, changes in by_run.items()]

    def service(self, clock: WallClock, as_of: Minute) -> tuple[ServiceRow, ...]:
        """The days of the period that have begun, and the week before them."""
        first, last = clock.day(self.period.start), clock.day(min(as_of, self.period.end - 1))
        days = f"day BETWEEN DATE '{first}' - {_SERVICE_DAYS_BEFORE} AND DATE '{last}'"
        return self.rows(ServiceRow, f"FROM service_by_day WHERE {days} ORDER BY day")
