"""Which loads may wait under the goal `cost`. Waiting bars a load from hauliers, overtime and grace.

A later shift that suits the load is not enough: the later time must have room for it beside the other loads.
"""

from dataclasses import replace

from dax_model.explain import with_room_later
from dax_model.horizon import horizon_problem
from dax_model.problem.clock import Minute
from dax_model.problem.plant import LoadKey, Urgency
from dax_model.problem.problem import Problem
from dax_model.replanning.progress import Horizon, Progress, with_loads
from dax_model.replanning.time_share import settings_for
from dax_model.solving.solve import solve

TRIAL_SHARE = 0.2
"""Of the horizon's time limit, against which it counts."""


def with_fewer_waiting(problem: Problem, progress: Progress, horizon: Horizon) -> tuple[Problem, float]:
    """The horizon's problem in which only loads with a place later can wait, and the seconds that took."""
    settings = progress.settings
    if not problem.can_wait or not problem.has_extras(settings):
        return problem, 0.0
    until = horizon.end + settings.lookahead_min
    placed = {trip.load.key for trip in progress.trips if trip.load_start >= until}
    unplaced = [
        load for load in problem.loads if problem.keeps_to_own_time(load, settings) and load.key not in placed
    ]
    if not unplaced:
        return problem, 0.0
    with_room = with_room_later(progress.plant, progress.trips, unplaced, settings, until)
    problem = replace(problem, can_wait=problem.can_wait - ({load.key for load in unplaced} - with_room))
    crowded_out, seconds = _crowded_out(with_room, problem, progress, horizon, until)
    return replace(problem, can_wait=problem.can_wait - crowded_out), seconds


def _crowded_out(
    waiting: set[LoadKey], problem: Problem, progress: Progress, horizon: Horizon, until: Minute
) -> tuple[set[LoadKey], float]:
    """Those of `waiting` that a quick plan of one more horizon leaves out, though it is their last chance."""
    plant, settings = progress.plant, progress.settings.replace(lookahead_hours=0)
    going_before = problem.load_by_key.keys() - problem.can_wait
    earlier = [trip for trip in progress.trips if trip.load_start < horizon.start]
    rest = with_loads(plant, plant.load_by_key.keys() - going_before)
    later = horizon_problem(rest, earlier, until, until + settings.horizon_min, settings)
    later = with_loads(later, later.load_by_key.keys() - later.can_wait)
    if not (tried := waiting & later.load_by_key.keys()):
        return set(), 0.0
    # The other loads come first, so a load that finds no room is one that could go sooner.
    loads = (load if load.key in tried else replace(load, urgency=Urgency.MUST) for load in later.loads)
    later = replace(later, loads=tuple(loads), can_wait=frozenset())
    limit_s = settings_for(progress, horizon, later, part=TRIAL_SHARE).time_limit_s
    quick = settings.replace(time_limit_s=limit_s, gap=0.99, steady=False, model="compact")
    result = solve(later, quick, previous=[trip for trip in progress.trips if trip.load_start >= until])
    return tried - {trip.load.key for trip in result.trips}, result.seconds
