"""A trip that is planned, and one that has gone."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from dax_model.problem.clock import Minute
from dax_model.problem.plant import Load


@dataclass(frozen=True, slots=True)
class Trip:
    """A load on its way. Without a `truck_id` it goes in the truck of its shift, if that has one."""

    load: Load
    driver_id: str
    line_id: str
    load_start: Minute
    truck_id: str | None = field(default=None, kw_only=True)

    @property
    def load_end(self) -> Minute:
        return self.load_start + self.load.loading_min

    @property
    def line_free(self) -> Minute:
        """When the line is free again. Even a load with no loading time holds it for a minute."""
        return max(self.load_end, self.load_start + 1)

    @property
    def arrival(self) -> Minute:
        return self.load_start + self.load.outbound_min

    @property
    def unload_end(self) -> Minute:
        return self.arrival + self.load.unloading_min

    @property
    def return_time(self) -> Minute:
        return self.load_start + self.load.trip_min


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


def delivers(trip: Trip) -> bool:
    """Whether the load needs no other trip."""
    return not isinstance(trip, PastTrip) or trip.final


def in_order(trips: Iterable[Trip]) -> tuple[Trip, ...]:
    return tuple(
        sorted(trips, key=lambda trip: (trip.load_start, trip.line_id, trip.driver_id, trip.load.key))
    )
