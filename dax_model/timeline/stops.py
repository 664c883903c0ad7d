"""The stops of a trip whose loads are no longer those that it was planned with."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from dax_model.checker.violation import grouped
from dax_model.problem.legs import leg_min
from dax_model.problem.plant import Load
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Stop, Trip


class Visit(NamedTuple):
    """The loads for one customer, and the minutes of the drive from the plant or the customer before."""

    loads: list[Load]
    drive_min: int

    @property
    def unloading_min(self) -> int:
        return max(load.unloading_min for load in self.loads)

    @property
    def home_min(self) -> int:
        return max(load.drive_min for load in self.loads)


def visits_of(plant: Problem, loads: Sequence[Load], settings: Settings) -> Iterator[Visit]:
    """The customers in the order of these loads. A drive that is not known is taken to pass the plant."""
    before: Visit | None = None
    for customer_id, own in grouped(loads, lambda load: load.customer_id).items():
        visit = Visit(own, max(load.drive_min for load in own))
        if before:
            known = leg_min(plant, before.loads[0].customer_id, customer_id, settings)
            visit = Visit(own, before.home_min + visit.home_min if known is None else known)
        yield (before := visit)


def stops_for(visits: Sequence[Visit], trip_id: str) -> list[Stop]:
    """The stop of each visit, by the stated durations."""
    time = loading_min = max(load.loading_min for visit in visits for load in visit.loads)
    arrivals = []
    for visit in visits:
        arrivals.append(time + visit.drive_min)
        time += visit.drive_min + visit.unloading_min
    return [
        Stop(trip_id, number, loading_min, arrival, visit.unloading_min, time + visits[-1].home_min)
        for number, (visit, arrival) in enumerate(zip(visits, arrivals, strict=True), 1)
    ]


def retimed(plant: Problem, own: Sequence[Trip], settings: Settings) -> list[Trip]:
    """The loads of one planned trip, with the same start and order, and the stops that they now give."""
    if len(own) == 1:
        return [replace(own[0], stop=None) if own[0].stop else own[0]]
    visits = list(visits_of(plant, [trip.load for trip in own], settings))
    stops = stops_for(visits, own[0].load.name)
    stop_of = {load.key: stop for visit, stop in zip(visits, stops, strict=True) for load in visit.loads}
    return [replace(trip, stop=stop_of[trip.load.key]) for trip in own]
