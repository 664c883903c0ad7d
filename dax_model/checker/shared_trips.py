"""What a truck can carry, and which loads may share a trip."""

import math
from collections.abc import Iterator, Sequence

from dax_model.checker.violation import Violation, grouped, names
from dax_model.problem.clock import show
from dax_model.problem.legs import leg_min
from dax_model.problem.plant import TOLERANCE
from dax_model.problem.problem import Problem
from dax_model.problem.schedule import truck_of
from dax_model.problem.settings import Settings
from dax_model.problem.trips import PastTrip, Trip, by_trip
from dax_model.problem.wording import amount, counted


def fits_its_truck(problem: Problem, trips: Sequence[Trip], settings: Settings) -> Iterator[Violation]:
    """Rule 12, first part. A load with no quantity fills any truck."""
    for own in by_trip(trip for trip in trips if trip.load.quantity is not None or trip.stop):
        if _has_no_truck(problem, own[0]):
            continue
        truck_id = truck_of(problem, own[0])
        capacity, compartments = problem.truck_size(truck_id, settings)
        truck = f"truck {truck_id}" if truck_id else f"the truck of {own[0].driver_id}"
        quantities = [trip.load.quantity or 0.0 for trip in own]
        filled = sum(max(math.ceil(q * compartments / capacity - TOLERANCE), 1) for q in quantities)
        if len(own) > 1 and (whole := [trip for trip in own if trip.load.quantity is None]):
            fault = f"has no quantity for {names(whole)}, which therefore fills {truck}"
        elif len(own) > 1 and math.isinf(capacity):
            fault = f"is shared, but the capacity of {truck} is not known"
        elif sum(quantities) > capacity + TOLERANCE:
            fault = f"carries {amount(sum(quantities))}, but {truck} takes {amount(capacity)}"
        elif compartments and filled > compartments:
            fault = f"needs {counted(filled, 'compartment')}, but {truck} has {compartments}"
        else:
            continue
        yield Violation("capacity", f"The trip of {names(own)} {fault}.", tuple(own))


def truck_is_small_enough(problem: Problem, trips: Sequence[Trip], settings: Settings) -> Iterator[Violation]:
    """Rule 12, second part. A truck of unknown size may be too large."""
    limits = {one.customer_id: one.largest_truck for one in problem.customers if one.largest_truck}
    for trip in trips if limits else ():
        if (largest := limits.get(trip.load.customer_id)) is None or _has_no_truck(problem, trip):
            continue
        capacity = problem.truck_size(truck_of(problem, trip), settings).capacity
        if capacity > largest + TOLERANCE:
            size = "unknown size" if math.isinf(capacity) else amount(capacity)
            limit = f"customer {trip.load.customer_id} takes none above {amount(largest)}"
            yield Violation(
                "largest_truck", f"Load {trip.load.name} goes in a truck of {size}, but {limit}.", (trip,)
            )


def may_share_a_trip(problem: Problem, trips: Sequence[Trip], settings: Settings) -> Iterator[Violation]:
    """Rule 13."""
    for own in by_trip(trip for trip in trips if trip.stop and not isinstance(trip, PastTrip)):
        if fault := _why_not_together(problem, own, settings) or _wrong_time(problem, own, settings):
            yield Violation("shared", f"The trip of {names(own)} {fault}.", tuple(own))


def _has_no_truck(problem: Problem, trip: Trip) -> bool:
    """A trip in no shift breaks rule 2, and nothing says which truck it would have."""
    return trip.truck_id is None and problem.shift_at(trip.driver_id, trip.load_start) is None


def _why_not_together(problem: Problem, own: Sequence[Trip], settings: Settings) -> str | None:
    customers = {trip.load.customer_id for trip in own}
    if len(own) > 1 and not settings.combine_loads:
        return "is shared, but combine_loads is not set"
    if len(types := sorted({trip.load.load_type for trip in own})) > 1:
        return f"mixes {' and '.join(types)} feed"
    if len({(trip.line_id, truck_of(problem, trip)) for trip in own}) > 1:
        return "does not load on one line into one truck"
    if len(customers) > settings.max_stops:
        return f"has {len(customers)} stops, but max_stops is {settings.max_stops}"
    return None


def _wrong_time(problem: Problem, own: Sequence[Trip], settings: Settings) -> str | None:
    """The trip's times are those that its loads and the drives between its stops give."""
    stops = list(grouped(own, lambda trip: trip.load.customer_id).values())
    time = loaded = own[0].load_start + max(trip.load.loading_min for trip in own)
    for number, here in enumerate(stops):
        before, name = stops[number - 1][0].load.customer_id, here[0].load.customer_id
        drive_min = (
            leg_min(problem, before, name, settings) if number else max(t.load.drive_min for t in here)
        )
        if drive_min is None:
            return f"goes from {before} to {name}, and that drive is not known"
        arrival = time + drive_min
        time = arrival + max(trip.load.unloading_min for trip in here)
        if any(
            (t.load_end, t.arrival, t.unload_end, t.stop_no) != (loaded, arrival, time, number + 1)
            for t in here
        ):
            when = show(arrival, settings.timezone)
            return f"would be at {name} at {when}, as stop {number + 1}, and not as planned"
    back = time + max(trip.load.drive_min for trip in stops[-1])
    if any(trip.return_time != back for trip in own):
        return f"would be back at {show(back, settings.timezone)}, and not as planned"
    return None
