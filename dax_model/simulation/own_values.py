"""What each trip would keep if no other trip held it up. No plan keeps more than the sum of these."""

from dataclasses import replace

import numpy as np

from dax_model.instance import Instance
from dax_model.instance.values import Values
from dax_model.simulation.delays import mean_excess, stated_stages
from dax_model.simulation.forecasting import kept_share
from dax_model.simulation.gates import own_chance, own_late_min

LONGEST_SPARE_MIN = 120
"""A trip that is planned to be back this long before its shift ends is charged no overtime."""


def own_values(instance: Instance) -> Values:
    """The stated values, less the cost of each trip's own lateness and of its own overtime.

    Charging every trip for its own overtime is safe. If a trip overruns the shift's end, the whole of the
    next trip is overtime too, and that is at least the next trip's own charge.
    A shift's extra weight is left whole, and trips of one length share the least of their overtime costs.
    """
    problem, settings, stated = instance.problem, instance.settings, instance.values
    least_weight = min((shift.busy_weight for shift in instance.shifts), default=0.0)
    at_start = [
        worth - settings.late_per_hour / 60 * own_late_min(problem, load, starts, settings)
        if settings.goal == "cost"
        else worth * kept_share(own_chance(problem, load, starts, settings, least_weight), settings)
        for load, starts, worth in zip(
            instance.loads, map(instance.grid.minute, instance.start_slots), stated.on_time, strict=True
        )
    ]
    lengths, end_curve = np.unique([load.trip_min for load in instance.loads], return_inverse=True)
    kinds = {
        stated_stages(problem, load, settings): curve
        for load, curve in zip(instance.loads, end_curve, strict=True)
    }
    spare_min = np.arange(-instance.longest_overtime_min, LONGEST_SPARE_MIN)
    excess = np.full((len(lengths), len(spare_min)), np.inf)
    for stages, curve in kinds.items():
        excess[curve] = np.minimum(excess[curve], mean_excess(stages, spare_min))
    end_cost = excess[:, excess.any(axis=0)]
    return replace(stated, at_start=at_start, end_curve=end_curve, end_cost=end_cost, step=0.0)
