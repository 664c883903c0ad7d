"""Planning one horizon after another: what is left of the plant after the trips so far."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from dax_model.checker.breaks import earliest_breaks, overdue_breaks
from dax_model.checker.violation import by_truck
from dax_model.instance.availability import earliest_start, is_still_open
from dax_model.instance.last_chances import loads_that_can_wait
from dax_model.problem.clock import Minute
from dax_model.problem.plant import (
    CapacityPeriod,
    Customer,
    Line,
    Load,
    LoadType,
    Period,
    Problem,
    Shift,
    Truck,
)
from dax_model.problem.schedule import Trip, in_order, truck_of
from dax_model.problem.settings import Settings
from dax_model.simulation.reports import uncertain_returns

_CLEANEST_FIRST = (LoadType.REGULAR, LoadType.NATURAL, LoadType.MEDICAL)


def carry_over(
    plant: Problem, trips: Iterable[Trip], at: Minute, settings: Settings | None = None
) -> Problem:
    """What remains to plan from `at` on, given the trips that started before it.

    That is the unplanned loads whose gates can still be reached, the rest of each shift once its driver
    is back, each line and truck with its last load and the time when it is free, and the bays that are taken.
    `trips` may omit old trips. It needs those of any load in `plant`, those not yet back at `at`, those of
    the shifts under way that have a break, and the last on each line and in each truck before all these.
    """
    done = in_order(trip for trip in trips if trip.load_start < at)
    back: dict[str, Minute] = {}
    on_line: dict[str, list[Trip]] = defaultdict(list)
    unloading: dict[str, list[Period]] = defaultdict(list)
    for trip in done:
        back[trip.driver_id] = max(back.get(trip.driver_id, trip.return_time), trip.return_time)
        on_line[trip.line_id].append(trip)
        if trip.unload_end > at:
            unloading[trip.load.customer_id].append(Period(trip.arrival, trip.unload_end))
    in_truck = by_truck(plant, done)

    delivered = {trip.load.key for trip in done}
    loads = {
        load.key: load
        for load in plant.loads
        if load.key not in delivered and is_still_open(load, at, settings)
    }
    return Problem(
        loads=tuple(loads.values()),
        shifts=tuple(_rest_of_shifts(plant, done, back, at, settings or Settings())),
        lines=tuple(_line_after(line, on_line[line.line_id], at) for line in plant.lines),
        customers=tuple(_customer_after(one, unloading[one.customer_id]) for one in plant.customers),
        pins=tuple(pin for pin in plant.pins if pin.key in loads),
        trucks=tuple(
            _truck_after(plant.truck(name), in_truck.get(name, []))
            for name in {*plant.truck_by_id, *in_truck}
        ),
    )


def horizon_problem(
    plant: Problem, trips: Iterable[Trip], start: Minute, end: Minute, settings: Settings
) -> Problem:
    """The problem of the horizon from `start` to `end` and its look-ahead.

    Solve it, and commit the trips that start before `end`. A load that is pinned to a start just after
    the look-ahead takes part too, so that no earlier trip can get in its way. A load that a shift of
    `plant` could take after the look-ahead gives way to those that have no such chance.
    """
    trips = tuple(trips)
    rest = carry_over(plant, trips, start, settings)
    until = end + settings.lookahead_min
    reach = until + max((load.trip_min for load in rest.loads), default=0)

    def takes_part(load: Load) -> bool:
        pin = rest.pin_by_key.get(load.key)
        if pin and pin.load_start is not None:
            return pin.load_start < reach
        return earliest_start(load, start) < until

    loads = {load.key: load for load in rest.loads if takes_part(load)}
    return replace(
        rest,
        loads=tuple(loads.values()),
        shifts=tuple(shift for shift in rest.shifts if shift.start < reach),
        pins=tuple(pin for pin in rest.pins if pin.key in loads),
        start_before=until,
        commit_before=end,
        can_wait=frozenset(loads_that_can_wait(rest, loads.values(), until, settings)),
        returns=uncertain_returns(plant, trips, start, settings) if settings.steady else (),
    )


def with_overdue_breaks(plant: Problem, gone: Iterable[Trip], settings: Settings) -> Problem:
    """The plant in which each driver whom these trips keep out past the break window rests on returning.

    Such a break ends with the shift at the latest.
    """
    overdue = overdue_breaks(plant, in_order(gone), settings)

    def put_off(shift: Shift) -> Shift:
        if (start := overdue.get(shift)) is None:
            return shift
        minutes = max(min(shift.break_min, shift.end - start), 0)
        return replace(shift, break_min=minutes, break_starts=Period(start, start))

    return replace(plant, shifts=tuple(map(put_off, plant.shifts))) if overdue else plant


def without_the_time_of(trips: Sequence[Trip], problem: Problem, settings: Settings) -> Problem:
    """The problem in which the drivers, trucks, lines and bays of these trips are taken while they last.

    It does not show what the trips carry, so check its plan against them. Where a trip splits a shift, the
    break goes to the first part that has room for it.
    """
    lines, customers = {line.line_id: line for line in problem.lines}, dict(problem.customer_by_id)
    for trip in trips:
        if line := lines.get(trip.line_id):
            closed = CapacityPeriod(trip.load_start, trip.line_free, 0)
            lines[trip.line_id] = replace(line, periods=(*line.periods, closed))
        if customer := customers.get(trip.load.customer_id):
            customers[customer.customer_id] = _customer_after(
                customer, [Period(trip.arrival, trip.unload_end)]
            )
    shifts = list(problem.shifts)
    for trip in trips:
        truck_id = truck_of(problem, trip)
        shifts = [part for shift in shifts for part in _around(trip, truck_id, shift, settings)]
    return replace(
        problem, shifts=tuple(shifts), lines=tuple(lines.values()), customers=tuple(customers.values())
    )


def _around(trip: Trip, truck_id: str | None, shift: Shift, settings: Settings) -> Iterator[Shift]:
    is_needed = shift.driver_id == trip.driver_id or (truck_id is not None and shift.truck_id == truck_id)
    if not is_needed or trip.return_time <= shift.idle_from or shift.end <= trip.load_start:
        yield shift
        return
    window = shift.break_window(settings)
    if shift.start < trip.load_start:
        before = _with_break(replace(shift, end=trip.load_start), window, settings)
        window = None if before.break_min else window
        yield before
    if trip.return_time < shift.end:
        after = replace(shift, start=max(shift.start, trip.return_time), idle_since=trip.return_time)
        yield _with_break(after, window, settings)


def _rest_of_shifts(
    plant: Problem, done: Sequence[Trip], back: dict[str, Minute], at: Minute, settings: Settings
) -> Iterator[Shift]:
    """A break is still due, unless it fitted before the driver's last trip."""
    plant = with_overdue_breaks(plant, done, settings)
    breaks = earliest_breaks(plant, done, settings)
    for shift in plant.shifts:
        idle_since = max(shift.idle_from, back.get(shift.driver_id, shift.idle_from))
        if (start := max(shift.start, idle_since, at)) >= shift.end:
            continue
        if start == shift.idle_from:
            yield shift
        elif shift.truck_id is None and not shift.break_min:
            yield replace(shift, start=start)
        else:
            is_due = shift in breaks and breaks[shift].start >= idle_since
            window = shift.break_window(settings) if is_due else None
            yield _with_break(replace(shift, start=start, idle_since=idle_since), window, settings)


def _with_break(part: Shift, window: Period | None, settings: Settings) -> Shift:
    """A part of a shift with the shift's break in this window, or with no break if that does not fit."""
    part = replace(part, break_starts=window)
    return part if window and part.break_window(settings) else replace(part, break_min=0, break_starts=None)


def _last_load(trips: list[Trip]) -> tuple[Minute, LoadType]:
    """The last start, and the least clean of the types that were loaded then."""
    last_start = max(trip.load_start for trip in trips)
    last_types = [trip.load.load_type for trip in trips if trip.load_start == last_start]
    return last_start, max(last_types, key=_CLEANEST_FIRST.index)


def _truck_after(truck: Truck, trips: list[Trip]) -> Truck:
    if not trips:
        return truck
    last_start, last_type = _last_load(trips)
    back = max(truck.idle_since or last_start, *(trip.return_time for trip in trips))
    return replace(truck, last_load_type=last_type, last_start=last_start, idle_since=back)


def _line_after(line: Line, trips: list[Trip], at: Minute) -> Line:
    if not trips:
        return line
    last_start, last_type = _last_load(trips)
    busy = (*line.loading_until, *(trip.line_free for trip in trips))
    return replace(
        line,
        last_load_type=last_type,
        last_start=last_start,
        loading_until=tuple(sorted(until for until in busy if until > at)),
        idle_since=None if line.flush_min is None else max(line.idle_since or last_start, *busy),
    )


def _customer_after(customer: Customer, unloading: list[Period]) -> Customer:
    if not unloading:
        return customer
    return replace(customer, bays_taken=tuple(sorted((*customer.bays_taken, *unloading))))
