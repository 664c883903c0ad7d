"""Holding some trips against the rules, together with the trips around them."""

from collections.abc import Collection, Iterable

from dax_model.checker import Violation, check
from dax_model.problem.plant import Problem
from dax_model.problem.schedule import Trip
from dax_model.problem.settings import Settings


def broken_rules(
    plant: Problem, others: Iterable[Trip], judged: Collection[Trip], settings: Settings
) -> list[Violation]:
    """The rules that the judged trips break, alone or with others."""
    if not judged:
        return []
    own = set(judged)
    found = check(plant, [*_near(others, own), *own], settings)
    return [violation for violation in found if not own.isdisjoint(violation.trips)]


def broken_since_planning(
    plant: Problem, others: Iterable[Trip], stored: Collection[Trip], settings: Settings
) -> list[Violation]:
    """The same for stored trips, which may have been planned on another grid."""
    return [each for each in broken_rules(plant, others, stored, settings) if each.rule != "grid"]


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


def _near(others: Iterable[Trip], judged: set[Trip]) -> list[Trip]:
    """Leave out the earlier trips that are back before the first judged one, and not last on their line."""
    first_start = min(trip.load_start for trip in judged)
    keys = {trip.load.key for trip in judged}
    in_time = sorted(others, key=lambda trip: trip.load_start)
    last_start = {trip.line_id: trip.load_start for trip in in_time if trip.load_start < first_start}
    return [
        trip
        for trip in in_time
        if max(trip.return_time, trip.line_free) > first_start
        or trip.load_start == last_start[trip.line_id]
        or trip.load.key in keys
    ]
