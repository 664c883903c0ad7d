"""The Lagrangian bound. Its prices go into the stage's data, where other methods read them."""

import time

from dax_model.bounds.lagrangian import Lagrangian, has_time_for_prices
from dax_model.solving.incumbent import Bound
from dax_model.solving.method import Method, Stage, Steps, after_share
from dax_model.solving.side_by_side import side_by_side

LONE_SHARE = 0.3  # of the time, on a single core


class Prices(Method):
    @classmethod
    def takes(cls, stage: Stage) -> bool:
        return has_time_for_prices(stage.instance, stage.data)

    def improve(self, until: float) -> Steps:
        held, _ = self._stage.best_totals
        lagrangian = Lagrangian(self._instance, self._stage.data, held)
        for _ in lagrangian.improve():
            self._incumbent.prove(Bound(lagrangian.bound, held, "prices"))
            if time.monotonic() >= until:
                return
            yield


def price_steps(stage: Stage, until: float) -> Steps:
    """The work on the prices that is left for a second core. A single core does it here and now."""
    if stage.cores > 1:
        return stage.steps(Prices, until)
    steps = stage.steps(Prices, until if stage.is_repeatable else after_share(LONE_SHARE, until))
    side_by_side(steps, [], stage.is_over)
    steps.close()
    return steps
