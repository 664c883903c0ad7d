"""The problem of a horizon in or after which some trips must stay as they are."""

from collections.abc import Sequence
from dataclasses import replace

from dax_model.horizon import horizon_problem, without_the_time_of
from dax_model.problem.clock import DAY_MIN
from dax_model.problem.plant import LoadType, Pin, Problem, Shift
from dax_model.problem.schedule import Trip, in_order
from dax_model.problem.settings import Settings
from flows.history.conflicts import violations
from flows.history.trips import is_planned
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
    broken = {each.trips[-1] for each in violations(plant, [*earlier, *fixed], settings)}
    pins = {trip.load.key: _pin(trip) for trip in fixed if is_planned(trip) and trip not in broken}
    others = [trip for trip in fixed if trip.load.key not in pins]
    plant = with_loads(plant, plant.load_by_key.keys() - {trip.load.key for trip in fixed})
    pinned = (trip.load for trip in fixed if trip.load.key in pins)
    plant = replace(plant, loads=(*plant.loads, *pinned), pins=(*plant.pins, *pins.values()))
    problem = horizon_problem(plant, earlier, horizon.start, horizon.end, settings)

    later = [trip for trip in fixed if trip.load.key in pins and trip.load.key not in problem.load_by_key]
    return without_the_time_of(others, _guarding(later, plant, problem, horizon), settings)


def _pin(trip: Trip) -> Pin:
    return Pin(*trip.load.key, trip.driver_id, trip.line_id, trip.load_start)


def _guarding(later: Sequence[Trip], plant: Problem, problem: Problem, horizon: Horizon) -> Problem:
    """Pin the natural trips after the look-ahead that come first on their line or in their truck.

    The solver then leaves that line or truck clean for them.
    """
    backwards = in_order(later)[::-1]
    on_lines = set({trip.line_id: trip for trip in backwards}.values())
    in_trucks = set({trip.truck_id: trip for trip in backwards if trip.truck_id}.values())
    loads, pins, shifts = list(problem.loads), list(problem.pins), list(problem.shifts)
    for trip in on_lines | in_trucks:
        if trip.load.load_type != LoadType.NATURAL or trip.load_start >= horizon.end + _LOOK_FOR_NATURAL_MIN:
            continue
        loads.append(trip.load)
        pins.append(_pin(trip) if trip in on_lines else replace(_pin(trip), line_id=None))
        shift = plant.shift_at(trip.driver_id, trip.load_start)
        if shift and not problem.shift_at(trip.driver_id, trip.load_start):
            start, truck_id = (shift.start, trip.truck_id) if trip in in_trucks else (trip.load_start, None)
            skills = tuple(plant.needs_of(trip.load))
            shifts.append(Shift(trip.driver_id, start, trip.return_time, truck_id=truck_id, skills=skills))
    return replace(problem, loads=tuple(loads), pins=tuple(pins), shifts=tuple(shifts))
