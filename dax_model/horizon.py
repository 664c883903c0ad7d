"""Planning one horizon after another: what is left of the plant after the trips so far."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from dax_model.instance.availability import earliest_start, is_still_open
from dax_model.problem.clock import Minute
from dax_model.problem.plant import Customer, Line, Load, LoadType, Period, Problem
from dax_model.problem.schedule import Trip
from dax_model.problem.settings import Settings

_CLEANEST_FIRST = (LoadType.REGULAR, LoadType.NATURAL, LoadType.MEDICAL)


def carry_over(plant: Problem, trips: Iterable[Trip], at: Minute) -> Problem:
    """What remains to plan from `at` on, given the trips that started before it.

    That is the unplanned loads whose gates can still be reached, the rest of each shift once its driver
    is back, each line with its last load and the trucks still on it, and the bays that are taken.
    `trips` may omit old trips, if it has those not yet back at `at`, those of each line's last start,
    and those of any load in `plant`.
    """
    done = [trip for trip in trips if trip.load_start < at]
    back: dict[str, Minute] = defaultdict(lambda: at)
    on_line: dict[str, list[Trip]] = defaultdict(list)
    unloading: dict[str, list[Period]] = defaultdict(list)
    for trip in done:
        back[trip.driver_id] = max(back[trip.driver_id], trip.return_time)
        on_line[trip.line_id].append(trip)
        if trip.unload_end > at:
            unloading[trip.load.customer_id].append(Period(trip.arrival, trip.unload_end))

    delivered = {trip.load.key for trip in done}
    loads = {load.key: load for load in plant.loads if load.key not in delivered and is_still_open(load, at)}
    return Problem(
        loads=tuple(loads.values()),
        shifts=tuple(
            replace(shift, start=max(shift.start, back[shift.driver_id]))
            for shift in plant.shifts
            if shift.end > back[shift.driver_id]
        ),
        lines=tuple(_line_after(line, on_line[line.line_id], at) for line in plant.lines),
        customers=tuple(_customer_after(one, unloading[one.customer_id]) for one in plant.customers),
        pins=tuple(pin for pin in plant.pins if pin.key in loads),
    )


def horizon_problem(
    plant: Problem, trips: Iterable[Trip], start: Minute, end: Minute, settings: Settings
) -> Problem:
    """The problem of the horizon from `start` to `end` and its look-ahead.

    Solve it, and commit the trips that start before `end`. A load that is pinned to a start just after
    the look-ahead takes part too, so that no earlier trip can get in its way.
    """
    rest = carry_over(plant, trips, start)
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
    )


def _line_after(line: Line, trips: list[Trip], at: Minute) -> Line:
    if not trips:
        return line
    last_start = max(trip.load_start for trip in trips)
    last_types = [trip.load.load_type for trip in trips if trip.load_start == last_start]
    busy = (*line.loading_until, *(trip.line_free for trip in trips))
    return replace(
        line,
        last_load_type=max(last_types, key=_CLEANEST_FIRST.index),
        last_start=last_start,
        loading_until=tuple(sorted(until for until in busy if until > at)),
    )


def _customer_after(customer: Customer, unloading: list[Period]) -> Customer:
    if not unloading:
        return customer
    return replace(customer, bays_taken=tuple(sorted((*customer.bays_taken, *unloading))))
