"""The opening of its gate that a trip is planned for. A truck that comes after its end is late."""

from collections.abc import Sequence

import numpy as np

from dax_model.instance.availability import gate_stay_min, late_min, open_hours
from dax_model.problem.blocks import as_it_arrives
from dax_model.problem.clock import DAY_MIN, FOREVER
from dax_model.problem.plant import Load
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip
from dax_model.simulation.delays import (
    Stage,
    chance_within,
    mean_excess,
    stated_stages,
    stop_numbers,
    total_min,
)


def gate_opening(
    problem: Problem, load: Load, arrivals: np.ndarray, settings: Settings
) -> tuple[np.ndarray, np.ndarray]:
    """For each arrival, the first and last minute of the nearest opening of the gate.

    An arrival in the load's grace belongs to the opening that it is late for.
    """
    (first, last), customer = _window(load), problem.customer_by_id.get(load.customer_id)
    opens, closes = np.full(len(arrivals), float(first)), np.full(len(arrivals), float(last))
    if customer and customer.has_gate_hours and len(arrivals):
        around = 7 if customer.gate_hours_by_weekday else 1
        days = int(arrivals.min()) // DAY_MIN - around, int(arrivals.max()) // DAY_MIN + 1 + around
        begins, ends = open_hours(
            customer.gate_hours, customer.gate_hours_by_weekday, *days, settings.timezone
        )
        if (inside := (begins <= last) & (ends >= first)).any():
            begins, ends = np.maximum(begins[inside], first), np.minimum(ends[inside], last)
            nearest = ((ends[:-1] + begins[1:]) / 2).searchsorted(arrivals)
            opens[:], closes[:] = begins[nearest], ends[nearest]
        late = late_min(problem, load, arrivals - load.outbound_min, settings)
        if (in_grace := (late > 0) & (late <= load.grace_min)).any():
            closes[in_grace] = (arrivals + gate_stay_min(load, settings) - late)[in_grace]
            opens[in_grace & (opens > arrivals)] = first
    return opens, closes


def trip_opening(problem: Problem, trip: Trip, settings: Settings) -> tuple[float, float]:
    """`gate_opening` for the arrival of one trip."""
    customer = problem.customer_by_id.get(trip.load.customer_id)
    if customer is None or not customer.has_gate_hours:
        return _window(trip.load)
    load, arrival = as_it_arrives(trip.load, trip.stop), np.array([trip.arrival])
    opens, closes = gate_opening(problem, load, arrival, settings)
    return opens[0], closes[0]


def own_chance(
    problem: Problem, load: Load, starts: np.ndarray, settings: Settings, shift_weight: float = 1.0
) -> np.ndarray:
    """For each start, the chance of being on time if no other trip holds this one up.

    Delays that are handed on only make a truck later, so no plan gives the trip a better chance. The loads
    of a block count by what they are worth in a shift of that weight.
    """
    allowed = allowed_min(problem, load, starts, settings)
    chances = map(chance_within, judged_stages(problem, load, settings), allowed)
    return weighted_by_worth(load, list(chances), shift_weight)


def weighted_by_worth(load: Load, chances: Sequence[np.ndarray], shift_weight: float) -> np.ndarray:
    """The mean of the chances of the load's parts."""
    if len(chances) == 1:
        return chances[0]
    return np.average(chances, axis=0, weights=worth_shares(load, shift_weight))


def worth_shares(load: Load, shift_weight: float) -> list[float]:
    """For each of its parts, the share that it has in the load's worth."""
    worths = [shift_weight + part.priority for part in load.parts]
    return [worth / sum(worths) if any(worths) else 1 / len(worths) for worth in worths]


def allowed_min(problem: Problem, load: Load, starts: np.ndarray, settings: Settings) -> list[np.ndarray]:
    """For each of the load's parts and each start, the time until its gate closes."""
    return [
        gate_opening(problem, one, starts + one.outbound_min, settings)[1] - starts for one in load.at_gates
    ]


def own_late_min(problem: Problem, load: Load, starts: np.ndarray, settings: Settings) -> np.ndarray:
    """For each start, at most the mean minutes by which the trip's loads are late if no other holds it up."""
    judged, allowed = judged_stages(problem, load, settings), allowed_min(problem, load, starts, settings)
    return np.sum(
        [
            mean_excess(stages, (minutes - total_min(stages)).astype(np.int64))
            for stages, minutes in zip(judged, allowed, strict=True)
        ],
        axis=0,
    )


def judged_stages(problem: Problem, load: Load, settings: Settings) -> tuple[tuple[Stage, ...], ...]:
    """For each of the load's parts, the stages that have to end before its gate closes."""
    stages, unloading = stated_stages(problem, load, settings), settings.gate_rule == "unloaded"
    return tuple(stages[: 2 * stop_no + unloading] for stop_no in stop_numbers(load))


def _window(load: Load) -> tuple[int, int]:
    first = -FOREVER if load.gate_open is None else load.gate_open
    return first, FOREVER if load.gate_close is None else load.gate_close
