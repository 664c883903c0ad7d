"""The paper's f and g in money: under the goal `cost`, a trip is worth minus what it costs."""

import math
from typing import TYPE_CHECKING

import numpy as np

from dax_model.instance.values import Values, common_step
from dax_model.problem.costs import Rates
from dax_model.problem.errors import InputError
from dax_model.problem.plant import Shift

if TYPE_CHECKING:
    from dax_model.instance.prepared import Instance


def cost_values(instance: "Instance") -> Values:
    """Each load costs the lowest rates and its lateness. A dearer shift, and overtime, cost more."""
    settings, late_rate = instance.settings, instance.settings.late_per_hour / 60
    for shift in instance.shifts:
        _require_a_rate(shift)
    rates = [Rates.of(shift, settings) for shift in instance.shifts] or [Rates.of(None, settings)]
    per_hour, per_trip, overtime_per_hour = np.array(rates, dtype=float).T
    trip_min = np.array([load.trip_min for load in instance.loads], dtype=np.int64)
    on_time = -(per_trip.min() + per_hour.min() * trip_min / 60)
    extra_weight, extra_per_trip = (per_hour.min() - per_hour) / 60, per_trip.min() - per_trip
    amounts = {*on_time, *extra_weight * math.gcd(*trip_min.tolist()), *extra_per_trip}
    if instance.longest_overtime_min:
        amounts |= set(overtime_per_hour / 60)
    if any(load.grace_min for load in instance.loads):
        amounts.add(late_rate)
    return Values(
        at_start=[value - late_rate * instance.late_min(load) for load, value in enumerate(on_time)],
        on_time=on_time,
        extra_weight=extra_weight,
        extra_per_trip=extra_per_trip,
        end_rate=overtime_per_hour / 60,
        weighted_min=trip_min,
        end_curve=np.zeros(len(trip_min), dtype=np.int64),
        minute_worth=float(np.median(per_hour) + np.median(overtime_per_hour)) / 240 or late_rate or 1.0,
        step=common_step(amounts),
        end_cost=np.arange(instance.longest_overtime_min, 0, -1.0)[None],
        are_costs=True,
    )


def _require_a_rate(shift: Shift) -> None:
    if shift.hired and shift.cost_per_hour is None and shift.cost_per_trip is None:
        raise InputError(
            f"A shift of haulier {shift.driver_id} has no rate. Give it a cost_per_hour or a cost_per_trip."
        )
