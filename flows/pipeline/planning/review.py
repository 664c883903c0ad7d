"""Reading the point from which a run plans, and storing what its review of the plan has found."""

import logging
from dataclasses import replace

from duckdb import DuckDBPyConnection

from dax_model.checker.breaks import overdue_breaks
from dax_model.explain.reasons import Finding
from dax_model.problem.clock import Minute, show
from dax_model.problem.plant import LoadKey
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip
from dax_model.problem.wording import counted
from dax_model.replanning import Progress, Request, StoredPlan, review
from dax_model.replanning.review import LOOK_BACK_MIN, standing_at
from dax_model.timeline import Timeline
from flows.inputs.current import with_stored_loads
from flows.warehouse import plan, results

log = logging.getLogger("dax.run")


def read_stored_plan(connection: DuckDBPyConnection, now: Minute) -> StoredPlan:
    extent = plan.read_extent(connection)
    return StoredPlan(extent and extent.period, plan.read_roster(connection), plan.is_replay(connection, now))


def read_orders(
    connection: DuckDBPyConnection, timeline: Timeline, since: Minute, staying_before: Minute
) -> tuple[Problem, dict[LoadKey, Finding]]:
    """The timeline's plant with the loads still to go at `since`, and why some of them are not needed."""
    settings, plant = timeline.settings, timeline.plant
    plant = replace(plant, shifts=tuple(shift for shift in plant.shifts if shift.end > since - LOOK_BACK_MIN))
    ordered = with_stored_loads(connection, plant, plan.open_loads(since, settings))
    if settings.learn_durations:
        query = "SELECT customer_id, spread FROM learned_durations WHERE spread IS NOT NULL"
        learned = dict(connection.execute(query).fetchall())
        customers = (replace(a, spread=learned.get(a.customer_id, a.spread)) for a in ordered.customers)
        ordered = replace(ordered, customers=tuple(customers))
    return ordered, plan.surplus_loads(connection, staying_before)


def review_plan(
    connection: DuckDBPyConnection, run_id: int, timeline: Timeline, request: Request
) -> tuple[Progress, set[LoadKey]]:
    """The progress before the first horizon, and the natural loads that the old sheets would contaminate."""
    now, settings, stored = timeline.now, timeline.settings, read_stored_plan(connection, timeline.now)
    _, start, since = stored.times_of(request, now, settings.timezone)
    ordered, surplus = read_orders(connection, timeline, since, start)
    horizons = list(plan.read_horizons(connection, since).values())
    standing = standing_at(since, timeline, ordered, surplus)
    progress = review(timeline, standing, stored, horizons, request)

    as_stored = {each.trip.load.key: each.trip for each in timeline.planned}
    as_standing = {trip.load.key: trip for trip in standing.trips}
    staying = {trip.load.key: trip for trip in progress.trips}
    restated = [
        trip
        for key, trip in (as_standing | staying).items()
        if _differ(as_stored.get(key, as_standing[key]), trip)
    ]
    results.restate_trips(connection, run_id, restated)
    results.withdraw_trips(
        connection, run_id, [trip for key, trip in as_standing.items() if key not in staying]
    )
    _say_which_breaks_are_overdue(replace(progress.ordered, shifts=ordered.shifts), since, settings)
    if progress.range.is_replan:
        _say_what_is_rewritten(progress, now)
    return progress, timeline.unsafe_as_printed(standing.plant, standing.trips)


def _differ(stored: Trip, current: Trip) -> bool:
    in_the_load = any(getattr(stored.load, name) != getattr(current.load, name) for name in plan.LOAD_COLUMNS)
    return in_the_load or (stored.truck_id, stored.stop) != (current.truck_id, current.stop)


def _say_which_breaks_are_overdue(plant: Problem, at: Minute, settings: Settings) -> None:
    """Warn of each break that the trips so far have put off, unless it would be over by now."""
    for shift, start in overdue_breaks(plant, plant.fixed, settings).items():
        if at < start + shift.break_min:
            fault, left_min = f"Driver {shift.driver_id} is kept out past the break window", shift.end - start
            when = show(start, settings.timezone)
            if left_min >= shift.break_min:
                log.warning(f"{fault}, and takes the break on returning at {when}.")
            else:
                log.warning(f"{fault}, and returns at {when}, too late for the whole break in this shift.")


def _say_what_is_rewritten(progress: Progress, now: Minute) -> None:
    start = progress.range.start
    if names := [trip.load.name for trip in progress.old_trips if start <= trip.load_start < now]:
        more = f" and {len(names) - 10:,} more" if len(names) > 10 else ""
        log.warning(
            f"{show(start, progress.settings.timezone)} is in the past, so this run rewrites "
            f"{counted(len(names), 'trip')} that counted as gone: {', '.join(names[:10])}{more}. "
            "Trips that are reported in actuals stay."
        )
