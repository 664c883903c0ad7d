"""All that DAX has been told and has handed out, as plain data. The timeline is worked out from it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from dax_model.problem.clock import FOREVER, Minute
from dax_model.problem.events import LastLoadReport
from dax_model.problem.plant import Load, LoadKey
from dax_model.problem.problem import Problem
from dax_model.problem.trips import Trip
from dax_model.timeline.times import Reported


class Withdrawal(StrEnum):
    """Why a trip has left the plan, if no replan took it out."""

    REPORTED = "reported"
    NOT_STARTED = "not_started"
    REPLANNED = "replanned"
    NO_DRIVER = "no_driver"
    NO_TRUCK = "no_truck"
    NO_LINE = "no_line"
    NO_REPORT = "no_report"

    @property
    def is_in_doubt(self) -> bool:
        return self not in (Withdrawal.REPORTED, Withdrawal.NOT_STARTED, Withdrawal.REPLANNED)


@dataclass(frozen=True, slots=True)
class SheetTrip:
    """A trip as its driver's sheet has it, with the minutes of the flush and the cleanout that it orders.

    `doubt` says why a trip that is in doubt was withdrawn.
    """

    trip: Trip
    run_id: int = 0
    issued_at: Minute = -FOREVER
    flush_min: int | None = None
    cleanout_min: int | None = None
    withdrawn_at: Minute | None = None
    withdrawn_as: Withdrawal | None = None
    doubt: str | None = None

    @property
    def shared_as(self) -> tuple[Minute, str] | None:
        """The start and the driver, if the load shares its trip. Unlike `trip_id`, they never change."""
        return (self.trip.load_start, self.trip.driver_id) if self.trip.stop else None

    def stood_at(self, minute: Minute) -> bool:
        """A trip that was planned after its own start, as in a replay, speaks of the past from the outset."""
        is_issued = self.issued_at <= minute or self.issued_at > self.trip.load_start
        return is_issued and (self.withdrawn_at is None or minute <= self.withdrawn_at)


@dataclass(frozen=True, slots=True)
class Report:
    """One attempt at one load as `actuals` has it, and the trip that was `planned` for it.

    It was first `seen_at` that time, and `is_new` until a run has stored it. `tickets` has several numbers if
    they were taken for one loading, and `tickets_agree` unless they name different lines. `order_loads` is
    how many loads its order asked for.

    `load` has the quantity that was planned, and `quantity` is the reported one. The tickets have the
    `ticket_quantities`, in the order of their times, and the last of them starts at `last_ticket_at`.
    """

    load: Load
    times: Reported
    planned: SheetTrip | None = None
    attempt: int = 1
    is_last: bool = True
    outcome: str | None = None
    driver_id: str | None = None
    line_id: str | None = None
    truck_id: str | None = None
    tickets: tuple[str, ...] = ()
    tickets_agree: bool = True
    order_loads: int | None = None
    seen_at: Minute = FOREVER
    is_new: bool = True
    quantity: float | None = None
    order_quantity: float | None = None
    order_is_divisible: bool = False
    ticket_quantities: tuple[float | None, ...] = ()
    tickets_mix_types: bool = False
    last_ticket_at: Minute | None = None


class StatedLastLoad(NamedTuple):
    """A changed `last_load_type`, and when the run before still saw the old one."""

    report: LastLoadReport
    run_before_at: Minute | None


@dataclass(frozen=True)
class Record:
    """The record from `since` on. `earlier` has what each line and truck had loaded by then.

    `plant` has the current inputs, with each line and truck as it was before any trip, and at least the
    ordered loads of `sheets`. Those are the trips of the current plan, the withdrawn ones that are in doubt,
    and those whose report is gone. `not_started` has the load of each new row that says so. `former_lines`
    and `former_trucks` have been listed at some time. `pinned_at` has when each pin was first seen, and
    `missed_pins` the loads whose trip at the pinned start has left the plan by no replan.

    `taken_off` has the withdrawn sheets of the shared trips that are reported or still in the plan. `stayed`
    has the load and the start of those that a row has called not_started.
    """

    plant: Problem
    sheets: tuple[SheetTrip, ...] = ()
    reports: tuple[Report, ...] = ()
    not_started: tuple[LoadKey, ...] = ()
    stated: tuple[StatedLastLoad, ...] = ()
    since: Minute = -FOREVER
    earlier: tuple[LastLoadReport, ...] = ()
    last_run_at: Minute = -FOREVER
    former_lines: frozenset[str] = frozenset()
    former_trucks: frozenset[str] = frozenset()
    pinned_at: Mapping[LoadKey, Minute] = field(default_factory=dict)
    missed_pins: frozenset[LoadKey] = frozenset()
    taken_off: tuple[SheetTrip, ...] = ()
    stayed: frozenset[tuple[LoadKey, Minute]] = frozenset()
