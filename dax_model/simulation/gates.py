"""The opening of its gate that a trip is planned for. A truck that comes after its end is late."""

import numpy as np

from dax_model.instance.availability import gate_stay_min, late_min, open_hours
from dax_model.problem.clock import DAY_MIN, FOREVER
from dax_model.problem.plant import Load
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.simulation.delays import (
    DRIVE_BACK,
    UNLOADING,
    chance_within,
    mean_excess,
    spread_of,
    stage_minutes,
)


def gate_opening(
    problem: Problem, load: Load, arrivals: np.ndarray, settings: Settings
) -> tuple[np.ndarray, np.ndarray]:
    """For each arrival, the first and last minute of the nearest opening of the gate.

    An arrival in the load's grace belongs to the opening that it is late for.
    """
    first = -FOREVER if load.gate_open is None else load.gate_open
    last = FOREVER if load.gate_close is None else load.gate_close
    customer = problem.customer_by_id.get(load.customer_id)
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


def own_chance(problem: Problem, load: Load, starts: np.ndarray, settings: Settings) -> np.ndarray:
    """For each start, the chance of being on time if no other trip holds this one up.

    Delays that are handed on only make a truck later, so no plan gives the trip a better chance.
    """
    return chance_on_time(problem, load, allowed_min(problem, load, starts, settings), settings)


def allowed_min(problem: Problem, load: Load, starts: np.ndarray, settings: Settings) -> np.ndarray:
    """For each start, the time until the gate closes."""
    return gate_opening(problem, load, starts + load.outbound_min, settings)[1] - starts


def chance_on_time(problem: Problem, load: Load, allowed: np.ndarray, settings: Settings) -> np.ndarray:
    """The chance of being on time, for each number of minutes from the real start until the gate closes."""
    return chance_within(_judged_stages(load, settings), spread_of(problem, load, settings), allowed)


def own_late_min(problem: Problem, load: Load, starts: np.ndarray, settings: Settings) -> np.ndarray:
    """For each start, at most the mean minutes by which the trip is late if no other holds it up."""
    stages = _judged_stages(load, settings)
    spare_min = allowed_min(problem, load, starts, settings) - sum(stages)
    return mean_excess(stages, spread_of(problem, load, settings), spare_min.astype(np.int64))


def _judged_stages(load: Load, settings: Settings) -> tuple[int, ...]:
    return stage_minutes(load)[: DRIVE_BACK if settings.gate_rule == "unloaded" else UNLOADING]
