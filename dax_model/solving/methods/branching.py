"""Branch and price, which proves small days."""

import time

from dax_model.bounds.branch_and_price import BranchAndPrice, is_worth_branching
from dax_model.instance import Placement
from dax_model.instance.line_assignment import with_lines
from dax_model.search.chain import Chain
from dax_model.solving.incumbent import Bound
from dax_model.solving.method import Method, Stage, Steps


class Branching(Method):
    @classmethod
    def takes(cls, stage: Stage) -> bool:
        return stage.cores > 1 and is_worth_branching(stage.instance)

    def improve(self, until: float) -> Steps:
        stage, incumbent = self._stage, self._incumbent
        held, reached = stage.best_totals
        fitter = Chain(self._instance, stage.data, stage.seed(0))

        def offer_what_fits(trips: list[Placement]) -> None:
            fitter.start_from(with_lines(self._instance, trips))
            incumbent.offer(fitter.best, "branch and price")

        tree = BranchAndPrice(self._instance, stage.data, held, lambda: stage.best_totals[1], offer_what_fits)
        for _ in tree.improve(incumbent.bound(held, reached).value):
            incumbent.prove(Bound(tree.bound, held, "branch and price"))
            if time.monotonic() >= until:
                return
            yield
