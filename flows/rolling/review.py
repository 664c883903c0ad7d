"""From the stored plan and the current inputs to the point from which a run plans."""

import logging
from dataclasses import replace

from duckdb import DuckDBPyConnection

from dax_model.explain import LeftOut
from dax_model.horizon import with_overdue_breaks
from dax_model.problem.clock import DAY_MIN, Minute, show
from dax_model.problem.plant import Problem
from dax_model.problem.schedule import Trip
from dax_model.problem.settings import Settings
from dax_model.problem.wording import counted
from flows.history.conflicts import cannot_go, left_uncleaned, without_broken
from flows.history.last_loads import with_first_last_loads
from flows.history.trips import has_gone, is_planned, read_trips
from flows.inputs.current import read_problem
from flows.plant_clock import midnight_before
from flows.rolling.missed_loads import as_taken
from flows.rolling.pauses import say_which_breaks_are_overdue, with_cleanings_from
from flows.rolling.planning_range import PlanningRange, Request
from flows.rolling.progress import Progress, with_loads
from flows.warehouse import plan, results

LOOK_BACK_MIN = 7 * DAY_MIN
"""How far back shifts and trips are read. No trip that started earlier is taken to be still out."""

log = logging.getLogger("dax.run")


def first_open_minute(connection: DuckDBPyConnection, request: Request, now: Minute, timezone: str) -> Minute:
    """The present, unless the run replays past days: then it is where the run starts."""
    if not plan.is_replay(connection, now):
        return now
    return min(now, _start(connection, request, timezone) or now)


def review(
    connection: DuckDBPyConnection, run_id: int, request: Request, now: Minute, settings: Settings
) -> Progress:
    """Read what the run needs. A replan first withdraws the trips that cannot stay."""
    extent = plan.read_extent(connection)
    present = first_open_minute(connection, request, now, settings.timezone)
    start = request.start or max(_start(connection, request, settings.timezone) or present, present)
    if extent is None:
        since = start
    elif request.start is not None:
        since = min(start, max(present, extent.start))
    else:
        since = present if present == now else max(extent.start, start - LOOK_BACK_MIN)

    plant, not_needed = read_plant(connection, since, start, settings)
    stored = read_trips(connection, since - LOOK_BACK_MIN)
    trips = with_current_inputs(stored, plant, since, settings)
    gone = [trip for trip in trips if has_gone(trip, since)]
    say_which_breaks_are_overdue(plant, gone, since, settings)
    plant = with_overdue_breaks(plant, gone, settings)
    restated = [new for old, new in zip(stored, trips, strict=True) if _differ(old, new)]
    results.restate_trips(connection, run_id, [trip for trip in restated if trip.load_start >= now])
    planning_range = PlanningRange.of(request, start, extent and extent.end, plant, settings)
    old_trips = [trip for trip in trips if is_planned(trip) and trip.load_start >= min(now, start)]
    if planning_range.is_replan:
        _say_what_is_rewritten(old_trips, start, now, settings.timezone)
        broken = _broken(plant, trips, old_trips, start, settings)
        results.withdraw_trips(connection, run_id, broken)
        trips = [trip for trip in trips if trip not in broken]
        old_trips = [trip for trip in old_trips if trip.load_start >= start or trip in broken]
    return Progress(
        settings,
        planning_range,
        present,
        since,
        cursor=request.start or min(present, start),
        ordered=plant,
        not_needed=not_needed,
        trips=tuple(trips),
        old_trips=tuple(old_trips),
        old_horizons=tuple(plan.read_horizons(connection, since).values()),
    )


def read_plant(
    connection: DuckDBPyConnection, since: Minute, staying_before: Minute, settings: Settings
) -> tuple[Problem, tuple[LeftOut, ...]]:
    """The plant with the loads still to go at `since`, and apart from it those that are not needed."""
    loads = plan.open_loads(since, settings.carry_days)
    ordered = with_first_last_loads(connection, read_problem(connection, loads, since - LOOK_BACK_MIN))
    ordered = with_cleanings_from(connection, ordered, since)
    if settings.learn_durations:
        ordered = _with_learned_spreads(connection, ordered)
    not_needed = tuple(
        LeftOut(ordered.load_by_key[key], "not_needed", why, still_open=False)
        for key, why in plan.surplus_loads(connection, staying_before).items()
        if key in ordered.load_by_key
    )
    needed = ordered.load_by_key.keys() - {each.load.key for each in not_needed}
    return with_loads(ordered, needed), not_needed


def with_current_inputs(trips: list[Trip], plant: Problem, since: Minute, settings: Settings) -> list[Trip]:
    """The same trips, where those planned from `since` on have their current loads and trucks."""

    def current(trip: Trip) -> Trip:
        ordered = plant.load_by_key.get(trip.load.key)
        load = as_taken(ordered, trip.load_start, settings) if ordered else trip.load
        shift = plant.shift_at(trip.driver_id, trip.load_start)
        return replace(trip, load=load, truck_id=shift.truck_id if shift else trip.truck_id)

    return [current(trip) if is_planned(trip) and trip.load_start >= since else trip for trip in trips]


def _differ(stored: Trip, current: Trip) -> bool:
    in_the_load = any(getattr(stored.load, name) != getattr(current.load, name) for name in plan.LOAD_COLUMNS)
    return in_the_load or stored.truck_id != current.truck_id


def _with_learned_spreads(connection: DuckDBPyConnection, plant: Problem) -> Problem:
    query = "SELECT customer_id, spread FROM learned_durations WHERE spread IS NOT NULL"
    learned = dict(connection.execute(query).fetchall())
    customers = (replace(each, spread=learned.get(each.customer_id, each.spread)) for each in plant.customers)
    return replace(plant, customers=tuple(customers))


def _start(connection: DuckDBPyConnection, request: Request, timezone: str) -> Minute | None:
    """Where a run would start if there were no clock."""
    if request.start is not None:
        return request.start
    if extent := plan.read_extent(connection):
        return extent.end
    roster = plan.read_roster(connection)
    return roster and midnight_before(roster.start, timezone)


def _broken(
    plant: Problem, trips: list[Trip], open_trips: list[Trip], start: Minute, settings: Settings
) -> set[Trip]:
    """From `start` on a trip must keep every rule. Before it, one that has not started must still be safe."""
    before = [trip for trip in open_trips if trip.load_start < start]
    after = [trip for trip in open_trips if trip.load_start >= start]
    facts = list(set(trips).difference(open_trips))
    if left_uncleaned(plant, facts, open_trips, settings):
        before = [trip for trip in before if not cannot_go(plant, trip)]
    safe = without_broken(plant, facts, before, settings, rule="natural")
    return set(open_trips).difference(safe, without_broken(plant, [*facts, *safe], after, settings))


def _say_what_is_rewritten(old_trips: list[Trip], start: Minute, now: Minute, timezone: str) -> None:
    if names := [trip.load.name for trip in old_trips if start <= trip.load_start < now]:
        more = f" and {len(names) - 10:,} more" if len(names) > 10 else ""
        log.warning(
            f"{show(start, timezone)} is in the past, so this run rewrites {counted(len(names), 'trip')} "
            f"that counted as gone: {', '.join(names[:10])}{more}. Trips that are reported in actuals stay."
        )
