"""Building trips again when some have found no driver.

The model knows a group's hours only as a sum, and nothing of lines, bays and cleanouts. So such trips are
first parted. Where hours are short, the model is then given fewer. At last the trips of a few shifts at a
time are built again, with the loads that are left out, for each shift's own hours.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress, groupby

import numpy as np

from dax_model.building.arrays import NONE
from dax_model.building.builder import Builder, Built
from dax_model.building.catalogue import Catalogue
from dax_model.building.demand import Demand
from dax_model.building.plans import Plan
from dax_model.instance.availability import earliest_start, latest_start
from dax_model.problem.clock import FOREVER
from dax_model.problem.plant import Load, Shift
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip, by_trip, in_order, one_per_trip

SHORT_OF_HOURS = 0.93
"""Hours are short where the built trips take this share of them."""

FEWEST_SHIFTS, MOST_SHIFTS, MOST_LEFT_OUT = 2, 3, 30
BARRED_FOR_ROUNDS = 3


def parted(plan: Plan) -> Built | None:
    """Each trip that found no driver is parted into its stops, or with one stop into its loads."""
    parts = []
    for loads in plan.unscheduled:
        stops = [list(own) for _, own in groupby(loads, lambda load: load.customer_id)]
        parts += stops if len(stops) > 1 else [[load] for load in loads]
    if len(parts) == len(plan.unscheduled):
        return None
    return plan.built._replace(trips=[*compress(plan.built.trips, plan.found_a_driver), *parts])


class FewerHours:
    """A search by halving for the most hours with which all trips find a driver."""

    def __init__(self, builder: Builder, previous: Sequence[Trip]) -> None:
        self._builder, self._previous = builder, previous
        self._too_many = builder.catalogue.slots

    def build(self, latest: Plan, until: float) -> Built | None:
        """`latest` has the trips that it built last. None if other hours would not help."""
        catalogue, trips = self._builder.catalogue, self._builder.choice.trips
        found = np.array(latest.found_a_driver, dtype=bool)
        inside = catalogue.slots_inside(trips, np.arange(len(catalogue.slots)))
        taken, lost = inside.sum(axis=1), inside[:, ~found].sum(axis=1)
        if found.all():
            slots = (catalogue.slots + self._too_many) // 2
        else:
            is_short = (lost > 0) & (taken >= SHORT_OF_HOURS * catalogue.slots)
            slots, self._too_many = np.where(is_short, taken - lost // 2, catalogue.slots), catalogue.slots
        if (np.abs(slots - catalogue.slots) <= 2e-3 * catalogue.slots).all():
            return None
        start = np.concatenate([trips[found], trips[~found]])
        self._builder = Builder(catalogue.with_slots(slots), self._previous, start)
        return self._builder.build(until)


class FewShifts:
    """A trip that has found no driver is not built again for a few rounds.

    It may also be a scheduled trip that is in the way, so every other round bars one of those too.
    """

    def __init__(self, previous: Sequence[Trip], settings: Settings) -> None:
        self._previous, self._settings, self._random = (
            previous,
            settings,
            np.random.default_rng(settings.seed),
        )
        self._barred: deque[list[list[Load]]] = deque(maxlen=BARRED_FOR_ROUNDS)

    def build(self, best: Plan, latest: Plan, until: float) -> Built | None:
        """The best plan's trips, some of them built again. None if nothing changes."""
        problem, settings = best.built.problem, self._settings
        self._barred.append(
            [own for own in latest.unscheduled if len(own) > 1 or self._random.random() < 0.5]
        )
        shifts = _some_shifts(best, self._random)
        staying = [
            trip for trip in best.trips if problem.shift_at(trip.driver_id, trip.load_start) not in shifts
        ]
        part = replace(problem, fixed=(*problem.fixed, *staying))
        demand = Demand(part, settings, but_not=self._passed_over(best))
        if (catalogue := Catalogue.of(part, demand, settings, only=shifts)) is None:
            return None
        barred = [loads for of_a_round in self._barred for loads in of_a_round]
        freed = in_order(set(best.trips).difference(staying))
        if (shared := [own for own in by_trip(freed) if len(own) > 1]) and self._random.random() < 0.5:
            barred.append([trip.load for trip in shared[self._random.integers(len(shared))]])
        start = _listed(catalogue, freed)
        new = Builder(catalogue, self._previous, start, barred).build(until)
        trips = [*([trip.load for trip in own] for own in by_trip(staying)), *new.trips]
        if set(map(frozenset, trips)) == {frozenset(a.load for a in own) for own in by_trip(best.trips)}:
            return None
        return Built(replace(new.problem, fixed=problem.fixed), trips)

    def _passed_over(self, best: Plan) -> set[Load]:
        """Of many loads that are left out, a round takes a few: those that found no driver first."""
        going = {trip.load for trip in best.trips}
        tried = {load for loads in best.unscheduled for load in loads}
        left_out = [load for load in best.built.problem.loads if load not in going]
        turns = self._random.random(len(left_out)) - [load in tried or load.is_urgent for load in left_out]
        return {left_out[at] for at in np.argsort(turns)[MOST_LEFT_OUT:]}


def _listed(catalogue: Catalogue, trips: Sequence[Trip]) -> np.ndarray:
    """These trips, each in the group of its shift."""
    group_of = {}
    for own in by_trip(trips):
        for pieces in catalogue.demand.pieces_on([[trip.load for trip in own]]):
            group_of[tuple(pieces)] = catalogue.supply.group_at(own[0].driver_id, own[0].load_start)
    listed = catalogue.finder.listed(list(group_of))
    routes = (tuple(piece for piece in pieces if piece != NONE) for pieces in listed["pieces"].tolist())
    return listed[listed["group"] == [group_of[route] for route in routes]]


def _some_shifts(best: Plan, random: np.random.Generator) -> set[Shift]:
    """Mostly shifts around the time of a load that found no driver, or of a trip with a haulier or overtime.

    A shift is the likelier the more idle time or overtime it has.
    """
    problem = best.built.problem
    spare_min = {shift: shift.end - shift.start for shift in problem.shifts}
    times = [
        (earliest_start(load, -FOREVER), latest_start(load) + load.trip_min)
        for own in best.unscheduled
        for load in own
    ]
    for trip in one_per_trip(problem.with_fixed(best.trips)):
        if shift := problem.shift_at(trip.driver_id, trip.load_start):
            spare_min[shift] -= trip.trip_min
            if not best.unscheduled and (shift.hired or trip.return_time > shift.end):
                times.append((trip.load_start, trip.return_time))
    chances = np.abs(list(spare_min.values())) + 30.0
    if times:
        start, end = times[random.integers(len(times))]
        chances *= [1 if shift.start < end and start < shift.end else 0.02 for shift in problem.shifts]
    count = min(int(random.integers(FEWEST_SHIFTS, MOST_SHIFTS + 1)), len(chances))
    return {
        problem.shifts[at]
        for at in random.choice(len(chances), count, replace=False, p=chances / chances.sum())
    }
