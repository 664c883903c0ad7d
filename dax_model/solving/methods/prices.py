"""The Lagrangian bound. Its prices go into the stage's data, where the searches and the windows read them."""

import time

from dax_model.bounds.lagrangian import Lagrangian, has_time_for_prices
from dax_model.solving.incumbent import Bound
from dax_model.solving.method import Method, Stage, Steps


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
