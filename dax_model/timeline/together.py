"""Which reported loads went on one trip."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence

from dax_model.problem.clock import DAY_MIN, Minute
from dax_model.problem.settings import Settings
from dax_model.timeline.departure import Departure
from dax_model.timeline.quantities import Quantities

SAME_TIME_MIN = 15
"""Times that the tickets of one trip give for one event may differ by this much."""


def as_trips(
    departures: Sequence[Departure], quantities: Quantities, settings: Settings
) -> list[list[Departure]]:
    """Loads went together if nothing that is reported of them disagrees, and they were planned together.

    Under `combine_loads`, so did loads that one truck can have taken, and that cannot have been two trips.
    """
    if not settings.combine_loads and not any(each.planned_on for each in departures):
        return [[each] for each in departures]
    trips: list[list[Departure]] = []
    of_mark: dict[Hashable, list[list[Departure]]] = defaultdict(list)
    for one in sorted(departures, key=lambda each: (each.told.load_start is None, each.start)):
        near = (
            trip
            for mark in _marks(one, (0, -1, 1))
            for trip in reversed(of_mark.get(mark, ()))
            if _loaded_as_planned(trip, one)
            or (settings.combine_loads and _cannot_be_two(trip, one) and quantities.can_carry([*trip, one]))
            if _nothing_disagrees(trip, one)
        )
        if (own := next(near, None)) is None:
            trips.append(own := [])
        own.append(one)
        for mark in _marks(one, (0,)):
            if not any(trip is own for trip in of_mark[mark]):
                of_mark[mark].append(own)
    return trips


def _marks(one: Departure, days: Sequence[int]) -> Iterator[Hashable]:
    """What the load may have in common with another of its trip: the plan, the driver or the truck."""
    if one.planned_on:
        yield one.planned_on
    for noun, name in (("driver", one.driver_id), ("truck", one.truck_id)):
        yield from ((noun, name, one.start // DAY_MIN + day) for day in days if name is not None)


def _nothing_disagrees(trip: Sequence[Departure], one: Departure) -> bool:
    reports = [each.report for each in (*trip, one) if each.report]
    starts, loaded, at_stops, returns = (
        [time for each in reports for time in list(each.times)[stages] if time is not None]
        for stages in (slice(0, 1), slice(1, 2), slice(2, 4), slice(4, 5))
    )
    at_the_plant, away = [*starts, *loaded], [*at_stops, *returns]
    return (
        all(each.load.key != one.load.key for each in trip)
        and len({each.driver_id for each in reports} - {None}) <= 1
        and len({each.truck_id for each in reports} - {None}) <= 1
        and (not starts or min(starts) == min(at_the_plant))
        and (not away or not at_the_plant or max(at_the_plant) <= min(away))
        and (len(set(starts)) < 2 or max(starts) not in returns)
        and (not returns or max(away) == max(returns) <= min(returns) + SAME_TIME_MIN)
    )


def _loaded_as_planned(trip: Sequence[Departure], one: Departure) -> bool:
    if one.planned_on is None or all(each.planned_on != one.planned_on for each in trip):
        return False
    start = one.told.load_start
    return start is None or start <= _loading_ends(trip) or start < max(each.soonest_back for each in trip)


def _cannot_be_two(trip: Sequence[Departure], one: Departure) -> bool:
    """They loaded one directly after the other. With no start to go by, they have another time in common."""
    if one.truck_id is None and all(each.driver_id != one.driver_id for each in trip):
        return False
    if (start := one.told.load_start) is not None:
        return any(start < each.soonest_back for each in trip) and start <= _loading_ends(trip)
    pairs = (pair for each in trip for pair in zip(each.told[1:5], one.told[1:5], strict=True))
    return any(own and other and abs(own - other) <= SAME_TIME_MIN for own, other in pairs)


def _loading_ends(trip: Sequence[Departure]) -> Minute:
    return max(each.attempt.loaded for each in trip) + SAME_TIME_MIN
