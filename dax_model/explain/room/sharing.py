"""A planned trip that could carry one more load to a customer that it visits, with no time changed."""

from collections.abc import Sequence

import numpy as np

from dax_model.explain.room.candidates import Candidates
from dax_model.instance.availability import arrival_is_allowed, late_min
from dax_model.problem.blocks import as_it_arrives, stops_of
from dax_model.problem.schedule import truck_of
from dax_model.problem.trips import Trip


def trip_to_join(candidates: Candidates) -> Sequence[Trip] | None:
    """The loads of the first such trip."""
    if not candidates.room.settings.combine_loads or candidates.load.quantity is None:
        return None
    visiting = candidates.room.coming_trips_to[candidates.load.customer_id]
    return next((own for own in visiting if _may_carry(candidates, own) and _suits(candidates, own)), None)


def _may_carry(candidates: Candidates, own: Sequence[Trip]) -> bool:
    """The rules that concern the trip's driver, truck and line."""
    problem, load, first = candidates.room.problem, candidates.load, own[0]
    quantities = [one.quantity for one in (load, *(trip.load for trip in own)) if one.quantity is not None]
    shift = problem.shift_at(first.driver_id, first.load_start)
    return (
        len(quantities) > len(own)
        and first.load.load_type == load.load_type
        and first.line_id in candidates.line_ids
        and candidates.pin.load_start in (None, first.load_start)
        and problem.truck_size(truck_of(problem, first), candidates.room.settings).carries(quantities)
        and any(problem.shifts[index] is shift for index in candidates.shift_set)
    )


def _suits(candidates: Candidates, own: Sequence[Trip]) -> bool:
    """The trip keeps its times, and these suit the load."""
    problem, settings, load = candidates.room.problem, candidates.room.settings, candidates.load
    loads, first = [trip.load for trip in own], own[0]
    at = next(number for number, one in enumerate(loads) if one.customer_id == load.customer_id)
    before = stops_of(problem, loads, settings)
    after = stops_of(problem, [*loads[: at + 1], load, *loads[at + 1 :]], settings)
    if before is None or after is None or set(before) != set(after):
        return False
    arriving, start = as_it_arrives(load, after[at]), np.array([first.load_start])
    if problem.keeps_to_own_time(load, settings):
        shift = problem.shift_at(first.driver_id, first.load_start)
        assert shift is not None
        if shift.hired or first.return_time > shift.end or late_min(problem, arriving, start, settings)[0]:
            return False
    return bool(arrival_is_allowed(problem, arriving, start, settings)[0])
