"""The bound of a steady plan: first the prices on the trips' own values, then routes that pass delays on."""

import time
from itertools import islice

from dax_model.bounds.delayed_routes.bound import DelayedRoutes
from dax_model.bounds.lagrangian import Lagrangian, has_time_for_prices
from dax_model.solving.incumbent import Bound, Ranks
from dax_model.solving.method import Method, Stage, Steps, after_share

LAGRANGIAN_SHARE, COST_SHARE = 0.2, 0.6
ITERATIONS_PER_ROUND, ROUNDS_PER_LOAD, MOST_ROUNDS = 20, 10, 400
TABLES_S_PER_START = 1.5e-7
"""Making the tables of the delayed routes cannot be cut short."""


class SteadyBound(Method):
    def __init__(self, stage: Stage, held: Ranks | None = None) -> None:
        super().__init__(stage)
        self._held = stage.best_totals[0] if held is None else held

    @classmethod
    def takes(cls, stage: Stage) -> bool:
        return has_time_for_prices(stage.instance, stage.data)

    def improve(self, until: float) -> Steps:
        instance, stage, held = self._instance, self._stage, self._held
        if instance.values.are_costs:  # The routes know minutes kept, and no rates.
            yield from self._lower_the_prices(until, COST_SHARE, stage.settings.iteration_limit)
            return
        rounds = min(ROUNDS_PER_LOAD * len(instance.loads), MOST_ROUNDS)
        if stage.settings.iteration_limit is not None:
            rounds = min(rounds, stage.settings.iteration_limit // ITERATIONS_PER_ROUND)
        yield from self._lower_the_prices(until, LAGRANGIAN_SHARE, rounds)
        if time.monotonic() + TABLES_S_PER_START * instance.size.starts >= until:
            return
        routes = DelayedRoutes(instance, stage.data, held)
        for _ in routes.improve(until, rounds, stage.is_repeatable):
            self._incumbent.prove(Bound(routes.bound, held, "delayed routes"))
            yield

    def _lower_the_prices(self, until: float, share: float, most_rounds: int | None) -> Steps:
        until = until if self._stage.is_repeatable else after_share(share, until)
        lagrangian = Lagrangian(self._instance, self._stage.data, self._held)
        for _ in islice(lagrangian.improve(), most_rounds):
            self._incumbent.prove(Bound(lagrangian.bound, self._held, "prices"))
            if time.monotonic() >= until:
                return
            yield
