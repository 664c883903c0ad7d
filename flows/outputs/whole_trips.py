"""The stored plan's rows, one for each load, put together as trips with their stops."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from dax_model.problem.clock import Minute
from dax_model.problem.plant import Period, TruckSize
from flows.outputs.compartments import compartments_of
from flows.outputs.quantities import how_full
from flows.outputs.rows import Pause, TripRow

_STATES_BY_WEIGHT = ("on_the_road", "delivered", "assumed", "planned", "refused", "not_started")


class Visit(NamedTuple):
    """A stop of a trip, with the loads for its customer."""

    number: int
    loads: tuple[TripRow, ...]

    @property
    def arrival(self) -> Minute:
        return min(load.arrival for load in self.loads)

    @property
    def unload_end(self) -> Minute:
        return max(load.unload_end for load in self.loads)

    @property
    def gate(self) -> tuple[Minute | None, Minute | None]:
        """The time that suits all its loads. Either end may be open."""
        opens = (load.gate_open for load in self.loads if load.gate_open is not None)
        closes = (load.gate_close for load in self.loads if load.gate_close is not None)
        return max(opens, default=None), min(closes, default=None)


@dataclass(frozen=True, eq=False)
class WholeTrip:
    """`loads` are in the order of their stops. The `first` has the trip's driver, truck, line and start."""

    loads: tuple[TripRow, ...]
    size: TruckSize

    @property
    def first(self) -> TripRow:
        return self.loads[0]

    @property
    def name(self) -> str:
        return self.first.name

    @property
    def is_shared(self) -> bool:
        return len(self.loads) > 1

    @cached_property
    def stops(self) -> list[Visit]:
        visits = groupby(self.loads, lambda load: load.customer_id)
        return [Visit(number, tuple(own)) for number, (_, own) in enumerate(visits, 1)]

    @property
    def load_start(self) -> Minute:
        return self.first.load_start

    @cached_property
    def load_end(self) -> Minute:
        return min(max(load.load_end for load in self.loads), max(self.first.arrival, self.first.load_end))

    @cached_property
    def return_time(self) -> Minute:
        return max(load.return_time for load in self.loads)

    @property
    def busy_min(self) -> int:
        """A trip that has no load in `schedule` has none."""
        return max((load.trip_min for load in self.loads if load.in_schedule), default=0)

    @property
    def load_type(self) -> str:
        """Where a correction has left several types on the truck, the one that asks for the most care."""
        types = {load.load_type for load in self.loads}
        return next(name for name in ("medical", "natural", "regular") if name in types)

    @property
    def state(self) -> str:
        """It is on the road while any of its loads is, and refused only if all of them were."""
        return min((load.state for load in self.loads), key=_STATES_BY_WEIGHT.index)

    @property
    def in_schedule(self) -> bool:
        return any(load.in_schedule for load in self.loads)

    @property
    def planned_overtime_min(self) -> int:
        return max(load.planned_overtime_min for load in self.loads)

    @property
    def flush(self) -> Pause | None:
        return next(filter(None, (load.flush for load in self.loads)), None)

    @property
    def cleanout(self) -> Pause | None:
        return next(filter(None, (load.cleanout for load in self.loads)), None)

    @property
    def quantity(self) -> float | None:
        """All that it sets out with, if any load states a quantity."""
        stated = [load.quantity for load in self.loads if load.quantity is not None]
        return sum(stated) if stated else None

    @cached_property
    def compartments(self) -> dict[TripRow, range]:
        """They follow the stops as planned, so a load keeps its numbers if the driver goes another way."""
        loads = sorted(self.loads, key=lambda load: load.planned_arrival or load.arrival)
        return dict(zip(loads, compartments_of(self.size, [load.quantity for load in loads]), strict=True))

    @cached_property
    def as_planned(self) -> list["PlannedAs"]:
        """The planned trips that its reports have replaced."""
        planned = (load for load in self.loads if load.planned_start is not None)
        return list(dict.fromkeys(PlannedAs.of(load, self.name) for load in planned))


class PlannedAs(NamedTuple):
    """A trip that was planned, and the name of the trip that went in its place."""

    driver_id: str | None
    line_id: str | None
    loading: Period
    whole: Period
    went_as: str

    @classmethod
    def of(cls, first: TripRow, went_as: str) -> "PlannedAs":
        start = first.planned_start or 0
        loading = Period(start, start + first.loading_min)
        whole = Period(start, first.planned_return or start)
        return cls(first.planned_driver_id, first.planned_line_id, loading, whole, went_as)


def whole_trips(loads: Iterable[TripRow], size_of: Callable[[str | None], TruckSize]) -> list[WholeTrip]:
    """The trips keep the order of their first rows. Loads that did not start have no `trip_id`."""
    groups: dict[Hashable, list[TripRow]] = {}
    for load in loads:
        groups.setdefault((load.load_start, load.driver_id, load.trip_id or load.line_id), []).append(load)
    return [WholeTrip(tuple(sorted(own, key=_in_turn)), size_of(own[0].truck_id)) for own in groups.values()]


def _in_turn(load: TripRow) -> tuple[object, ...]:
    return load.stop_no or 1, load.arrival, load.name != load.trip_id, load.order_id, load.load_no


class Carried(NamedTuple):
    """What some trips deliver, and how full their trucks set out."""

    trips: int
    quantity: float
    full: float | None


def carried_by(trips: Iterable[WholeTrip]) -> Carried | None:
    """None if none of their loads states a quantity."""
    going = [trip for trip in trips if trip.in_schedule]
    if all(trip.quantity is None for trip in going):
        return None
    quantity = sum(load.quantity or 0 for trip in going for load in trip.loads if load.in_schedule)
    full = how_full((trip.size, [load.quantity for load in trip.loads]) for trip in going)
    return Carried(len(going), quantity, full)
