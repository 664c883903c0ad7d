"""Holding some trips against the rules, together with the trips around them."""

from collections.abc import Collection, Iterable

from dax_model.checker import Violation, check, natural_follows_regular
from dax_model.horizon import earliest_start
from dax_model.problem.plant import Problem
from dax_model.problem.schedule import Trip, in_order
from dax_model.problem.settings import Settings
from flows.history.trips import News


def violations(plant: Problem, trips: Collection[Trip], settings: Settings) -> list[Violation]:
    """What the checker finds. News counts for the natural rule alone."""
    real = [trip for trip in trips if not isinstance(trip, News)]
    found = check(plant, real, settings)
    if len(real) == len(trips):
        return found
    natural = natural_follows_regular(plant, in_order(trips), settings)
    return [*(each for each in found if each.rule != "natural"), *natural]


def broken_rules(
    plant: Problem, others: Iterable[Trip], judged: Collection[Trip], settings: Settings
) -> list[Violation]:
    """The rules that the judged trips break, alone or with others."""
    if not judged:
        return []
    own = set(judged)
    found = violations(plant, [*_near(plant, others, own), *own], settings)
    return [violation for violation in found if not own.isdisjoint(violation.trips)]


def broken_since_planning(
    plant: Problem, others: Iterable[Trip], stored: Collection[Trip], settings: Settings
) -> list[Violation]:
    """The same for stored trips, which may have been planned on another grid."""
    return [each for each in broken_rules(plant, others, stored, settings) if each.rule != "grid"]


def cannot_go(plant: Problem, trip: Trip) -> bool:
    """Whether the trip has lost its order or its driver, its order is put off, or its line is closed."""
    periods = (period for line in plant.lines if line.line_id == trip.line_id for period in line.periods)
    return (
        trip.load.key not in plant.load_by_key
        or earliest_start(trip.load, trip.load_start) >= trip.return_time
        or plant.shift_at(trip.driver_id, trip.load_start) is None
        or any(each.start <= trip.load_start < each.end and not each.capacity for each in periods)
    )


def left_uncleaned(
    plant: Problem, others: Collection[Trip], stored: Collection[Trip], settings: Settings
) -> list[Violation]:
    """The natural loads that are safe only because of a stored trip that cannot go."""

    def exposed(trips: Collection[Trip]) -> list[Violation]:
        return [each for each in broken_rules(plant, others, trips, settings) if each.rule == "natural"]

    going = [trip for trip in stored if not cannot_go(plant, trip)]
    if len(going) == len(stored):
        return []
    unsafe_anyway = {each.trips[-1] for each in exposed(stored)}
    return [each for each in exposed(going) if each.trips[-1] not in unsafe_anyway]


def without_broken(
    plant: Problem,
    others: Collection[Trip],
    trips: Collection[Trip],
    settings: Settings,
    rule: str | None = None,
) -> list[Trip]:
    """Those of `trips` that can stay beside the others. With `rule`, no other rule counts.

    Of the trips in a conflict the last gives way. That may expose a natural load, so the check is repeated.
    """
    kept = set(trips)
    while broken := [
        each for each in broken_since_planning(plant, others, kept, settings) if rule in (None, each.rule)
    ]:
        dropped: set[Trip] = set()
        for violation in broken:
            if dropped.isdisjoint(violation.trips):
                dropped.add(next(trip for trip in reversed(violation.trips) if trip in kept))
        kept -= dropped
    return [trip for trip in trips if trip in kept]


def _near(plant: Problem, others: Iterable[Trip], judged: set[Trip]) -> list[Trip]:
    """Leave out the trips from before the shifts of the judged ones, but for each line's and truck's last."""
    first_start = min(trip.load_start for trip in judged)
    since = min([first_start, *(shift.start for shift in plant.shifts if shift.end > first_start)])
    keys = {trip.load.key for trip in judged}
    in_time = sorted(others, key=lambda trip: trip.load_start)
    earlier = [trip for trip in in_time if trip.load_start < since]
    last_on_line = {trip.line_id: trip.load_start for trip in earlier}
    last_in_truck = {trip.truck_id: trip.load_start for trip in earlier}
    return [
        trip
        for trip in in_time
        if max(trip.return_time, trip.line_free) > since
        or trip.load_start in (last_on_line[trip.line_id], last_in_truck[trip.truck_id])
        or trip.load.key in keys
    ]
