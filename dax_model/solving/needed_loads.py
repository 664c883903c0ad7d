"""Which loads go in every plan that delivers as much as the best one.

Where one load cannot go, a relaxation often sends most of it. That would let the bound on the cost leave out
the dearest load of the day instead.
"""

import time
from itertools import islice

import numpy as np

from dax_model.bounds.lagrangian import Lagrangian, has_time_for_prices
from dax_model.instance import Instance
from dax_model.instance.ranks import NeededLoads
from dax_model.search.from_instance import make_data

MOST_STEPS = 150
MOST_TRIED = 12
"""So many of the longest trips are looked at one by one, where their prices do not settle it."""


def needed_loads(
    part: Instance, loads: list[int], ranks: tuple[int, ...], until: float
) -> NeededLoads | None:
    """`part` has these `loads` of the whole, and the last of the `ranks` as its objective."""
    if not has_time_for_prices(part, data := make_data(part)):
        return None
    lagrangian, least = Lagrangian(part, data, ranks[:-1]), ranks[-1] * (1 - 1e-6)
    for _ in islice(lagrangian.improve(), MOST_STEPS):
        if part.alarm.is_late or (part.settings.iteration_limit is None and time.monotonic() >= until):
            break
    is_needed = lagrangian.bounds_without() < least
    others = sorted(np.flatnonzero(~is_needed).tolist(), key=lambda load: -part.loads[load].trip_min)
    for load in others[:MOST_TRIED]:
        is_needed[load] = lagrangian.bound_without(load) < least
    return NeededLoads(ranks, np.array(loads)[is_needed])
