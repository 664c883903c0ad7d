"""The search for the prices at which the shifts' best routes give the lowest bound."""

import math
import time
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from dax_model.bounds.delayed_routes.best_routes import Network, best_routes
from dax_model.bounds.delayed_routes.delay_classes import Resolution
from dax_model.bounds.delayed_routes.tables import make_network, typical_deviation_min
from dax_model.bounds.lagrangian import make_multipliers
from dax_model.bounds.subgradient import DRIFT_MEMORY
from dax_model.instance import Instance
from dax_model.search.arrays import Array, Data


class Pass(NamedTuple):
    """Steps are shares of a load's value."""

    resolution: Resolution
    share_of_rounds: float
    share_of_time_left: float
    first_step: float
    last_step: float


# The best prices hardly depend on the resolution, so few classes find them and many give the bound.
PASSES = (Pass(Resolution(4, 4), 1, 0.4, 0.15, 0.002), Pass(Resolution(12, 20), 0.2, 1, 0.006, 0.001))
SPREAD_MEMORY = 0.99
LEAST_DEVIATION_MIN, MOST_DEVIATION_MIN = 1, 100
"""Below these, trips hand on no delay to speak of. Above them, the tables would be too large."""


class DelayedRoutes:
    """At all times, `bound` is valid for the plans that reach each rank in `held`."""

    def __init__(self, instance: Instance, data: Data, held: Sequence[float]) -> None:
        self._instance, self._data, self.bound = instance, data, math.inf
        self._multipliers = make_multipliers(instance, data, held)
        loads, prices = data.loads, np.append(data.load_price, np.diff(data.line_price_until))
        self._multipliers["best_price"][: len(prices)] = prices
        self._load = np.repeat(np.arange(len(loads)), loads["last_slot"] - loads["first_slot"] + 1)
        self._slot = np.arange(len(self._load)) - loads["starts_at"][self._load]
        self._line_free = np.minimum(self._slot + loads["hold_slots"][self._load], instance.n_slots)
        ranks, delay = data.ranks[:, self._load], self._slot - loads["first_slot"][self._load]
        self._rank_gains = (ranks["gain"] - ranks["delay_cost"] * delay).astype(float)
        self._barred = np.where(np.isfinite(data.start_value), 0, -np.inf)

    def improve(self, deadline: float, most_rounds: int, is_repeatable: bool) -> Iterator[None]:
        """Lower the bound, starting from the search's prices. Pauses after each round."""
        instance, data, multipliers = self._instance, self._data, self._multipliers
        if (
            not most_rounds
            or not LEAST_DEVIATION_MIN <= typical_deviation_min(instance) <= MOST_DEVIATION_MIN
        ):
            return
        for one in PASSES:
            network = make_network(instance, data, one.resolution, lambda: time.monotonic() >= deadline)
            if network is None:
                return
            started, rounds = time.monotonic(), math.ceil(one.share_of_rounds * most_rounds)
            allowed_s = max(one.share_of_time_left * (deadline - started), 1e-9)
            multipliers["price"] = np.maximum(multipliers["best_price"], multipliers["floor"])
            multipliers["drift"] = multipliers["spread"] = 0.0
            for done in range(rounds):
                now = time.monotonic()
                progress = max(done / rounds, 0 if is_repeatable else (now - started) / allowed_s)
                if progress >= 1 or now + (now - started) / max(done, 1) >= deadline:
                    break
                self._adjust_prices(
                    network, one.first_step * (one.last_step / one.first_step) ** progress, done
                )
                yield

    def _adjust_prices(self, network: Network, step: float, rounds_done: int) -> None:
        """One step of the method in `subgradient`."""
        one, used = self._multipliers, np.zeros(len(self._load))
        earnings = best_routes(network, self._earned(one["price"]), used) + one["price"] @ one["supply"]
        if earnings < self.bound:
            self.bound, one["best_price"] = float(earnings), one["price"]
        slack = one["supply"] - self._demand(used)
        one["drift"] += (1 - DRIFT_MEMORY) * (slack - one["drift"])
        one["spread"] += (1 - SPREAD_MEMORY) * (slack**2 - one["spread"])
        size = np.sqrt(one["spread"] / (1 - SPREAD_MEMORY ** (rounds_done + 1))) + 0.1
        one["price"] = np.maximum(one["price"] - step * one["unit"] * one["drift"] / size, one["floor"])

    def _earned(self, prices: Array) -> Array:
        """By start: what a trip earns from the prices of its load, its line time and the ranks."""
        n_loads, n_slots = len(self._data.loads), self._instance.n_slots
        line_cost = np.append(0, prices[n_loads : n_loads + n_slots].cumsum())
        paid = prices[self._load] + line_cost[self._line_free] - line_cost[self._slot]
        return self._barred + prices[n_loads + 2 * n_slots :] @ self._rank_gains - paid

    def _demand(self, used: Array) -> Array:
        """In the order of the multipliers. Clean lines are left out, so their prices stay 0."""
        n_loads, n_slots = len(self._data.loads), self._instance.n_slots
        starts = np.flatnonzero(used)
        trips = used[starts]
        begin, end = (np.bincount(at[starts], trips, n_slots + 1) for at in (self._slot, self._line_free))
        return np.concatenate(
            [
                np.bincount(self._load[starts], trips, n_loads),
                (begin - end).cumsum()[:n_slots],
                np.zeros(n_slots),
                -self._rank_gains[:, starts] @ trips,
            ]
        )
