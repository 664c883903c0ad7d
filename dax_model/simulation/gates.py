"""The opening of its gate that a trip is planned for. A truck that comes after its end is late."""

from functools import lru_cache

import numpy as np

from dax_model.instance.availability import gate_is_open
from dax_model.problem.clock import DAY_MIN, FOREVER
from dax_model.problem.plant import Customer, Load, Period
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.simulation.delays import DRIVE_BACK, UNLOADING, chance_within, spread_of, stage_minutes


def gate_opening(
    problem: Problem, load: Load, arrivals: np.ndarray, timezone: str
) -> tuple[np.ndarray, np.ndarray]:
    """For each arrival, the first and last minute of the nearest opening of the gate."""
    first = -FOREVER if load.gate_open is None else load.gate_open
    last = FOREVER if load.gate_close is None else load.gate_close
    customer = problem.customer_by_id.get(load.customer_id)
    if customer and customer.has_gate_hours and len(arrivals):
        around = 7 if customer.gate_hours_by_weekday else 1
        days = int(arrivals.min()) // DAY_MIN - around, int(arrivals.max()) // DAY_MIN + 1 + around
        opens, closes = _open_hours(customer.gate_hours, customer.gate_hours_by_weekday, *days, timezone)
        if (inside := (opens <= last) & (closes >= first)).any():
            opens, closes = np.maximum(opens[inside], first), np.minimum(closes[inside], last)
            nearest = ((closes[:-1] + opens[1:]) / 2).searchsorted(arrivals)
            return opens[nearest], closes[nearest]
    return np.full(len(arrivals), float(first)), np.full(len(arrivals), float(last))


def own_chance(problem: Problem, load: Load, starts: np.ndarray, settings: Settings) -> np.ndarray:
    """For each start, the chance of being on time if no other trip holds this one up.

    Delays that are handed on only make a truck later, so no plan gives the trip a better chance.
    """
    return chance_on_time(problem, load, allowed_min(problem, load, starts, settings), settings)


def allowed_min(problem: Problem, load: Load, starts: np.ndarray, settings: Settings) -> np.ndarray:
    """For each start, the time until the gate closes."""
    return gate_opening(problem, load, starts + load.outbound_min, settings.timezone)[1] - starts


def chance_on_time(problem: Problem, load: Load, allowed: np.ndarray, settings: Settings) -> np.ndarray:
    """The chance of being on time, for each number of minutes from the real start until the gate closes."""
    stages = stage_minutes(load)[: DRIVE_BACK if settings.gate_rule == "unloaded" else UNLOADING]
    return chance_within(stages, spread_of(problem, load, settings), allowed)


@lru_cache(maxsize=1024)
def _open_hours(
    hours: tuple[Period, ...],
    by_weekday: tuple[tuple[Period, ...], ...],
    first_day: int,
    end_day: int,
    timezone: str,
) -> tuple[np.ndarray, np.ndarray]:
    """The first and last minute of each stretch in which the gate is open on those days."""
    customer = Customer("", hours, gate_hours_by_weekday=by_weekday)
    minutes = np.arange(first_day * DAY_MIN, end_day * DAY_MIN)
    changes = np.diff(gate_is_open(customer, minutes, timezone).astype(int), prepend=0, append=0)
    return minutes[changes[:-1] > 0].astype(float), minutes[changes[1:] < 0].astype(float)
