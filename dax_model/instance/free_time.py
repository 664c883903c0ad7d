"""What is left to plan with when absences, and trips that no method may touch, have taken their time."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from dax_model.problem.plant import CapacityPeriod, Period, Shift
from dax_model.problem.problem import Problem
from dax_model.problem.schedule import truck_of
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip, one_per_stop


def without_absences(problem: Problem, settings: Settings) -> Problem:
    """The problem with the parts of each shift in which its driver and its truck are both there."""
    if all(absence.customer_id is not None for absence in problem.absences):
        return problem
    shifts: list[Shift] = []
    for shift in problem.shifts:
        away = [Period(each.start, each.end) for each in problem.absences_of(shift.driver_id, shift.truck_id)]
        if (start := problem.break_in_an_absence(shift, settings)) is not None:
            away.append(Period(start, start + shift.break_min))
            shift = replace(shift, break_min=0, break_starts=None)
        shifts += _parts(shift, away, settings)
    of_customers = tuple(absence for absence in problem.absences if absence.customer_id is not None)
    return replace(problem, shifts=tuple(shifts), absences=of_customers)


def without_the_time_of(trips: Sequence[Trip], problem: Problem, settings: Settings) -> Problem:
    """The problem in which the drivers, trucks, lines and bays of these trips are taken while they last.

    It does not show what the trips carry, so check its plan against them.
    """
    lines, customers = {line.line_id: line for line in problem.lines}, dict(problem.customer_by_id)
    for trip in one_per_stop(trips):
        if line := lines.get(trip.line_id):
            closed = CapacityPeriod(trip.load_start, trip.line_free, 0)
            lines[trip.line_id] = replace(line, periods=(*line.periods, closed))
        if customer := customers.get(trip.load.customer_id):
            taken = (*customer.bays_taken, Period(trip.arrival, trip.unload_end))
            customers[customer.customer_id] = replace(customer, bays_taken=tuple(sorted(taken)))
    trucks = [truck_of(problem, trip) for trip in trips]
    shifts: list[Shift] = []
    for shift in problem.shifts:
        away = [
            Period(trip.load_start, trip.return_time)
            for trip, truck_id in zip(trips, trucks, strict=True)
            if trip.driver_id == shift.driver_id or (truck_id is not None and truck_id == shift.truck_id)
        ]
        shifts += _parts(shift, away, settings)
    return replace(
        problem, shifts=tuple(shifts), lines=tuple(lines.values()), customers=tuple(customers.values())
    )


def with_break(part: Shift, window: Period | None, settings: Settings) -> Shift:
    """A part of a shift with the shift's break in this window, or with no break if that does not fit."""
    part = replace(part, break_starts=window)
    return part if window and part.break_window(settings) else replace(part, break_min=0, break_starts=None)


def _parts(shift: Shift, away: Sequence[Period], settings: Settings) -> Iterator[Shift]:
    """The shift outside these periods. Its break goes to the first part that has room for it."""
    for start, end in sorted(away):
        if shift.end <= start < shift.end + shift.overtime_min:
            shift = replace(shift, overtime_min=start - shift.end)
        if end <= shift.idle_from or shift.end <= start:
            continue
        window = shift.break_window(settings)
        if shift.start < start:
            before = with_break(replace(shift, end=start, overtime_min=0), window, settings)
            window = None if before.break_min else window
            yield before
        if shift.end <= end:
            return
        shift = with_break(replace(shift, start=max(shift.start, end), idle_since=end), window, settings)
    yield shift
