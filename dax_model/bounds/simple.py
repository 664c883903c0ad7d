"""The bound that needs no solving."""

import math

import numpy as np

from dax_model.instance import Instance


def simple_bound(instance: Instance, must_go: np.ndarray | bool = False) -> float:
    """The objective if every load went out, or if every driver were busy all the time.

    A load that would lower the objective counts only if it `must_go`.
    """
    if not instance.loads:
        return 0.0
    values = instance.values
    best = values.best
    at_best = best + values.extra_weight.max() * values.weighted_min
    every_load = np.where(must_go, at_best, at_best.clip(0))
    best_rate = (best / [load.trip_min for load in instance.loads]).max()
    paid_min = [shift.latest_return(instance.settings) - shift.start for shift in instance.shifts]
    every_minute = np.maximum(best_rate + values.extra_weight, 0) * paid_min
    return min(math.fsum(every_load), math.fsum(every_minute))
