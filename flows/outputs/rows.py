"""The rows of the stored plan. Each field is read from the column of its name, with times as `Minute`s."""

from datetime import date
from typing import NamedTuple

from dax_model.problem.clock import Minute
from dax_model.problem.plant import Period

AT_RISK_BELOW = 0.8


class Pause(NamedTuple):
    """A `break`, a `flush` or a `cleanout`."""

    kind: str
    title: str
    period: Period


class TripRow(NamedTuple):
    """A load of `schedule`, or an attempt of `deliveries` that was refused or did not start.

    A reported trip has its real times, with estimates for those that are not reported, and the `planned_`
    fields have the trip that it replaced. One that did not start has its planned times in both.
    `loading_min` is that of its trip, and `unloading_min` that of its stop.
    """

    order_id: str
    load_no: int
    customer_id: str
    customer_name: str | None
    load_type: str
    driver_id: str
    line_id: str
    truck_id: str | None
    load_start: Minute
    loaded_at: Minute | None
    arrival: Minute
    unloaded_at: Minute | None
    return_time: Minute
    loading_min: int
    unloading_min: int
    trip_min: int
    gate_open: Minute | None
    gate_close: Minute | None
    horizon_id: int | None
    follows: str | None
    truck_follows: str | None
    flush_before: bool
    flush_before_min: int | None
    cleanout_before: bool
    cleanout_before_min: int | None
    state: str
    late_min: int | None
    on_time_chance: float | None
    overtime_min: float | None
    days_late: int
    urgency: str
    in_schedule: bool
    pinned: bool
    withdrawn: bool
    planned_driver_id: str | None
    planned_line_id: str | None
    planned_start: Minute | None
    planned_return: Minute | None
    details: str | None
    order_loads: int | None
    trip_id: str | None = None
    stop_no: int | None = None
    quantity: float | None = None
    planned_late_min: int = 0
    planned_overtime_min: int = 0
    hired: bool | None = None
    trip_cost: float | None = None
    planned_arrival: Minute | None = None

    @property
    def name(self) -> str:
        return f"{self.order_id}/{self.load_no}"

    @property
    def load_end(self) -> Minute:
        return self.loaded_at or min(self.load_start + self.loading_min, self.arrival)

    @property
    def unload_end(self) -> Minute:
        return self.unloaded_at or min(self.arrival + self.unloading_min, self.return_time)

    @property
    def flush(self) -> Pause | None:
        period = Period(self.load_start - (self.flush_before_min or 0), self.load_start)
        return Pause("flush", f"Flush line {self.line_id}", period) if self.flush_before else None

    @property
    def cleanout(self) -> Pause | None:
        period = Period(self.load_start - (self.cleanout_before_min or 0), self.load_start)
        return Pause("cleanout", f"Clean out truck {self.truck_id}", period) if self.cleanout_before else None

    @property
    def is_reported(self) -> bool:
        return self.state not in ("planned", "assumed")

    @property
    def is_still_to_arrive(self) -> bool:
        return self.state in ("planned", "on_the_road") and self.late_min is None

    @property
    def is_planned_late(self) -> bool:
        """Whether it is planned in its grace, and no report says yet how late it was."""
        return self.planned_late_min > 0 and self.late_min is None and self.in_schedule

    @property
    def is_at_risk(self) -> bool:
        chance = None if self.planned_late_min else self.on_time_chance
        return self.is_still_to_arrive and chance is not None and round(chance, 2) < AT_RISK_BELOW


class UnassignedRow(NamedTuple):
    order_id: str
    load_no: int
    customer_id: str
    customer_name: str | None
    load_type: str
    trip_min: int
    gate_open: Minute | None
    gate_close: Minute | None
    reason: str
    detail: str
    suggestion: str | None
    still_open: bool
    urgency: str
    details: str | None
    order_loads: int | None
    quantity: float | None = None


class PostponedRow(NamedTuple):
    """A trip that starts after the window of its order, which `gate_open` and `gate_close` give."""

    order_id: str
    load_no: int
    customer_id: str
    customer_name: str | None
    load_type: str
    gate_open: Minute | None
    gate_close: Minute
    driver_id: str
    load_start: Minute
    arrival: Minute
    state: str


class BreakRow(NamedTuple):
    driver_id: str
    break_start: Minute
    break_end: Minute


class AlertRow(NamedTuple):
    kind: str
    order_id: str | None
    load_no: int | None
    driver_id: str | None
    load_start: Minute | None
    detail: str

    def concerns(self, trip: TripRow) -> bool:
        """An alert that names no start concerns all the trips that its order or load has in `schedule`.

        One about an old sheet is not about the load's new trip, even if that starts at the same time.
        """
        if self.kind == "unsafe_sheet":
            return False
        if self.kind == "doubtful_report" and self.driver_id not in (None, trip.driver_id):
            return False
        return (
            self.order_id == trip.order_id
            and self.load_no in (None, trip.load_no)
            and (trip.in_schedule if self.load_start is None else self.load_start == trip.load_start)
        )


class ServiceRow(NamedTuple):
    day: date
    loads_due: int
    delivered: int
    on_time: int
    refused: int
    unreported: int
    overtime_min: int


class HorizonRow(NamedTuple):
    horizon_id: int
    horizon_start: Minute
    horizon_end: Minute
    status: str
    gap: float
    solver: str
    seconds: float


class CarryOverRow(NamedTuple):
    horizon_id: int
    kind: str
    subject_id: str
    available_from: Minute
    available_until: Minute | None
    order_id: str | None
    load_no: int | None
    detail: str


class RunRow(NamedTuple):
    folder: str
    started_at: Minute
    as_of: Minute
    replan_from: Minute | None


class FailureRow(NamedTuple):
    """The last run, which did not complete. `since` is the present of the first such run in a row."""

    as_of: Minute
    since: Minute
    stored_a_part: bool
    error: str
