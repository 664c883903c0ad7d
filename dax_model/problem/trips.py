"""A trip that is planned, and one that has gone."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from dax_model.problem.clock import Minute
from dax_model.problem.plant import Load


class Stop(NamedTuple):
    """A load's place on a shared trip, which is named after its first load.

    `loading_min` and `trip_min` are the trip's. The stop is reached `outbound_min` after the start of
    loading, and takes `unloading_min`.
    """

    trip_id: str
    stop_no: int
    loading_min: int
    outbound_min: int
    unloading_min: int
    trip_min: int


@dataclass(frozen=True, slots=True)
class Trip:
    """A load on its way. Without a `truck_id` it goes in the truck of its shift, if that has one.

    Loads that share a trip each have a `Trip` with a `stop`. They have the same `trip_id`, driver, line,
    start and return, and each has its own arrival.
    """

    load: Load
    driver_id: str
    line_id: str
    load_start: Minute
    truck_id: str | None = field(default=None, kw_only=True)
    stop: Stop | None = field(default=None, kw_only=True)

    @property
    def trip_id(self) -> str:
        return self.stop.trip_id if self.stop else self.load.name

    @property
    def stop_no(self) -> int:
        return self.stop.stop_no if self.stop else 1

    @property
    def trip_key(self) -> tuple[Minute, str, str]:
        """The same for all loads of one trip."""
        return self.load_start, self.driver_id, self.trip_id

    @property
    def trip_min(self) -> int:
        """The stated minutes of the whole trip."""
        return (self.stop or self.load).trip_min

    @property
    def load_end(self) -> Minute:
        return self.load_start + (self.stop or self.load).loading_min

    @property
    def line_free(self) -> Minute:
        """When the line is free again. Even a load with no loading time holds it for a minute."""
        return max(self.load_end, self.load_start + 1)

    @property
    def arrival(self) -> Minute:
        return self.load_start + (self.stop or self.load).outbound_min

    @property
    def unload_end(self) -> Minute:
        return self.arrival + (self.stop or self.load).unloading_min

    @property
    def return_time(self) -> Minute:
        return self.load_start + (self.stop or self.load).trip_min


@dataclass(frozen=True, slots=True, kw_only=True)
class PastTrip(Trip):
    """A trip that has gone. `times` has the end of loading, the arrival, the end of unloading and the return.

    They are reported, or else estimated. A trip is `final` unless its load was refused or went out again.
    One that is in doubt does not clean its line or its truck. `flush_min` and `cleanout_min` are those of the
    cleanings that its sheet ordered.
    """

    times: tuple[Minute, Minute, Minute, Minute]
    is_reported: bool = True
    final: bool = True
    cleans_line: bool = True
    cleans_truck: bool = True
    flush_min: int | None = None
    cleanout_min: int | None = None

    @property
    def load_end(self) -> Minute:
        return self.times[0]

    @property
    def arrival(self) -> Minute:
        return self.times[1]

    @property
    def unload_end(self) -> Minute:
        return self.times[2]

    @property
    def return_time(self) -> Minute:
        return self.times[3]


AnyTrip = TypeVar("AnyTrip", bound=Trip)


def by_trip(trips: Iterable[AnyTrip]) -> list[list[AnyTrip]]:
    """The loads of each trip in the order of their stops. The trips keep their order."""
    groups: dict[Hashable, list[AnyTrip]] = {}
    for number, trip in enumerate(trips):
        groups.setdefault(trip.trip_key if trip.stop else number, []).append(trip)
    return [sorted(own, key=_on_its_trip) if len(own) > 1 else own for own in groups.values()]


def one_per_trip(trips: Iterable[AnyTrip]) -> list[AnyTrip]:
    """The first load of each trip, for all that concerns a trip as a whole: its driver, truck and line."""
    trips = list(trips)
    return [own[0] for own in by_trip(trips)] if any(trip.stop for trip in trips) else trips


def one_per_stop(trips: Iterable[AnyTrip]) -> list[AnyTrip]:
    """The first load of each stop of each trip, for all that concerns a customer's bays."""
    firsts: dict[Hashable, AnyTrip] = {}
    for number, trip in enumerate(trips):
        firsts.setdefault((trip.trip_key, trip.stop_no) if trip.stop else number, trip)
    return list(firsts.values())


def _on_its_trip(trip: Trip) -> tuple[object, ...]:
    return trip.stop_no, trip.load.name != trip.trip_id, trip.load.key


def delivers(trip: Trip) -> bool:
    """Whether the load needs no other trip."""
    return not isinstance(trip, PastTrip) or trip.final


def in_order(trips: Iterable[Trip]) -> tuple[Trip, ...]:
    return tuple(
        sorted(
            trips,
            key=lambda trip: (trip.load_start, trip.line_id, trip.driver_id, trip.stop_no, trip.load.key),
        )
    )
