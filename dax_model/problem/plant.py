"""What there is to plan: loads, shifts, trucks, lines and customers, as plain frozen data."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from dax_model.problem.clock import Minute
from dax_model.problem.errors import InputError
from dax_model.problem.settings import MAX_SPREAD, Settings
from dax_model.problem.tags import as_list, as_tags

LoadKey: TypeAlias = tuple[str, int]

TOLERANCE = 1e-6
"""Quantities that differ by no more than this are the same."""


class LoadType(StrEnum):
    REGULAR = "regular"
    MEDICAL = "medical"
    NATURAL = "natural"


class Urgency(StrEnum):
    """A `must` load goes whenever a valid plan allows it. A `rush` load also goes as early as it can."""

    NORMAL = "normal"
    MUST = "must"
    RUSH = "rush"


class Period(NamedTuple):
    start: int
    end: int


@dataclass(frozen=True, slots=True)
class Load:
    """A piece of an order. It must arrive between `gate_open` and `gate_close`, both included.

    `needs` are tags that its driver and truck must have between them, besides those of its customer.
    Under the goal `cost` it may arrive `grace_min` after its window or its customer's gate hours close.
    """

    order_id: str
    customer_id: str
    load_type: LoadType
    loading_min: int
    drive_min: int
    unloading_min: int
    gate_open: Minute | None = None
    gate_close: Minute | None = None
    ready_at: Minute | None = None
    priority: float = 1.0
    load_no: int = 1
    urgency: Urgency = Urgency.NORMAL
    days_late: int = 0
    needs: tuple[str, ...] = ()
    grace_min: int = 0
    quantity: float | None = None

    def __post_init__(self) -> None:
        if self.load_type not in tuple(LoadType):
            raise InputError(f"Load {self.name} has the unknown type {self.load_type!r}.")
        object.__setattr__(self, "load_type", LoadType(self.load_type))
        if self.urgency not in tuple(Urgency):
            raise InputError(f"Load {self.name} has the unknown urgency {self.urgency!r}.")
        object.__setattr__(self, "urgency", Urgency(self.urgency))
        object.__setattr__(self, "needs", as_tags(self.needs))
        if min(self.loading_min, self.drive_min, self.unloading_min) < 0 or self.trip_min < 1:
            raise InputError(
                f"Load {self.name} needs durations of 0 or more, and a trip of a minute or more."
            )
        if not 0 <= self.priority < float("inf"):
            raise InputError(f"Load {self.name} needs a priority of 0 or more.")
        if self.grace_min < 0:
            raise InputError(f"Load {self.name} needs a grace_min of 0 or more.")
        if self.quantity is not None and not 0 <= self.quantity < float("inf"):
            raise InputError(f"Load {self.name} needs a quantity of 0 or more.")

    @property
    def key(self) -> LoadKey:
        return self.order_id, self.load_no

    @property
    def name(self) -> str:
        return f"{self.order_id}/{self.load_no}"

    @property
    def is_urgent(self) -> bool:
        return self.urgency != Urgency.NORMAL

    @property
    def trip_min(self) -> int:
        """The paper's tr = l + 2d + u (section 1)."""
        return self.loading_min + 2 * self.drive_min + self.unloading_min

    @property
    def outbound_min(self) -> int:
        """From the start of loading to the customer's gate."""
        return self.loading_min + self.drive_min

    @property
    def parts(self) -> tuple["Load", ...]:
        """The load itself. Where one load stands for a shared trip, these are the loads of that trip."""
        return (self,)

    @property
    def at_gates(self) -> tuple["Load", ...]:
        """The `parts`, each with the minutes after which it reaches its gate on this trip."""
        return (self,)

    def allowed_grace_min(self, settings: Settings | None) -> int:
        return self.grace_min if settings and settings.goal == "cost" else 0


@dataclass(frozen=True, slots=True)
class Shift:
    """A driver's time on duty, all of it in one truck if it has a `truck_id`.

    Two fields are for what is left of a shift that has begun. Its break starts within `break_starts`, in
    place of the window of the settings. The driver has been at the plant since `idle_since`, so a break or a
    cleanout may begin then, though no trip may start before `start`.

    Under the goal `cost`, a trip that starts before `end` may return `overtime_min` after it. A `hired` shift
    is a haulier's, and is paid only for its trips. A rate of None is that of the settings.
    """

    driver_id: str
    start: Minute
    end: Minute
    weight: float = 1.0
    truck_id: str | None = None
    skills: tuple[str, ...] = ()
    break_min: int = 0
    break_starts: Period | None = None
    idle_since: Minute | None = None
    overtime_min: int = 0
    hired: bool = False
    cost_per_hour: float | None = None
    cost_per_trip: float | None = None
    overtime_per_hour: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "skills", as_tags(self.skills))
        object.__setattr__(self, "break_min", self.break_min or 0)
        for name in ("break_min", "overtime_min", "cost_per_hour", "cost_per_trip", "overtime_per_hour"):
            _require_not_negative(getattr(self, name), f"A shift of driver {self.driver_id}", name)
        if self.end <= self.start:
            raise InputError(f"A shift of driver {self.driver_id} does not end after it starts.")
        if not 0 <= self.weight < float("inf"):
            raise InputError(f"A shift of driver {self.driver_id} needs a weight of 0 or more.")

    @property
    def paid_min(self) -> int:
        return 0 if self.hired else self.end - self.start

    @property
    def busy_weight(self) -> float:
        """The paper's f. Nothing is gained by keeping a haulier busy."""
        return 0.0 if self.hired else self.weight

    def latest_return(self, settings: Settings | None) -> Minute:
        return self.end + (self.overtime_min if settings and settings.goal == "cost" else 0)

    @property
    def idle_from(self) -> Minute:
        """The first minute that a break or a cleanout may use."""
        return self.start if self.idle_since is None else min(self.idle_since, self.start)

    def break_window(self, settings: Settings) -> Period | None:
        """The first and the last minute in which the break may start. None if it has none, or none fits."""
        if not self.break_min:
            return None
        first, last = self.break_starts or (self.start + round(60 * h) for h in settings.break_window_hours)
        first, last = max(first, self.idle_from), min(last, self.end - self.break_min)
        return Period(first, last) if first <= last else None


@dataclass(frozen=True, slots=True)
class Truck:
    """A truck. Without `cleanout_min` it is never cleaned out.

    `last_start` and `idle_since` are the start and the return of its last trip in an earlier horizon.
    Without a `capacity` it has the setting `truck_capacity`. Its `compartments` are of equal size.
    """

    truck_id: str
    last_load_type: LoadType | None = None
    skills: tuple[str, ...] = ()
    cleanout_min: int | None = None
    last_start: Minute | None = None
    idle_since: Minute | None = None
    capacity: float | None = None
    compartments: int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "skills", as_tags(self.skills))
        _require_not_negative(self.cleanout_min, f"Truck {self.truck_id}", "cleanout_min")
        _require_positive(self.capacity, f"Truck {self.truck_id}", "capacity")
        _require_positive(self.compartments, f"Truck {self.truck_id}", "number of compartments")


class TruckSize(NamedTuple):
    """A capacity that is not known is endless. A truck with 0 `compartments` takes any number of loads."""

    capacity: float
    compartments: int

    def compartments_for(self, quantity: float) -> int:
        """A load takes whole compartments, and at least one."""
        whole = math.ceil(quantity * self.compartments / self.capacity - TOLERANCE)
        return max(whole, 1) if self.compartments else 0

    def carries(self, quantities: Sequence[float]) -> bool:
        """Loads share no truck whose capacity is not known."""
        return (
            sum(quantities) <= self.capacity + TOLERANCE
            and sum(map(self.compartments_for, quantities)) <= self.compartments
            and (len(quantities) < 2 or math.isfinite(self.capacity))
        )


class CapacityPeriod(NamedTuple):
    """Replaces a line's capacity from `start` up to `end`. Where periods overlap, the lowest counts."""

    start: Minute
    end: Minute
    capacity: int


@dataclass(frozen=True, slots=True)
class Line:
    """A loading line. Without `load_types` it loads all types, and without `flush_min` it is never flushed.

    `last_start`, `loading_until` and `idle_since` are what an earlier horizon left on it.
    """

    line_id: str
    capacity: int = 1
    last_load_type: LoadType | None = None
    periods: tuple[CapacityPeriod, ...] = ()
    last_start: Minute | None = None
    loading_until: tuple[Minute, ...] = ()
    load_types: tuple[LoadType, ...] = ()
    flush_min: int | None = None
    idle_since: Minute | None = None

    def __post_init__(self) -> None:
        types = as_tags(self.load_types)
        if unknown := [name for name in types if name not in tuple(LoadType)]:
            raise InputError(f"Line {self.line_id} has the unknown load type {unknown[0]!r}.")
        object.__setattr__(self, "load_types", tuple(map(LoadType, types)))
        _require_not_negative(self.flush_min, f"Line {self.line_id}", "flush_min")

    @property
    def idle_from(self) -> Minute | None:
        """When the last load of an earlier horizon leaves the line, if there was one."""
        ends = (
            *self.loading_until,
            self.idle_since,
            None if self.last_start is None else self.last_start + 1,
        )
        return max((end for end in ends if end is not None), default=None)


@dataclass(frozen=True, slots=True)
class Customer:
    """The limits at a customer's site. A customer without any can be left out of the problem.

    `gate_hours` are minutes after midnight on the plant's clock, both ends included; a period that ends
    before it starts passes midnight. `bays_taken` are the unloadings of an earlier horizon. `spread`
    replaces the setting of that name for the customer's trips. `needs` are tags that each of its loads
    needs, and `banned` are the ids of drivers and trucks that may not come.

    `gate_hours_by_weekday` replaces `gate_hours` with seven entries from Monday. An empty entry is a closed
    day, and a period that passes midnight belongs to the day on which it opens.

    No truck whose capacity is above `largest_truck` may come. `latitude` and `longitude`, in degrees, give
    the drives to other customers that the problem's `legs` do not state.
    """

    customer_id: str
    gate_hours: tuple[Period, ...] = ()
    unload_bays: int | None = None
    bays_taken: tuple[Period, ...] = ()
    spread: float | None = None
    needs: tuple[str, ...] = ()
    banned: tuple[str, ...] = ()
    gate_hours_by_weekday: tuple[tuple[Period, ...], ...] = ()
    largest_truck: float | None = None
    latitude: float | None = None
    longitude: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "needs", as_tags(self.needs))
        object.__setattr__(self, "banned", as_list(self.banned))
        _require_positive(self.largest_truck, f"Customer {self.customer_id}", "largest_truck")
        if not (abs(self.latitude or 0) <= 90 and abs(self.longitude or 0) <= 180):
            raise InputError(
                f"Customer {self.customer_id} has a latitude or a longitude that is not on earth."
            )
        if len(self.gate_hours_by_weekday) not in (0, 7):
            raise InputError(f"Customer {self.customer_id} needs gate hours for all 7 weekdays, or for none.")
        if self.spread is not None and not 0 <= self.spread <= MAX_SPREAD:
            raise InputError(f"Customer {self.customer_id} needs a spread from 0 to {MAX_SPREAD}.")

    @property
    def has_gate_hours(self) -> bool:
        return bool(self.gate_hours or self.gate_hours_by_weekday)

    def hours_on(self, weekday: int) -> tuple[Period, ...]:
        """The periods that open on a weekday, with Monday as 0. Ask only if it `has_gate_hours`."""
        return self.gate_hours_by_weekday[weekday % 7] if self.gate_hours_by_weekday else self.gate_hours

    def bans(self, name: str | None) -> bool:
        """Whether this driver or truck is banned. Ids match in any case."""
        return name is not None and any(name.casefold() == one.casefold() for one in self.banned)


@dataclass(frozen=True, slots=True)
class Pin:
    """A dispatcher's decision: this load goes out, with the choices that are given."""

    order_id: str
    load_no: int = 1
    driver_id: str | None = None
    line_id: str | None = None
    load_start: Minute | None = None

    @property
    def key(self) -> LoadKey:
        return self.order_id, self.load_no

    @property
    def is_whole(self) -> bool:
        return None not in (self.driver_id, self.line_id, self.load_start)


class Return(NamedTuple):
    """When a driver and a truck are due back at the plant, and the standard deviation of that time."""

    driver_id: str
    truck_id: str | None
    back: Minute
    deviation_min: float


def merge_shifts(rows: Iterable[Shift]) -> list[Shift]:
    """Join the rows of one driver that touch or overlap. The earliest row gives the weight.

    The joined shift has the longest of their breaks, and the latest of their ends with overtime. A row with
    another truck, other skills or other rates is a shift of its own, which starts when the one before it
    ends. Overtime ends when the driver's next shift starts.
    """
    merged: list[Shift] = []
    for row in sorted(rows, key=_row_order):
        if not merged or (last := merged[-1]).driver_id != row.driver_id or row.start > last.end:
            merged.append(row)
        elif _terms(row) == _terms(last):
            end, break_min = max(last.end, row.end), max(last.break_min, row.break_min)
            overtime_min = max(last.end + last.overtime_min, row.end + row.overtime_min) - end
            merged[-1] = replace(last, end=end, break_min=break_min, overtime_min=overtime_min)
        elif row.end > last.end:
            merged.append(replace(row, start=last.end))
    for index, (shift, after) in enumerate(pairwise(merged)):
        if shift.driver_id == after.driver_id and shift.end + shift.overtime_min > after.start:
            merged[index] = replace(shift, overtime_min=after.start - shift.end)
    return merged


def _terms(row: Shift) -> tuple[object, ...]:
    rates = row.cost_per_hour, row.cost_per_trip, row.overtime_per_hour
    return row.truck_id or "", row.skills, row.hired, *(-1 if rate is None else rate for rate in rates)


def _row_order(row: Shift) -> tuple[object, ...]:
    return row.driver_id, row.start, row.end, row.weight, _terms(row)


def _require_positive(number: float | None, owner: str, name: str) -> None:
    if number is not None and not 0 < number < float("inf"):
        raise InputError(f"{owner} needs a {name} above 0.")


def _require_not_negative(number: float | None, owner: str, name: str) -> None:
    if number is not None and not 0 <= number < float("inf"):
        raise InputError(f"{owner} needs {'an' if name[0] == 'o' else 'a'} {name} of 0 or more.")
