"""What is still uncertain about a trip, given what has been reported of it."""

from collections.abc import Iterable, Sequence
from itertools import groupby, pairwise

from dax_model.problem.clock import Minute
from dax_model.problem.plant import Return
from dax_model.problem.problem import Problem
from dax_model.problem.schedule import truck_of
from dax_model.problem.settings import Settings
from dax_model.problem.trips import PastTrip, Trip, by_trip, in_order
from dax_model.simulation.delays import Stage, deviation_min, spread_of, stages_between

_LATEST_DEVIATIONS = 4


def is_report(trip: Trip) -> bool:
    """A subclass of `Trip` has times of its own, which are reported or estimated."""
    return trip.is_reported if isinstance(trip, PastTrip) else type(trip) is not Trip


def in_stops(loads: Sequence[Trip]) -> list[list[Trip]]:
    """The loads of one trip by stop. A driver may have made the stops in another order than planned."""
    stops = [list(own) for _, own in groupby(loads, lambda trip: trip.stop_no)]
    if len(stops) > 1 and any(map(is_report, loads)):
        stops.sort(key=lambda own: min(trip.arrival for trip in own))
    return stops


def stages_of(
    problem: Problem, stops: Sequence[Sequence[Trip]], settings: Settings, now: Minute
) -> Sequence[Stage]:
    """The stages of one trip. Those of a report that have ended no longer vary."""
    spreads = tuple(spread_of(problem, own[0].load, settings) for own in stops)
    if not any(is_report(trip) for own in stops for trip in own):
        return stages_between(_stated_moments(stops), spreads)
    moments = _reported_moments(stops)
    return [
        Stage(end - start, 0) if end <= now else Stage(end - start, stage.spread, max(now - start, 0))
        for (start, end), stage in zip(pairwise(moments), stages_between(moments, spreads), strict=True)
    ]


def uncertain_returns(
    problem: Problem, trips: Iterable[Trip], at: Minute, settings: Settings
) -> tuple[Return, ...]:
    """The returns of the trips that start before `at` and might still be out then, in order."""
    returns = []
    for loads in by_trip(in_order(trip for trip in trips if trip.load_start < at)):
        back = max(trip.return_time for trip in loads)
        deviation = deviation_min(stages_of(problem, in_stops(loads), settings, at))
        if deviation and back + _LATEST_DEVIATIONS * deviation > at:
            returns.append(Return(loads[0].driver_id, truck_of(problem, loads[0]), back, deviation))
    return tuple(returns)


def _stated_moments(stops: Sequence[Sequence[Trip]]) -> tuple[int, ...]:
    stated = [own[0].stop or own[0].load for own in stops]
    stays = (at for one in stated for at in (one.outbound_min, one.outbound_min + one.unloading_min))
    return 0, stated[0].loading_min, *stays, stated[0].trip_min


def _reported_moments(stops: Sequence[Sequence[Trip]]) -> tuple[Minute, ...]:
    """An unloading ends when the truck is at its next stop, at the latest."""
    first, back = stops[0][0], max(trip.return_time for own in stops for trip in own)
    arrivals = [min(trip.arrival for trip in own) for own in stops]
    moments = [first.load_start, first.load_end]
    for own, (arrival, next_arrival) in zip(stops, pairwise([*arrivals, back]), strict=True):
        moments += arrival, min(max(trip.unload_end for trip in own), next_arrival)
    return *moments, back
