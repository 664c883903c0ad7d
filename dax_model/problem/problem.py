"""One planning problem: the plant, with the trips and reports that a plan must take as they are."""

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from dax_model.problem.clock import FOREVER, Minute
from dax_model.problem.errors import InputError
from dax_model.problem.events import Absence, LastLoadReport
from dax_model.problem.plant import (
    Customer,
    Line,
    Load,
    LoadKey,
    Period,
    Pin,
    Return,
    Shift,
    Truck,
    TruckSize,
    merge_shifts,
)
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip, in_order


@dataclass(frozen=True)
class Problem:
    """One planning problem. Its parts are sorted, so the order in which they are given never matters.

    Trips start before `start_before`, unless a pin says otherwise. Those that start before
    `commit_before` will be committed, so the plan moves what it can in front of that time. The loads in
    `can_wait` could also go in a later horizon, so they give way to the others. A steady plan allows for
    the uncertain `returns` of an earlier horizon's trips.

    The `fixed` trips stay as they are, even if they break a rule, and their loads need not be in `loads`.
    `last_loads` has what else is known of the loads on the lines and in the trucks.
    `protects_trucks` is set if trucks are listed or a shift names one. Each part of the plant keeps it, so
    a truck that only a report names does not change it.

    `legs` has the minutes from one customer to another, by their ids. `divisible` has the keys of all loads,
    gone ones too, of the orders that a plan may cut in another way. `forgiven` says by how much the
    loads of such an order fall short of it, so that a new cut does not use `quantity_tolerance` again.
    """

    loads: tuple[Load, ...]
    shifts: tuple[Shift, ...]
    lines: tuple[Line, ...]
    customers: tuple[Customer, ...] = ()
    pins: tuple[Pin, ...] = ()
    start_before: Minute | None = None
    commit_before: Minute | None = None
    trucks: tuple[Truck, ...] = ()
    can_wait: frozenset[LoadKey] = frozenset()
    returns: tuple[Return, ...] = ()
    absences: tuple[Absence, ...] = ()
    fixed: tuple[Trip, ...] = ()
    last_loads: tuple[LastLoadReport, ...] = ()
    protects_trucks: bool | None = None
    legs: Mapping[tuple[str, str], int] = field(default_factory=dict, hash=False)
    divisible: frozenset[LoadKey] = frozenset()
    forgiven: Mapping[str, float] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        ordered: dict[str, Iterable[object]] = {
            "loads": sorted(self.loads, key=lambda load: load.key),
            "shifts": merge_shifts(self.shifts),
            "lines": sorted(self.lines, key=lambda line: line.line_id),
            "customers": sorted(self.customers, key=lambda customer: customer.customer_id),
            "pins": sorted(self.pins, key=lambda pin: pin.key),
            "trucks": sorted(self.trucks, key=lambda truck: truck.truck_id),
            "absences": sorted(
                self.absences, key=lambda absence: (absence.start, absence.end, absence.subject)
            ),
            "fixed": in_order(self.fixed),
            "last_loads": sorted(self.last_loads, key=lambda report: report.at),
        }
        for name, parts in ordered.items():
            object.__setattr__(self, name, tuple(parts))
        protects = bool(self.trucks) if self.protects_trucks is None else self.protects_trucks
        object.__setattr__(self, "protects_trucks", protects or any(one.truck_id for one in self.shifts))
        _require_unique("load", (load.key for load in self.loads))
        _require_unique("line", (line.line_id for line in self.lines))
        _require_unique("customer", (customer.customer_id for customer in self.customers))
        _require_unique("pin", (pin.key for pin in self.pins))
        _require_unique("truck", (truck.truck_id for truck in self.trucks))
        if strays := [pin.key for pin in self.pins if pin.key not in self.load_by_key]:
            raise InputError(f"These pins name no load: {strays}.")

    @cached_property
    def load_by_key(self) -> dict[LoadKey, Load]:
        return {load.key: load for load in self.loads}

    @cached_property
    def load_keys(self) -> frozenset[LoadKey]:
        """Those of the loads inside a block too."""
        return frozenset(part.key for load in self.loads for part in load.parts)

    @cached_property
    def crews(self) -> set[tuple[str, str | None, frozenset[str]]]:
        """Each driver and truck that have a shift together, with the tags that they have between them."""
        return {
            (driver_id, truck_id, frozenset((*skills, *(self.truck(truck_id).skills if truck_id else ()))))
            for driver_id, truck_id, skills in {(s.driver_id, s.truck_id, s.skills) for s in self.shifts}
        }

    @cached_property
    def pin_by_key(self) -> dict[LoadKey, Pin]:
        return {pin.key: pin for pin in self.pins}

    @cached_property
    def customer_by_id(self) -> dict[str, Customer]:
        return {customer.customer_id: customer for customer in self.customers}

    @cached_property
    def truck_by_id(self) -> dict[str, Truck]:
        return {truck.truck_id: truck for truck in self.trucks}

    @cached_property
    def shifts_by_driver(self) -> dict[str, list[Shift]]:
        by_driver: dict[str, list[Shift]] = {}
        for shift in self.shifts:
            by_driver.setdefault(shift.driver_id, []).append(shift)
        return by_driver

    @cached_property
    def _absences_by_subject(self) -> dict[str, list[Absence]]:
        by_subject: dict[str, list[Absence]] = {}
        for absence in self.absences:
            by_subject.setdefault(absence.subject, []).append(absence)
        return by_subject

    def absences_of(
        self, driver_id: str | None = None, truck_id: str | None = None, customer_id: str | None = None
    ) -> list[Absence]:
        """The absences of any of these."""
        if not self.absences:
            return []
        names = {"driver": driver_id, "truck": truck_id, "customer": customer_id}
        subjects = (f"{noun} {name}" for noun, name in names.items() if name is not None)
        return [absence for subject in subjects for absence in self._absences_by_subject.get(subject, ())]

    def break_in_an_absence(self, shift: Shift, settings: Settings) -> Minute | None:
        """If the driver or the truck is absent when the break could be, it starts as near that as it may."""
        if not self.absences or not (window := shift.break_window(settings)):
            return None
        away = self.absences_of(shift.driver_id, shift.truck_id)
        starts = [a.start for a in away if window.start < a.end and a.start < window.end + shift.break_min]
        return min(max(min(starts), window.start), window.end) if starts else None

    def break_window(self, shift: Shift, settings: Settings) -> Period | None:
        """The shift's own window, narrowed by absences."""
        start = self.break_in_an_absence(shift, settings)
        return shift.break_window(settings) if start is None else Period(start, start)

    def with_fixed(self, trips: Iterable[Trip]) -> tuple[Trip, ...]:
        """These trips and the fixed ones, in order."""
        own = tuple(trips)
        given = set(map(id, own))
        return in_order([*(trip for trip in self.fixed if id(trip) not in given), *own])

    @cached_property
    def has_hauliers(self) -> bool:
        return any(shift.hired for shift in self.shifts)

    def has_extras(self, settings: Settings) -> bool:
        """Whether a plan could pay for a haulier, overtime or grace."""
        return settings.goal == "cost" and (
            any(shift.hired or shift.overtime_min for shift in self.shifts)
            or any(load.grace_min for load in self.loads)
        )

    def keeps_to_own_time(self, load: Load, settings: Settings) -> bool:
        """A load that can wait gets no haulier, overtime or grace, unless it is urgent or pinned."""
        if len(load.parts) > 1:
            return settings.goal == "cost" and getattr(load, "on_own_time", False)
        waits = settings.goal == "cost" and load.key in self.can_wait
        return waits and not load.is_urgent and load.key not in self.pin_by_key

    def may_take_natural(self, shift: Shift, settings: Settings) -> bool:
        """A haulier with no named truck is not known to be clean, where the plant's own trucks have to be."""
        is_unknown = shift.hired and shift.truck_id is None
        return not (is_unknown and self.protects_trucks and settings.natural_rule != "adjacent")

    def customer_of(self, load: Load) -> Customer:
        return self.customer_by_id.get(load.customer_id) or Customer(load.customer_id)

    def truck(self, truck_id: str) -> Truck:
        """A truck that is not listed has no skills and an unknown last load, and is never cleaned out."""
        return self.truck_by_id.get(truck_id) or Truck(truck_id)

    def truck_size(self, truck_id: str | None, settings: Settings) -> TruckSize:
        """A truck that states no capacity, or is not named, has the setting `truck_capacity`."""
        truck = self.truck_by_id.get(truck_id or "")
        capacity = (truck and truck.capacity) or settings.truck_capacity
        return (
            TruckSize(capacity, (truck and truck.compartments) or 0) if capacity else TruckSize(math.inf, 0)
        )

    def rostered_sizes(self, settings: Settings) -> set[TruckSize]:
        return {self.truck_size(truck_id, settings) for truck_id in self._a_truck_of_each_size}

    @cached_property
    def _a_truck_of_each_size(self) -> list[str | None]:
        trucks = {shift.truck_id: self.truck(shift.truck_id or "") for shift in self.shifts}
        return list({(one.capacity, one.compartments): name for name, one in trucks.items()}.values())

    def needs_of(self, load: Load) -> frozenset[str]:
        return frozenset((*load.needs, *self.customer_of(load).needs))

    def shift_at(self, driver_id: str, minute: Minute) -> Shift | None:
        """The driver's shift that has begun and not ended by that minute."""
        own = self.shifts_by_driver.get(driver_id, ())
        begun = bisect_right(own, minute, key=lambda shift: shift.start)
        return own[begun - 1] if begun and minute < own[begun - 1].end else None

    @property
    def last_fixed_start(self) -> Minute:
        """The start of the last fixed trip or reported load."""
        starts = [trip.load_start for trip in self.fixed] + [report.load_start for report in self.last_loads]
        return max(starts, default=-FOREVER)

    @property
    def paid_min(self) -> int:
        return sum(shift.paid_min for shift in self.shifts)


def _require_unique(noun: str, keys: Iterable[object]) -> None:
    if repeated := [key for key, count in Counter(keys).items() if count > 1]:
        raise InputError(f"Each {noun} may be given once, but these are repeated: {repeated}.")
