"""A broken rule, and the ways of grouping and naming trips that the rules share."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

from dax_model.problem.clock import Minute, show
from dax_model.problem.problem import Problem
from dax_model.problem.schedule import truck_of
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip

Key = TypeVar("Key", bound=Hashable)
Item = TypeVar("Item")


@dataclass(frozen=True)
class Violation:
    """A broken rule, with the trips concerned. The last of them is the one that completes the fault.

    `rule` is one of once, driver, shift, absent, gate, line, natural, bays, skills, banned, load_type, truck,
    haulier, break, capacity, largest_truck, shared, grid, ready and pin.
    """

    rule: str
    message: str
    trips: tuple[Trip, ...]


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups


def by_truck(problem: Problem, trips: Iterable[Trip]) -> dict[str, list[Trip]]:
    groups = grouped(trips, lambda trip: truck_of(problem, trip))
    return {truck_id: own for truck_id, own in groups.items() if truck_id is not None}


def overlaps(trips: Sequence[Trip]) -> Iterator[tuple[Trip, Trip]]:
    """Each trip that starts before an earlier one is back, after that earlier one."""
    away = trips[0]
    for trip in trips[1:]:
        if trip.load_start < away.return_time:
            yield away, trip
        away = max(away, trip, key=lambda either: either.return_time)


def together(
    stays: list[tuple[Minute, Minute, Trip]], also: list[Minute]
) -> Iterator[tuple[Minute, tuple[Trip, ...]]]:
    """The trips that are present, if any, whenever one comes and at the moments in `also`."""
    coming = grouped(stays, lambda stay: stay[0])
    here: list[tuple[Minute, Minute, Trip]] = []
    for moment in sorted({*coming, *also}):
        here = [stay for stay in here + coming.get(moment, []) if stay[1] > moment]
        if here:
            yield moment, tuple(trip for _, _, trip in here)


def names(trips: Iterable[Trip]) -> str:
    return ", ".join(trip.load.name for trip in trips)


def span(start: Minute, end: Minute, settings: Settings) -> str:
    return f"from {show(start, settings.timezone)} to {show(end, settings.timezone)}"
