"""Building trips again for the loads that found no driver, and telling whether that has helped."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dax_model.building.builder import Builder, Built, keep_bonus
from dax_model.building.demand import Demand
from dax_model.instance.free_time import without_absences, without_the_time_of
from dax_model.problem.costs import counted_amount, total_cost
from dax_model.problem.plant import Load, Shift, Urgency
from dax_model.problem.problem import Problem
from dax_model.problem.schedule import busy_min
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip, by_trip

FEWEST_SHIFTS, MOST_SHIFTS = 2, 5
"""Whose trips are built again at a time."""


class Worth(NamedTuple):
    """How plans with different trips are ranked. `value` is minus their cost or their minutes."""

    pins: int
    urgent: float
    rush_starts: int
    last_chances: float
    amount: float
    value: float


def worth_of(problem: Problem, trips: Sequence[Trip], previous: Sequence[Trip], settings: Settings) -> Worth:
    """An urgent order may be cut in several ways, so it counts by the share of it that goes."""
    loads, ordered = [trip.load for trip in trips], dict[str, list[float]]()
    for load in problem.loads:
        ordered.setdefault(load.order_id, []).append(counted_amount(load, settings))
    before = {frozenset(trip.load.key for trip in own) for own in by_trip(previous)}
    kept = sum(frozenset(trip.load.key for trip in own) in before for own in by_trip(trips))
    spent = total_cost(problem, trips, settings) if settings.goal == "cost" else busy_min(trips)
    urgent = (counted_amount(a, settings) / (sum(ordered[a.order_id]) or 1) for a in loads if a.is_urgent)
    return Worth(
        pins=sum(load.key in problem.pin_by_key for load in loads),
        urgent=round(sum(urgent), 6),
        rush_starts=-sum(
            {a.load.order_id: a.load_start for a in trips if a.load.urgency == Urgency.RUSH}.values()
        ),
        last_chances=round(
            sum(counted_amount(a, settings) for a in loads if a.key not in problem.can_wait), 6
        ),
        amount=round(sum(counted_amount(load, settings) for load in loads), 6),
        value=round(kept * keep_bonus(settings) - spent, 6),
    )


def rebuilt(
    problem: Problem,
    trips: Sequence[Trip],
    previous: Sequence[Trip],
    barred: Sequence[Sequence[Load]],
    settings: Settings,
    random: np.random.Generator,
    until: float,
) -> Built | None:
    """The plan's trips, in which those of a few shifts are built again with the loads that it leaves out.

    Each of these shifts is a group by itself, so the new trips fit its own hours. None if nothing changes.
    """
    shifts = _some_shifts(problem, trips, settings, random)
    staying = [trip for trip in trips if problem.shift_at(trip.driver_id, trip.load_start) not in shifts]
    part = replace(problem, fixed=(*problem.fixed, *staying))
    free = without_the_time_of(
        part.fixed, without_absences(replace(part, shifts=tuple(shifts)), settings), settings
    )
    if not free.shifts or not (demand := Demand(part, settings)).pieces:
        return None
    new = Builder(part, demand, free, settings, previous, barred).build(until)
    all_trips = [*([trip.load for trip in own] for own in by_trip(staying)), *new.trips]
    if {frozenset(loads) for loads in all_trips} == {
        frozenset(a.load for a in own) for own in by_trip(trips)
    }:
        return None
    return Built(replace(new.problem, fixed=problem.fixed), all_trips)


def _some_shifts(
    problem: Problem, trips: Sequence[Trip], settings: Settings, random: np.random.Generator
) -> set[Shift]:
    """A shift is the likelier the more idle time it has, or the more it pays for overtime or a haulier."""
    minutes = {shift: shift.end - shift.start for shift in problem.shifts}
    for first, *_ in by_trip(problem.with_fixed(trips)):
        if shift := problem.shift_at(first.driver_id, first.load_start):
            minutes[shift] -= first.trip_min
    chances = np.abs(list(minutes.values())) + 30.0
    count = min(int(random.integers(FEWEST_SHIFTS, MOST_SHIFTS + 1)), len(chances))
    return {
        problem.shifts[at]
        for at in random.choice(len(chances), count, replace=False, p=chances / chances.sum())
    }
