"""The plan cut into working days. A shift belongs, with all its trips, to the day on which it starts."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date

from dax_model.problem.clock import DAY_MIN, Minute
from dax_model.problem.plant import Period
from dax_model.problem.schedule import Trip, busy_min
from flows.report.view import Horizon, PlanView, Unplanned
from flows.report.wall_clock import WallClock


@dataclass
class Duty:
    """One driver's day. `paid_min` and `used_min` count only the time that has been planned."""

    driver_id: str
    shifts: list[Period] = field(default_factory=list)
    trips: list[Trip] = field(default_factory=list)
    paid_min: int = 0
    used_min: int = 0

    @property
    def span(self) -> Period:
        return _hull([*self.shifts, *(Period(trip.load_start, trip.return_time) for trip in self.trips)])


@dataclass
class Day:
    date: date
    duties: list[Duty]
    left_out: list[Unplanned] = field(default_factory=list)
    waiting: list[Unplanned] = field(default_factory=list)
    horizons: list[Horizon] = field(default_factory=list)
    handover: Horizon | None = None  # The last horizon of the day itself, whose carry-over is shown.

    @property
    def title(self) -> str:
        return f"{self.date:%A} {self.date.day} {self.date:%B %Y}"

    @property
    def trips(self) -> list[Trip]:
        return [trip for duty in self.duties for trip in duty.trips]

    @property
    def busy_min(self) -> int:
        return busy_min(self.trips)

    @property
    def used_min(self) -> int:
        return sum(duty.used_min for duty in self.duties)

    @property
    def paid_min(self) -> int:
        return sum(duty.paid_min for duty in self.duties)

    @property
    def span(self) -> Period:
        return _hull([duty.span for duty in self.duties])


def working_days(view: PlanView) -> list[Day]:
    """The days that have a shift or a trip in the time that was asked for and planned."""
    if view.planned is None:
        return []
    start, end = max(view.asked.start, view.planned.start), min(view.asked.end, view.planned.end)
    days = []
    for day, duties in sorted(_duties(view, view.planned).items()):
        # A day before the stretch is shown only for the trips that its night shift makes inside it.
        reaches_in = view.clock.day_end(day) > start or any(
            trip.load_start >= start for duty in duties.values() for trip in duty.trips
        )
        if reaches_in and min(duty.span.start for duty in duties.values()) < end:
            days.append(Day(day, sorted(duties.values(), key=lambda duty: natural_order(duty.driver_id))))
    if not days:
        return []
    first = min(view.asked.start, view.clock.midnight(days[0].date))
    for load in view.left_out_from(first):
        due = _day_holding(days, _due_date(load, view.clock))
        (due.waiting if load.reason == "later_horizon" else due.left_out).append(load)
    for horizon in view.horizons:
        if horizon.end > first:
            last_day = view.clock.day(max(horizon.start, horizon.end - DAY_MIN))
            holder = _day_holding(days, last_day)
            holder.horizons.append(horizon)
            if holder.handover is None or last_day <= holder.date:
                holder.handover = horizon
    return days


def natural_order(name: str) -> list[tuple[str, int, str]]:
    """A sort key that puts D2 before D10."""
    pieces = re.findall(r"(\D*)0*(\d*)", name.casefold())
    return [(text, len(digits), digits) for text, digits in pieces]


def _duties(view: PlanView, planned: Period) -> dict[date, dict[str, Duty]]:
    by_day: dict[date, dict[str, Duty]] = defaultdict(dict)

    def duty_of(driver_id: str, moment: Minute) -> Duty:
        return by_day[view.clock.day(moment)].setdefault(driver_id, Duty(driver_id))

    shifts: dict[str, list[Period]] = defaultdict(list)
    for shift in view.shifts:
        if shift.end > planned.start and shift.start < planned.end:
            shifts[shift.driver_id] += _at_most_a_day(Period(shift.start, shift.end), planned, view.clock)
    for driver_id, parts in shifts.items():
        for part in parts:
            duty = duty_of(driver_id, part.start)
            duty.shifts.append(part)
            duty.paid_min += _minutes_inside(planned, *part)
    for trip in view.trips:
        own = [part for part in shifts[trip.driver_id] if part.start <= trip.load_start < part.end]
        duty = duty_of(trip.driver_id, own[0].start if own else trip.load_start)
        duty.trips.append(trip)
        if own:
            duty.used_min += _minutes_inside(planned, trip.load_start, trip.return_time)
    return by_day


def _minutes_inside(period: Period, start: Minute, end: Minute) -> int:
    return max(min(end, period.end) - max(start, period.start), 0)


def _at_most_a_day(shift: Period, planned: Period, clock: WallClock) -> Iterator[Period]:
    """A shift of more than a day is cut at each midnight."""
    if shift.end - shift.start <= DAY_MIN:
        yield shift
        return
    start = max(shift.start, planned.start)
    while start < min(shift.end, planned.end):
        end = min(shift.end, clock.day_end(clock.day(start)))
        yield Period(start, end)
        start = end


def _due_date(load: Unplanned, clock: WallClock) -> date:
    """The day on which a short window opens, or the last day of a long one."""
    if load.gate_close is None:
        return date.max
    if load.gate_open is not None and load.gate_close - load.gate_open <= DAY_MIN:
        return clock.day(load.gate_open)
    return clock.day(load.gate_close - 1)


def _day_holding(days: list[Day], wanted: date) -> Day:
    return next((day for day in reversed(days) if day.date <= wanted), days[0])


def _hull(periods: Iterable[Period]) -> Period:
    starts, ends = zip(*periods, strict=True)
    return Period(min(starts), max(ends))
