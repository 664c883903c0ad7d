"""A repair: the replan after a little news, which solves only the horizons that the news bears on."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from dax_model.problem.clock import Minute
from dax_model.problem.plant import LoadKey, Period
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.replanning.first_starts import NEVER, first_starts


@dataclass(frozen=True)
class Repair:
    """The news is about the times in `touched`. The `settled` loads were left out before, and have no news.

    In the other horizons every trip stays, and loads are only added where they fit.
    """

    touched: Sequence[Period]
    settled: frozenset[LoadKey]

    def first_work(
        self, rest: Problem, planned: Collection[LoadKey], at: Minute, settings: Settings
    ) -> Minute:
        """The first minute from `at` on that is touched, or at which a load without a place could start."""
        loads = [load for load in rest.loads if load.key not in planned and load.key not in self.settled]
        starts = int(first_starts(rest, loads, at, settings).min(initial=NEVER))
        return min([starts, *(max(start, at) for start, end in self.touched if end > at)])
