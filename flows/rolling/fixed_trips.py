"""The problem of a horizon in or after which some trips must stay as they are."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from dax_model.checker import check
from dax_model.horizon import horizon_problem
from dax_model.problem.clock import DAY_MIN
from dax_model.problem.plant import CapacityPeriod, LoadType, Period, Pin, Problem, Shift
from dax_model.problem.schedule import Trip, in_order
from dax_model.problem.settings import Settings
from flows.rolling.history import is_planned
from flows.rolling.progress import Horizon, with_loads

_LOOK_FOR_NATURAL_MIN = 7 * DAY_MIN


def problem_around(
    plant: Problem, earlier: Sequence[Trip], fixed: Sequence[Trip], horizon: Horizon, settings: Settings
) -> Problem:
    """A fixed trip that keeps the rules is pinned. Any other, such as a fact, only takes up its time.

    The solver does not see the load type of those others, so its plan must be checked against them.
    """
    if not fixed:
        return horizon_problem(plant, earlier, horizon.start, horizon.end, settings)
    broken = {each.trips[-1] for each in check(plant, [*earlier, *fixed], settings)}
    pins = {trip.load.key: _pin(trip) for trip in fixed if is_planned(trip) and trip not in broken}
    others = [trip for trip in fixed if trip.load.key not in pins]
    plant = with_loads(plant, plant.load_by_key.keys() - {trip.load.key for trip in fixed})
    pinned = (trip.load for trip in fixed if trip.load.key in pins)
    plant = replace(plant, loads=(*plant.loads, *pinned), pins=(*plant.pins, *pins.values()))
    problem = horizon_problem(plant, earlier, horizon.start, horizon.end, settings)

    later = [trip for trip in fixed if trip.load.key in pins and trip.load.key not in problem.load_by_key]
    naturals = list(_first_on_their_lines(later, horizon))
    problem = replace(
        problem,
        loads=(*problem.loads, *(trip.load for trip in naturals)),
        pins=(*problem.pins, *map(_pin, naturals)),
        shifts=(
            *problem.shifts,
            *(Shift(each.driver_id, each.load_start, each.return_time) for each in naturals),
        ),
    )
    return _without_the_time_of(others, problem)


def _pin(trip: Trip) -> Pin:
    return Pin(*trip.load.key, trip.driver_id, trip.line_id, trip.load_start)


def _first_on_their_lines(later: Sequence[Trip], horizon: Horizon) -> Iterator[Trip]:
    """The natural loads after the look-ahead that would follow this horizon's last load on a line."""
    for trip in {trip.line_id: trip for trip in reversed(in_order(later))}.values():
        if trip.load.load_type == LoadType.NATURAL and trip.load_start < horizon.end + _LOOK_FOR_NATURAL_MIN:
            yield trip


def _without_the_time_of(trips: Sequence[Trip], problem: Problem) -> Problem:
    shifts = list(problem.shifts)
    lines, customers = {line.line_id: line for line in problem.lines}, dict(problem.customer_by_id)
    for trip in trips:
        shifts = [part for shift in shifts for part in _around(trip, shift)]
        if line := lines.get(trip.line_id):
            closed = CapacityPeriod(trip.load_start, trip.line_free, 0)
            lines[trip.line_id] = replace(line, periods=(*line.periods, closed))
        if customer := customers.get(trip.load.customer_id):
            taken = (*customer.bays_taken, Period(trip.arrival, trip.unload_end))
            customers[customer.customer_id] = replace(customer, bays_taken=taken)
    return replace(
        problem, shifts=tuple(shifts), lines=tuple(lines.values()), customers=tuple(customers.values())
    )


def _around(trip: Trip, shift: Shift) -> Iterator[Shift]:
    if shift.driver_id != trip.driver_id:
        yield shift
        return
    if shift.start < trip.load_start:
        yield replace(shift, end=min(shift.end, trip.load_start))
    if trip.return_time < shift.end:
        yield replace(shift, start=max(shift.start, trip.return_time))
