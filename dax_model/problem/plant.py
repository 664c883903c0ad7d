"""What there is to plan: loads, shifts, lines and customers. Plain frozen data, with times as `Minute`s."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple, TypeAlias

from dax_model.problem.clock import Minute
from dax_model.problem.errors import InputError
from dax_model.problem.settings import MAX_SPREAD

LoadKey: TypeAlias = tuple[str, int]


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
    """One truckload. It must arrive between `gate_open` and `gate_close`, both included."""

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

    def __post_init__(self) -> None:
        if self.load_type not in tuple(LoadType):
            raise InputError(f"Load {self.name} has the unknown type {self.load_type!r}.")
        object.__setattr__(self, "load_type", LoadType(self.load_type))
        if self.urgency not in tuple(Urgency):
            raise InputError(f"Load {self.name} has the unknown urgency {self.urgency!r}.")
        object.__setattr__(self, "urgency", Urgency(self.urgency))
        if min(self.loading_min, self.drive_min, self.unloading_min) < 0 or self.trip_min < 1:
            raise InputError(
                f"Load {self.name} needs durations of 0 or more, and a trip of a minute or more."
            )
        if not 0 <= self.priority < float("inf"):
            raise InputError(f"Load {self.name} needs a priority of 0 or more.")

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


@dataclass(frozen=True, slots=True)
class Shift:
    driver_id: str
    start: Minute
    end: Minute
    weight: float = 1.0

    def __post_init__(self) -> None:
        if self.end <= self.start:
            raise InputError(f"A shift of driver {self.driver_id} does not end after it starts.")
        if not 0 <= self.weight < float("inf"):
            raise InputError(f"A shift of driver {self.driver_id} needs a weight of 0 or more.")


class CapacityPeriod(NamedTuple):
    """Replaces a line's capacity from `start` up to `end`. Where periods overlap, the lowest counts."""

    start: Minute
    end: Minute
    capacity: int


@dataclass(frozen=True, slots=True)
class Line:
    """A loading line. `last_start` and `loading_until` are what an earlier horizon left on it."""

    line_id: str
    capacity: int = 1
    last_load_type: LoadType | None = None
    periods: tuple[CapacityPeriod, ...] = ()
    last_start: Minute | None = None
    loading_until: tuple[Minute, ...] = ()


@dataclass(frozen=True, slots=True)
class Customer:
    """The limits at a customer's site. A customer without any can be left out of the problem.

    `gate_hours` are minutes after midnight on the plant's clock, both ends included; a period that ends
    before it starts passes midnight. `bays_taken` are the unloadings of an earlier horizon. `spread`
    replaces the setting of that name for the customer's trips.
    """

    customer_id: str
    gate_hours: tuple[Period, ...] = ()
    unload_bays: int | None = None
    bays_taken: tuple[Period, ...] = ()
    spread: float | None = None

    def __post_init__(self) -> None:
        if self.spread is not None and not 0 <= self.spread <= MAX_SPREAD:
            raise InputError(f"Customer {self.customer_id} needs a spread from 0 to {MAX_SPREAD}.")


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


@dataclass(frozen=True)
class Problem:
    """One planning problem. Its parts are sorted, so the order in which they are given never matters.

    Trips start before `start_before`, unless a pin says otherwise. Those that start before
    `commit_before` will be committed, so the plan moves what it can in front of that time.
    """

    loads: tuple[Load, ...]
    shifts: tuple[Shift, ...]
    lines: tuple[Line, ...]
    customers: tuple[Customer, ...] = ()
    pins: tuple[Pin, ...] = ()
    start_before: Minute | None = None
    commit_before: Minute | None = None

    def __post_init__(self) -> None:
        ordered: dict[str, Iterable[object]] = {
            "loads": sorted(self.loads, key=lambda load: load.key),
            "shifts": merge_shifts(self.shifts),
            "lines": sorted(self.lines, key=lambda line: line.line_id),
            "customers": sorted(self.customers, key=lambda customer: customer.customer_id),
            "pins": sorted(self.pins, key=lambda pin: pin.key),
        }
        for name, parts in ordered.items():
            object.__setattr__(self, name, tuple(parts))
        _require_unique("load", (load.key for load in self.loads))
        _require_unique("line", (line.line_id for line in self.lines))
        _require_unique("customer", (customer.customer_id for customer in self.customers))
        _require_unique("pin", (pin.key for pin in self.pins))
        if strays := [pin.key for pin in self.pins if pin.key not in self.load_by_key]:
            raise InputError(f"These pins name no load: {strays}.")

    @cached_property
    def load_by_key(self) -> dict[LoadKey, Load]:
        return {load.key: load for load in self.loads}

    @cached_property
    def pin_by_key(self) -> dict[LoadKey, Pin]:
        return {pin.key: pin for pin in self.pins}

    @cached_property
    def customer_by_id(self) -> dict[str, Customer]:
        return {customer.customer_id: customer for customer in self.customers}

    @cached_property
    def shifts_by_driver(self) -> dict[str, list[Shift]]:
        by_driver: dict[str, list[Shift]] = {}
        for shift in self.shifts:
            by_driver.setdefault(shift.driver_id, []).append(shift)
        return by_driver

    def shift_at(self, driver_id: str, minute: Minute) -> Shift | None:
        own = self.shifts_by_driver.get(driver_id, ())
        return next((shift for shift in own if shift.start <= minute < shift.end), None)

    def customer_of(self, load: Load) -> Customer:
        return self.customer_by_id.get(load.customer_id) or Customer(load.customer_id)

    @property
    def paid_min(self) -> int:
        return sum(shift.end - shift.start for shift in self.shifts)


def merge_shifts(rows: Iterable[Shift]) -> list[Shift]:
    """Join the rows of one driver that touch or overlap. The earliest row gives the weight."""
    merged: list[Shift] = []
    for row in sorted(rows, key=lambda row: (row.driver_id, row.start, row.end, row.weight)):
        if merged and merged[-1].driver_id == row.driver_id and row.start <= merged[-1].end:
            merged[-1] = replace(merged[-1], end=max(merged[-1].end, row.end))
        else:
            merged.append(row)
    return merged


def _require_unique(noun: str, keys: Iterable[object]) -> None:
    if repeated := [key for key, count in Counter(keys).items() if count > 1]:
        raise InputError(f"Each {noun} may be given once, but these are repeated: {repeated}.")
