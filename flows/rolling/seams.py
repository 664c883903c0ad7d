"""Checking new trips together with the ones before them."""

from collections.abc import Sequence

from dax_model.checker import Violation, check
from dax_model.problem.plant import Problem
from dax_model.problem.schedule import Trip
from dax_model.problem.settings import Settings


def broken_rules(
    plant: Problem, earlier: Sequence[Trip], new: Sequence[Trip], settings: Settings
) -> list[Violation]:
    """The rules that the new trips break, alone or with earlier ones.

    Earlier trips are facts. They stand even if their order, shift or line has changed since, so a rule
    that only they break is no fault of the new ones.
    """
    if not new:
        return []
    first_start = min(trip.load_start for trip in new)
    keys = {trip.load.key for trip in new}
    last_start = {trip.line_id: trip.load_start for trip in sorted(earlier, key=lambda trip: trip.load_start)}
    near = [
        trip
        for trip in earlier
        if trip.return_time > first_start
        or trip.load_start == last_start[trip.line_id]
        or trip.load.key in keys
    ]
    judged = set(new)
    return [each for each in check(plant, [*near, *new], settings) if not judged.isdisjoint(each.trips)]
