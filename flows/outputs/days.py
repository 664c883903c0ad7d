"""The plan cut into working days. A shift belongs, with all its trips, to the day on which it starts."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import groupby

from dax_model.problem.clock import DAY_MIN, Minute
from dax_model.problem.plant import Period, Shift
from flows.outputs.changes import Change, alike_for_a_driver
from flows.outputs.names import natural_order
from flows.outputs.revisions import DatedChange
from flows.outputs.rows import AlertRow, HorizonRow, Pause, PostponedRow, TripRow, UnassignedRow
from flows.outputs.view import PlanView
from flows.outputs.wall_clock import WallClock
from flows.outputs.whole_trips import Carried, WholeTrip, carried_by


@dataclass
class Duty:
    """One driver's day, also with the trips that were refused or did not start.

    `paid_min` and `used_min` count only paid time that has been planned. `taken_off` has the loads that an
    earlier sheet had and this one lacks.
    """

    driver_id: str
    shifts: list[Shift] = field(default_factory=list)
    trips: list[WholeTrip] = field(default_factory=list)
    breaks: list[Period] = field(default_factory=list)
    alerts: list[AlertRow] = field(default_factory=list)
    taken_off: list[DatedChange] = field(default_factory=list)
    paid_min: int = 0
    used_min: int = 0

    @property
    def span(self) -> Period:
        shifts = (Period(shift.start, shift.end) for shift in self.shifts)
        trips = (Period(trip.load_start, trip.return_time) for trip in self.trips)
        periods = [*shifts, *trips, *(trip.flush.period for trip in self.trips if trip.flush)]
        # A driver who has left the roster has a sheet only for the alerts about the old one.
        return _hull(periods or (Period(at, at + 1) for alert in self.alerts if (at := alert.load_start)))

    @property
    def is_hired(self) -> bool:
        return bool(self.shifts) and all(shift.hired for shift in self.shifts)

    @property
    def overtime_trips(self) -> list[WholeTrip]:
        """The trips for which the plan asks the driver to stay after the shift."""
        return [trip for trip in self.trips if trip.planned_overtime_min]

    @property
    def pauses(self) -> list[Pause]:
        cleanouts = (trip.cleanout for trip in self.trips if trip.cleanout and trip.state != "not_started")
        return [*(Pause("break", "Break", period) for period in self.breaks), *cleanouts]

    @property
    def trips_taken_off(self) -> list[tuple[Minute, list[Change]]]:
        """`taken_off`, with the loads of one trip together if the same has become of them."""
        by_time = groupby(self.taken_off, lambda each: each.at)
        return [(at, same) for at, own in by_time for same in alike_for_a_driver(a.change for a in own)]

    @property
    def agenda(self) -> list[Pause | WholeTrip]:
        """The pauses and the trips, in the order of their starts."""
        entries: list[Pause | WholeTrip] = [*self.pauses, *self.trips]
        return sorted(
            entries, key=lambda each: each.period.start if isinstance(each, Pause) else each.load_start
        )


@dataclass
class Day:
    date: date
    duties: list[Duty]
    left_out: list[UnassignedRow] = field(default_factory=list)
    waiting: list[UnassignedRow] = field(default_factory=list)
    postponed: list[PostponedRow] = field(default_factory=list)
    horizons: list[HorizonRow] = field(default_factory=list)
    last_horizon: HorizonRow | None = None  # The last one of the day itself, whose carry-over is shown.

    @property
    def title(self) -> str:
        return f"{self.date:%A} {self.date.day} {self.date:%B %Y}"

    @property
    def trips(self) -> list[WholeTrip]:
        """Those with a load in `schedule`."""
        return [trip for duty in self.duties for trip in duty.trips if trip.in_schedule]

    @property
    def loads(self) -> list[TripRow]:
        """The day's part of `schedule`."""
        return [load for trip in self.trips for load in trip.loads if load.in_schedule]

    @property
    def carried(self) -> Carried | None:
        return carried_by(self.trips)

    @property
    def own_duties(self) -> list[Duty]:
        return [duty for duty in self.duties if not duty.is_hired]

    @property
    def states(self) -> Counter[str]:
        """How many loads are in each state but `planned`."""
        loads = (load for duty in self.duties for trip in duty.trips for load in trip.loads)
        return Counter(load.state for load in loads if load.state != "planned")

    @property
    def busy_min(self) -> int:
        return sum(trip.busy_min for trip in self.trips)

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
    """The days on which, in the time that was asked for, a trip starts or a shift is planned."""
    if view.planned is None:
        return []
    start, end = max(view.asked.start, view.planned.start), min(view.asked.end, view.planned.end)
    days = []
    for day, by_driver in sorted(_duties(view, view.planned).items()):
        duties = sorted(by_driver.values(), key=lambda duty: natural_order(duty.driver_id))
        starts = (trip.load_start for duty in duties for trip in duty.trips)
        is_planned = view.clock.day_end(day) > start and min(duty.span.start for duty in duties) < end
        if is_planned or any(view.asked.start <= each < view.asked.end for each in starts):
            days.append(Day(day, duties))
    if not days:
        return []
    first = min(view.asked.start, view.clock.midnight(days[0].date))
    for load in view.left_out_from(first):
        due = _day_holding(days, _due_date(load, view.clock))
        (due.waiting if load.reason == "later_horizon" else due.left_out).append(load)
    for trip in view.postponed:
        due_on = _due_date(trip, view.clock)
        is_shown = first <= view.clock.midnight(due_on) < view.asked.end and days[0].date <= due_on
        if is_shown and view.clock.day(trip.arrival) > due_on:
            _day_holding(days, due_on).postponed.append(trip)
    for horizon in view.horizons:
        if horizon.horizon_end > first:
            last_day = view.clock.day(max(horizon.horizon_start, horizon.horizon_end - DAY_MIN))
            holder = _day_holding(days, last_day)
            holder.horizons.append(horizon)
            if holder.last_horizon is None or last_day <= holder.date:
                holder.last_horizon = horizon
    return days


def _duties(view: PlanView, planned: Period) -> dict[date, dict[str, Duty]]:
    by_day: dict[date, dict[str, Duty]] = defaultdict(dict)

    def duty_of(driver_id: str, moment: Minute) -> Duty:
        return by_day[view.clock.day(moment)].setdefault(driver_id, Duty(driver_id))

    shifts: dict[str, list[Shift]] = defaultdict(list)
    for shift in view.shifts:
        if shift.end > planned.start and shift.start < planned.end:
            shifts[shift.driver_id] += _at_most_a_day(shift, planned, view.clock)
    for driver_id, parts in shifts.items():
        for part in parts:
            duty = duty_of(driver_id, part.start)
            duty.shifts.append(part)
            duty.paid_min += 0 if part.hired else _minutes_inside(planned, part.start, part.end)
    for driver_id, start, end in view.breaks:
        if own := _shift_at(shifts[driver_id], start):
            duty_of(driver_id, own.start).breaks.append(Period(start, end))
    for trip in view.whole_trips:
        driver_id, planned_start = trip.first.driver_id, trip.first.planned_start
        # A real trip may start outside the shift in which it ends or was planned.
        own = _shift_at(shifts[driver_id], trip.load_start, trip.return_time - 1, planned_start)
        duty = duty_of(driver_id, own.start if own else trip.load_start)
        duty.trips.append(trip)
        for load in trip.loads:
            duty.alerts += [alert for alert in view.alerts_about(load) if alert not in duty.alerts]
        if own and not own.hired and trip.state != "not_started":
            paid = (part for part in shifts[driver_id] if not part.hired)
            duty.used_min += sum(
                _minutes_inside(planned, max(trip.load_start, part.start), min(trip.return_time, part.end))
                for part in paid
            )

    def shift_start(driver_id: str, moment: Minute) -> Minute:
        shift = _shift_at(shifts[driver_id], moment)
        return shift.start if shift else moment

    for alert in view.alerts_off_the_plan:
        assert alert.driver_id and alert.load_start
        duty_of(alert.driver_id, shift_start(alert.driver_id, alert.load_start)).alerts.append(alert)
    for at, change in sorted(view.revisions.old_places(), key=lambda each: each.change.was_start or 0):
        day = view.clock.day(shift_start(change.driver_id, change.was_start or 0))
        holder = by_day.get(day, {}).get(change.driver_id)
        if holder and not any(a.name == change.subject for trip in holder.trips for a in trip.loads):
            holder.taken_off.append(DatedChange(at, change))
    for duty in (duty for duties in by_day.values() for duty in duties.values()):
        duty.alerts.sort(key=lambda alert: alert.kind not in ("contamination", "unsafe_sheet"))
    return by_day


def _shift_at(shifts: list[Shift], *moments: Minute | None) -> Shift | None:
    """The shift of the first moment that lies in one."""
    return next(
        (shift for at in filter(None, moments) for shift in shifts if shift.start <= at < shift.end), None
    )


def _minutes_inside(period: Period, start: Minute, end: Minute) -> int:
    return max(min(end, period.end) - max(start, period.start), 0)


def _at_most_a_day(shift: Shift, planned: Period, clock: WallClock) -> Iterator[Shift]:
    """A shift of more than a day is cut at each midnight."""
    if shift.end - shift.start <= DAY_MIN:
        yield shift
        return
    start = max(shift.start, planned.start)
    while start < min(shift.end, planned.end):
        end = min(shift.end, clock.day_end(clock.day(start)))
        yield replace(shift, start=start, end=end)
        start = end


def _due_date(load: UnassignedRow | PostponedRow, clock: WallClock) -> date:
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
