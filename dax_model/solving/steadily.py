"""A stage of a steady plan: the default method on the trips' own values, then the steady search.

The own values give a start and a first bound. One core then lowers the bound before it joins the search.
"""

import time

from dax_model.problem.trips import Trip
from dax_model.solving.default_method import run_default_method
from dax_model.solving.method import Plan, Stage, after_share
from dax_model.solving.methods.delayed_routes import SteadyBound
from dax_model.solving.methods.steady_search import SteadySearch, setup_s
from dax_model.solving.side_by_side import side_by_side

OWN_VALUES_SHARE, OWN_VALUES_S_PER_LOAD = 0.1, 0.03
BOUND_SHARE, LONE_BOUND_SHARE = 0.6, 0.1  # of the time left, with and without a core to spare
FINISHING_S, FINISHING_S_PER_LOAD = 0.02, 6e-4


def maximise_minutes_kept(stage: Stage) -> None:
    incumbent, instance = stage.incumbent, stage.instance
    left_s = max(stage.deadline - time.monotonic(), 0)
    starts = [[*instance.previous.values(), *incumbent.plan], incumbent.plan]
    own_values_s = left_s
    if not stage.is_repeatable and instance.alarm.leaves(2 * setup_s(instance)):
        own_values_s = min(OWN_VALUES_SHARE * left_s, OWN_VALUES_S_PER_LOAD * len(instance.loads))
    run_default_method(stage.anew(stage.deadline - left_s + own_values_s), is_last=False)

    stage = stage.anew(
        stage.deadline - min(FINISHING_S + FINISHING_S_PER_LOAD * len(instance.loads), 0.3 * left_s)
    )
    if not stage.uses(SteadySearch):
        return
    search = SteadySearch(stage, [*starts, *_previous_around_new_demands(stage), incumbent.plan])
    cooling, cores = search.improve(stage.deadline), search.cores
    if stage.uses(SteadyBound):
        share = 1 if stage.is_repeatable else BOUND_SHARE if cores > 1 else LONE_BOUND_SHARE
        bounding = SteadyBound(stage, instance.ranks_reached(search.start)).improve(
            after_share(share, stage.deadline)
        )
        search.cores = cores - 1
        side_by_side(bounding, [cooling] if search.cores else [], is_over=lambda: False)
        search.cores = cores
    side_by_side(cooling, [], is_over=lambda: False)
    search.finish()


def _previous_around_new_demands(stage: Stage) -> list[Plan]:
    """The new places of pinned and urgent loads, and the previous trips that are not in their way."""
    instance, previous = stage.instance, set(stage.instance.previous.values())
    demands = (
        at for at in stage.incumbent.plan if instance.pins[at.load] or instance.loads[at.load].is_urgent
    )
    if not previous or not (new := {at: instance.trip(at) for at in demands if at not in previous}):
        return []
    trips = ((at, instance.trip(at)) for at in previous)
    staying = (at for at, trip in trips if not any(_clash(trip, other) for other in new.values()))
    return [[*new, *staying]]


def _clash(one: Trip, other: Trip) -> bool:
    start = max(one.load_start, other.load_start)
    return (
        one.load.key == other.load.key
        or (one.driver_id == other.driver_id and start < min(one.return_time, other.return_time))
        or (one.line_id == other.line_id and start < min(one.load_end, other.load_end))
    )
