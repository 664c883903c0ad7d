"""Cutting an order that states no number of loads into loads that a truck can carry."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import count

from dax_model.problem.plant import TOLERANCE, Load, LoadKey
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip, delivers


def even_cut(quantity: float, truckload: float, tolerance: float, *, is_a_rest: bool = False) -> list[float]:
    """The fewest equal loads. They fall short by up to `tolerance` of a truckload if that saves a load.

    A whole order has at least one load, but the rest of an order may have none.
    """
    if math.isinf(truckload):
        return [quantity] if quantity > TOLERANCE or not is_a_rest else []
    loads = max(math.ceil((quantity - TOLERANCE) / truckload - tolerance), 0 if is_a_rest else 1)
    return [min(quantity / loads, truckload) for _ in range(loads)]


def truckload_for(problem: Problem, load: Load, settings: Settings) -> float:
    """The largest capacity among the shifts that may serve the load. It is endless if it is not known.

    With no such shift, the listed trucks count: those that the customer takes, or else all.
    """
    customer, needs = problem.customer_of(load), problem.needs_of(load)
    rostered = {
        problem.truck_size(truck_id, settings).capacity
        for driver_id, truck_id, skills in problem.crews
        if needs <= skills and not (customer.bans(driver_id) or customer.bans(truck_id))
    }
    listed = {problem.truck_size(name, settings).capacity for name in problem.truck_by_id or [None]}
    largest = math.inf if customer.largest_truck is None else customer.largest_truck + TOLERANCE
    allowed = ([size for size in sizes if size <= largest] for sizes in (rostered, listed))
    return max(next(filter(None, allowed), listed))


def as_cut_by(problem: Problem, trips: Iterable[Trip], settings: Settings) -> Problem:
    """The problem in which each divisible order is cut as these trips carry it.

    A load that is pinned or on a fixed trip stays as it is, and what the trips leave of the order is cut
    evenly. An order of which they carry too much stays as it is, so that the checker finds the fault.
    """
    if not problem.divisible:
        return problem
    orders, carried = {order_id for order_id, _ in problem.divisible}, defaultdict(list)
    for trip in filter(delivers, trips):
        if trip.load.order_id in orders and (trip.load.key in problem.load_by_key or _is_new(problem, trip)):
            carried[trip.load.order_id].append(trip.load)
    changed = {
        order_id
        for order_id, loads in carried.items()
        if any(_differs(load, problem.load_by_key.get(load.key)) for load in loads)
    }
    if not changed:
        return problem
    free, old, new = free_loads(problem), [], []
    for order_id in changed & free.keys():
        keys = {load.key for load in free[order_id]}
        going = [one for one in carried[order_id] if one.key in keys or one.key not in problem.load_by_key]
        if (cut := with_the_rest(problem, free[order_id], going, settings)) is not None:
            old += free[order_id]
            new += cut
    return with_loads_replaced(problem, old, new)


def with_loads_replaced(problem: Problem, old: Iterable[Load], new: Iterable[Load]) -> Problem:
    """The problem in which some divisible orders are cut in another way."""
    replaced, pieces = {load.key: load for load in old}, {load.key: load for load in new}
    forgiven = defaultdict(float, problem.forgiven)
    for sign, loads in ((1, replaced), (-1, pieces)):
        for load in loads.values():
            forgiven[load.order_id] += sign * (load.quantity or 0)
    waiting = {order_id for order_id, _ in problem.can_wait.intersection(replaced)}
    return replace(
        problem,
        loads=(*(load for load in problem.loads if load.key not in replaced), *pieces.values()),
        divisible=problem.divisible.difference(replaced).union(pieces),
        can_wait=problem.can_wait.difference(replaced).union(key for key in pieces if key[0] in waiting),
        forgiven={order_id: short for order_id, short in forgiven.items() if short > TOLERANCE},
    )


def free_loads(problem: Problem) -> dict[str, list[Load]]:
    """By order, the loads that may be cut anew."""
    held = {*problem.pin_by_key, *(trip.load.key for trip in problem.fixed if delivers(trip))}
    free = defaultdict(list)
    for load in problem.loads:
        if load.key in problem.divisible and load.key not in held and load.quantity:
            free[load.order_id].append(load)
    return free


def with_the_rest(
    problem: Problem, old: list[Load], going: list[Load], settings: Settings
) -> list[Load] | None:
    """The loads that take the place of `old`: those `going`, and the rest. None if too much is going."""
    rest = math.fsum(load.quantity or 0 for load in old) - math.fsum(load.quantity or 0 for load in going)
    if rest < -TOLERANCE or not all(load.quantity for load in going):
        return None
    truckload = truckload_for(problem, old[0], settings)
    tolerance = max(settings.quantity_tolerance - problem.forgiven.get(old[0].order_id, 0) / truckload, 0)
    quantities = even_cut(rest, truckload, tolerance, is_a_rest=bool(going))
    numbers = unused_numbers(problem, old, going)
    return [
        *(replace(old[0], load_no=load.load_no, quantity=load.quantity) for load in going),
        *(replace(old[0], load_no=n, quantity=q) for q, n in zip(quantities, numbers, strict=False)),
    ]


def unused_numbers(problem: Problem, old: list[Load], going: list[Load]) -> Iterable[int]:
    """The load numbers that are free once `going` has taken the place of `old`, the lowest first."""
    freed: set[LoadKey] = {load.key for load in old}
    taken = {load.key for load in going}
    keys = ((old[0].order_id, number) for number in count(1))
    return (key[1] for key in keys if key not in taken and (key in freed or key not in problem.divisible))


def _is_new(problem: Problem, trip: Trip) -> bool:
    """The number of a load that has gone is not given again."""
    return trip.load.key not in problem.divisible


def _differs(load: Load, ordered: Load | None) -> bool:
    return ordered is None or abs((load.quantity or 0) - (ordered.quantity or 0)) > TOLERANCE
