"""Planning one horizon after another: what is left of the plant after the trips so far."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from dax_model.checker.breaks import earliest_breaks, overdue_breaks
from dax_model.instance.availability import earliest_start, is_still_open
from dax_model.instance.free_time import with_break, without_absences
from dax_model.instance.last_chances import loads_that_can_wait
from dax_model.problem.clock import DAY_MIN, Minute
from dax_model.problem.cutting import as_cut_by
from dax_model.problem.plant import Customer, Load, LoadType, Period, Shift
from dax_model.problem.problem import Problem
from dax_model.problem.schedule import truck_of
from dax_model.problem.sequence import with_state_at
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip, delivers, in_order, one_per_stop
from dax_model.simulation.reports import uncertain_returns

_LOOK_FOR_NATURAL_MIN = 7 * DAY_MIN


def carry_over(
    plant: Problem, trips: Iterable[Trip], at: Minute, settings: Settings | None = None
) -> Problem:
    """What remains to plan from `at` on, given the trips, fixed or not, that started before it.

    That is the unplanned loads whose gates can still be reached, the rest of each shift once its driver
    is back, each line and truck with its last load and the time when it is free, and the bays that are taken.
    `trips` may omit old trips. It needs those of any load in `plant`, those not yet back at `at`, those of
    the shifts under way that have a break, and the last on each line and in each truck before all these.
    """
    done = [trip for trip in plant.with_fixed(trips) if trip.load_start < at]
    back: dict[str, Minute] = {}
    unloading: dict[str, list[Period]] = defaultdict(list)
    for trip in one_per_stop(done):
        back[trip.driver_id] = max(back.get(trip.driver_id, trip.return_time), trip.return_time)
        if trip.unload_end > at:
            unloading[trip.load.customer_id].append(Period(trip.arrival, trip.unload_end))

    taken = {trip.load.key for trip in (*done, *plant.fixed) if delivers(trip)}
    loads = {
        load.key: load for load in plant.loads if load.key not in taken and is_still_open(load, at, settings)
    }
    state = with_state_at(plant, done, at)
    return Problem(
        loads=tuple(loads.values()),
        shifts=tuple(_rest_of_shifts(plant, done, back, at, settings or Settings())),
        lines=state.lines,
        customers=tuple(_customer_after(one, unloading[one.customer_id]) for one in plant.customers),
        pins=tuple(pin for pin in plant.pins if pin.key in loads),
        trucks=state.trucks,
        absences=plant.absences,
        fixed=state.fixed,
        last_loads=state.last_loads,
        protects_trucks=plant.protects_trucks,
        legs=plant.legs,
        divisible=plant.divisible,
        forgiven=plant.forgiven,
    )


def horizon_problem(
    plant: Problem, trips: Iterable[Trip], start: Minute, end: Minute, settings: Settings
) -> Problem:
    """The problem of the horizon from `start` to `end` and its look-ahead.

    Solve it, and commit the trips that start before `end`. A load that is pinned to a start just after
    the look-ahead takes part too, so that no earlier trip can get in its way. A load that a shift of
    `plant` could take after the look-ahead gives way to those that have no such chance.

    The plant's fixed trips take part as far as a new trip could harm them.
    """
    trips = tuple(trips)
    plant = as_cut_by(plant, (trip for trip in trips if trip.load_start < start), settings)
    rest = carry_over(plant, trips, start, settings)
    until = end + settings.lookahead_min
    reach = until + max((load.trip_min for load in rest.loads), default=0)

    def takes_part(load: Load) -> bool:
        pin = rest.pin_by_key.get(load.key)
        if pin and pin.load_start is not None:
            return pin.load_start < reach
        return earliest_start(load, start) < until

    loads = {load.key: load for load in rest.loads if takes_part(load)}
    fixed = _within_reach(rest, reach, end + _LOOK_FOR_NATURAL_MIN)
    of_fixed = {rest.shift_at(trip.driver_id, trip.load_start) for trip in fixed}
    return replace(
        rest,
        loads=tuple(loads.values()),
        shifts=tuple(shift for shift in rest.shifts if shift.start < reach or shift in of_fixed),
        pins=tuple(pin for pin in rest.pins if pin.key in loads),
        start_before=until,
        commit_before=end,
        can_wait=frozenset(
            loads_that_can_wait(without_absences(rest, settings), loads.values(), until, settings)
        ),
        returns=uncertain_returns(plant, plant.with_fixed(trips), start, settings) if settings.steady else (),
        fixed=fixed,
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


def _within_reach(rest: Problem, reach: Minute, natural_until: Minute) -> tuple[Trip, ...]:
    """The fixed trips before `reach`, and the later natural ones that a new trip could contaminate.

    Those come first on their line or in their truck. Each brings the trips that it follows.
    """
    needed: set[Trip] = set()
    last: dict[tuple[str, str | None], Trip] = {}
    follows: dict[Trip, list[Trip]] = {}
    for trip in rest.fixed:
        places = [each for each in (("line", trip.line_id), ("truck", truck_of(rest, trip))) if each[1]]
        if trip.load.load_type == LoadType.NATURAL:
            follows[trip] = [last[place] for place in places if place in last]
            could_come_first = [place not in last or last[place].load_start < reach for place in places]
            if any(could_come_first) and trip.load_start < natural_until:
                needed.add(trip)
        last |= dict.fromkeys(places, trip)
    for trip in reversed(rest.fixed):
        if trip.load_start < reach or trip in needed:
            needed |= {trip, *follows.get(trip, ())}
    whole_trips = {trip.trip_key for trip in needed}
    return tuple(trip for trip in rest.fixed if trip.trip_key in whole_trips)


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
            window = plant.break_window(shift, settings) if is_due else None
            yield with_break(replace(shift, start=start, idle_since=idle_since), window, settings)


def _customer_after(customer: Customer, unloading: list[Period]) -> Customer:
    if not unloading:
        return customer
    return replace(customer, bays_taken=tuple(sorted((*customer.bays_taken, *unloading))))
