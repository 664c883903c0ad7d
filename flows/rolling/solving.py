"""Solving one horizon on top of the trips that stand, and working out what that changes in the plan."""

import logging
from dataclasses import replace

from dax_model import Problem, solve
from dax_model.problem.schedule import Trip, objective, truck_of
from flows.history.conflicts import without_broken
from flows.history.trips import is_planned
from flows.rolling.fixed_trips import problem_around
from flows.rolling.idle_time import add_what_fits, bring_forward
from flows.rolling.missed_loads import next_offer_from
from flows.rolling.notice import starting_soon
from flows.rolling.progress import Horizon, Progress, Solved, with_loads
from flows.rolling.time_share import settings_for

log = logging.getLogger("dax.run")


def solve_horizon(progress: Progress, horizon: Horizon) -> Solved:
    progress = replace(progress, cursor=horizon.start)
    plant, settings = progress.plant, progress.settings
    earlier = [trip for trip in progress.trips if trip.load_start < horizon.start]
    ahead = [trip for trip in progress.trips if trip.load_start >= horizon.start]
    fixed = [trip for trip in ahead if _is_fixed(trip, progress, horizon)]
    free = [trip for trip in ahead if not _is_fixed(trip, progress, horizon)]
    fixed += starting_soon(progress, horizon, earlier, fixed, free)

    problem = problem_around(_without_far_loads(progress, horizon, free), earlier, fixed, horizon, settings)
    old = {trip.load.key: trip for trip in (*progress.old_trips, *filter(is_planned, ahead))}
    previous = [trip for key, trip in old.items() if key in problem.load_by_key]
    result = solve(problem, settings_for(progress, horizon), previous=previous)
    for note in result.notes:
        log.warning(note)

    # The horizon ends early if a load that it misses is offered again inside it.
    going = {trip.load.key for trip in (*result.trips, *fixed)}
    missed = [load for load in problem.loads if load.key not in going]
    offered_again = next_offer_from(progress.ordered, missed, horizon.start, settings)
    horizon = horizon._replace(end=min(horizon.end, offered_again))

    # In the horizon, new trips give way to fixed ones. After it, planned trips give way to the new ones.
    staying = [
        trip for trip in fixed if horizon.adds_only or trip.load_start < horizon.end or not is_planned(trip)
    ]
    taken = {trip.load.key for trip in fixed}
    committed = [
        trip for trip in result.trips if trip.load_start < horizon.end and trip.load.key not in taken
    ]
    new = without_broken(plant, [*earlier, *staying], committed, settings) if staying else committed
    if lost := objective(problem, set(committed).difference(new)):
        result = replace(result, status="feasible", objective=max(result.objective - lost, 0))
    later = [trip for trip in set(ahead).difference(staying) if trip.load_start >= horizon.end]
    plan = [*new, *without_broken(plant, [*earlier, *staying, *new], later, settings)]

    if not horizon.adds_only:
        plan = bring_forward(progress, horizon, [*earlier, *staying], plan)
    if ahead:
        plan += add_what_fits(progress, horizon, [*earlier, *staying, *plan])
    standing = {*staying, *(trip for trip in plan if trip.load_start >= horizon.end)}
    return Solved(
        horizon,
        result,
        added=[replace(t, truck_id=truck_of(plant, t)) for t in plan if t.load_start < horizon.end],
        withdrawn=[trip for trip in ahead if trip not in standing],
        offered=frozenset(() if horizon.adds_only else problem.load_by_key),
    )


def _without_far_loads(progress: Progress, horizon: Horizon, free: list[Trip]) -> Problem:
    """A load that has its trip after the look-ahead keeps it until then, unless it could go less late."""
    plant, far = progress.plant, horizon.end + progress.settings.lookahead_min
    elsewhere = {
        trip.load.key
        for trip in free
        if trip.load_start >= far and trip.load == plant.load_by_key.get(trip.load.key)
    }
    return with_loads(plant, plant.load_by_key.keys() - elsewhere)


def _is_fixed(trip: Trip, progress: Progress, horizon: Horizon) -> bool:
    return horizon.adds_only or not is_planned(trip) or trip.load_start >= progress.range.until
