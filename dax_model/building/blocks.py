"""From built trips to what is scheduled: numbers for the pieces, and a block for each shared trip."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from dax_model.building.arrays import NONE
from dax_model.building.catalogue import Catalogue
from dax_model.problem.blocks import block_of, stops_of
from dax_model.problem.cutting import unused_numbers, with_loads_replaced, with_the_rest
from dax_model.problem.plant import TOLERANCE, Load, Pin
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip, by_trip


def loads_on(
    catalogue: Catalogue, chosen: np.ndarray, previous: Sequence[Trip]
) -> tuple[Problem, list[list[Load]]]:
    """The problem as these trips cut its orders, and each trip's loads in the order of its stops.

    A piece is one of its order's loads if one has its quantity: best one that was on such a trip before.
    """
    problem, demand = catalogue.problem, catalogue.demand
    routes = [[piece for piece in listed if piece != NONE] for listed in chosen["pieces"].tolist()]
    company = {
        trip.load.key: {each.load.order_id for each in own} for own in by_trip(previous) for trip in own
    }
    places = defaultdict(list)
    for number, route in enumerate(routes):
        for place, piece in enumerate(route):
            places[int(demand.lot_of[piece])].append((number, place))
    loads, old, new = (
        [[demand.pieces[piece] for piece in route] for route in routes],
        list[Load](),
        list[Load](),
    )
    orders = [{load.order_id for load in own} for own in loads]
    for lot, own in places.items():
        unused, going, without = list(demand.lots[lot]), [], []
        for number, place in sorted(
            own, key=lambda at: not any(company.get(a.key) == orders[at[0]] for a in demand.lots[lot])
        ):
            quantity = loads[number][place].quantity or 0
            if same := [load for load in unused if abs((load.quantity or 0) - quantity) <= TOLERANCE]:
                loads[number][place] = max(
                    same, key=lambda load: (company.get(load.key) == orders[number], load.key in company)
                )
                unused.remove(loads[number][place])
                going.append(loads[number][place])
            else:
                without.append((number, place))
        if without:
            for (number, place), load_no in zip(
                without, unused_numbers(problem, demand.lots[lot], list(going)), strict=False
            ):
                loads[number][place] = replace(loads[number][place], load_no=load_no)
                going.append(loads[number][place])
            old += demand.lots[lot]
            new += with_the_rest(problem, demand.lots[lot], going, catalogue.settings) or going
    return with_loads_replaced(problem, old, new) if old else problem, loads


def with_blocks(
    problem: Problem, trips: Sequence[Sequence[Load]], settings: Settings, *, only_these: bool
) -> Problem:
    """The problem in which the loads of each of these trips are one block."""
    loads, pins, can_wait = dict(problem.load_by_key), dict(problem.pin_by_key), set(problem.can_wait)
    if only_these:
        loads = {load.key: load for own in trips for load in own}
        pins = {key: pin for key, pin in pins.items() if key in loads}
    per_customer = defaultdict(list)
    for load in problem.loads:
        per_customer[load.customer_id].append(load)
    for own in trips:
        if len(own) == 1 or (stops := stops_of(problem, own, settings)) is None:
            continue
        main = max(
            range(len(own)), key=lambda at: _wait_for_a_bay(problem, own, per_customer[own[at].customer_id])
        )
        block = block_of(problem, own, stops, settings, main)
        pinned = [pins.pop(load.key) for load in own if load.key in pins]
        for load in own:
            del loads[load.key]
        loads[block.key] = block
        if pinned:
            choices = (
                [getattr(pin, name) for pin in pinned] for name in ("driver_id", "line_id", "load_start")
            )
            pins[block.key] = Pin(
                *block.key, *(next((a for a in given if a is not None), None) for given in choices)
            )
        if not can_wait.issuperset(load.key for load in own):
            can_wait.discard(block.key)
    return replace(
        problem,
        loads=tuple(loads.values()),
        pins=tuple(pins.values()),
        can_wait=frozenset(can_wait.intersection(loads)),
        divisible=frozenset(),
    )


def places_of(blocks: Problem, trips: Iterable[Trip]) -> list[Trip]:
    """For each of the problem's loads and blocks, the place of the largest of its loads among these trips."""
    by_key, places = {trip.load.key: trip for trip in trips}, []
    for load in blocks.loads:
        if own := [by_key[part.key] for part in load.parts if part.key in by_key]:
            largest = max(own, key=lambda trip: trip.load.quantity or 0)
            places.append(replace(largest, load=load, stop=None))
    return places


def _wait_for_a_bay(problem: Problem, on_the_trip: Sequence[Load], of_customer: Sequence[Load]) -> float:
    """By how many the other trucks that may come to a customer, and this one, exceed its bays."""
    customer = problem.customer_of(of_customer[0])
    if customer.unload_bays is None:
        return -np.inf
    others = len(of_customer) - sum(load.customer_id == customer.customer_id for load in on_the_trip)
    return others + len(customer.bays_taken) + 1 - customer.unload_bays
