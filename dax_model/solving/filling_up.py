"""Adding the left-out loads that fit into a plan of built trips as it stands."""

import time
from collections.abc import Sequence

from dax_model.building.arrays import MOST_LOADS
from dax_model.building.builder import Built
from dax_model.building.plans import Plan
from dax_model.explain.left_out import first_fit
from dax_model.explain.room.candidates import Candidates
from dax_model.explain.room.plan_room import Room
from dax_model.explain.room.sharing import trip_to_join
from dax_model.problem.blocks import shared_trip
from dax_model.problem.clock import FOREVER
from dax_model.problem.costs import counted_amount
from dax_model.problem.cutting import as_cut_by
from dax_model.problem.plant import Load, Urgency
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip, by_trip, delivers, in_order


def filled_up(problem: Problem, plan: Plan, settings: Settings, until: float) -> Plan | None:
    """A start for another schedule, with the old result and worth. None if no load fits.

    The loads are those that the plan is said to leave out. They need not be those of the trips that found
    no driver, which may cut an order in another way.
    """
    problem, settings = as_cut_by(problem, plan.trips, settings), settings.replace(steady=False)
    trips, room = plan.trips, None
    for load in _left_out(problem, trips, settings):
        if time.monotonic() >= until:
            break
        room = room or Room(problem, trips, settings, since=-FOREVER, planned_until=FOREVER)
        candidates = Candidates(room, load, problem.pin_by_key.get(load.key))
        if new := _on_a_planned_trip(problem, candidates) or _by_itself(problem, candidates):
            keys = {trip.load.key for trip in new}
            trips, room = in_order([*(trip for trip in trips if trip.load.key not in keys), *new]), None
    if trips is plan.trips:
        return None
    built = Built(problem, [[trip.load for trip in own] for own in by_trip(trips)])
    return plan._replace(built=built, trips=trips)


def _left_out(problem: Problem, trips: Sequence[Trip], settings: Settings) -> list[Load]:
    """In the order of the ranks."""
    going = {trip.load.key for trip in problem.with_fixed(trips) if delivers(trip)}
    return sorted(
        (load for load in problem.loads if load.key not in going),
        key=lambda load: (
            load.key not in problem.pin_by_key,
            not load.is_urgent,
            load.key in problem.can_wait,
            -counted_amount(load, settings),
        ),
    )


def _on_a_planned_trip(problem: Problem, candidates: Candidates) -> Sequence[Trip]:
    """The whole trip with the load. It is of a kind that could have been built, so the bound covers it."""
    load, own = candidates.load, trip_to_join(candidates)
    if not own or len(own) >= MOST_LOADS:
        return ()
    loads, first = [trip.load for trip in own], own[0]
    is_cut_twice = load.key in problem.divisible and any(one.order_id == load.order_id for one in loads)
    if is_cut_twice or any(one.urgency == Urgency.RUSH for one in (load, *loads)):
        return ()
    loads.insert([one.customer_id for one in loads].index(load.customer_id) + 1, load)
    place = first.driver_id, first.line_id, first.load_start
    return shared_trip(problem, loads, *place, candidates.room.settings, truck_id=first.truck_id)


def _by_itself(problem: Problem, candidates: Candidates) -> Sequence[Trip]:
    trip = first_fit(candidates)
    return [trip] if trip and trip.load_start < (problem.start_before or FOREVER) else []
