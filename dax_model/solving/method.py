"""What a method is, and what the methods that work on one objective share."""

import time
from abc import ABC, abstractmethod
from collections.abc import Collection, Generator, Sequence
from functools import cached_property
from typing import TypeAlias

from dax_model.instance import Placement
from dax_model.problem.cores import usable_cores
from dax_model.search.arrays import Data
from dax_model.search.chain import Chain
from dax_model.search.from_instance import make_data
from dax_model.solving.incumbent import Incumbent, Ranks

Plan: TypeAlias = Sequence[Placement]
Steps: TypeAlias = Generator[None, None, None]
"""Work that pauses every few hundredths of a second. Whoever runs it may stop it, or resume it later."""


class Method(ABC):
    """A way to improve the plan or the bound. It knows no other method, and only its stage."""

    def __init__(self, stage: "Stage") -> None:
        self._stage, self._incumbent, self._instance = stage, stage.incumbent, stage.instance

    @classmethod
    def takes(cls, stage: "Stage") -> bool:
        """Whether it can help with this problem, in the time that is left."""
        return True

    @abstractmethod
    def improve(self, until: float) -> Steps:
        """Give plans and bounds to the stage, until that time or until it has no more to give."""


class Stage:
    """The maximising of one objective by a deadline. Any thread may ask for its best plan.

    The incumbent has the best checked plan and the bounds. The `chains` of the search may have a better plan,
    which is checked only at the end.
    """

    def __init__(self, incumbent: Incumbent, deadline: float, without: Collection[type[Method]] = ()) -> None:
        self.incumbent, self.instance, self.deadline = incumbent, incumbent.instance, deadline
        self.settings, self._without = incumbent.instance.settings, without
        self.is_repeatable = self.settings.iteration_limit is not None
        self.cores = 1 if self.is_repeatable else self.settings.cores or min(usable_cores(), 2)
        self.chains: list[Chain] = []

    def anew(self, deadline: float) -> "Stage":
        """A stage for the same incumbent, with no chains and no prices."""
        return Stage(self.incumbent, deadline, self._without)

    @cached_property
    def data(self) -> Data:
        """The instance as arrays, with the best prices so far."""
        return make_data(self.instance)

    @property
    def end_of_work(self) -> float:
        """It leaves time for polishing, the checker, and explaining what is left out."""
        return self.deadline - min(0.02 + 2e-4 * len(self.instance.loads), 0.1 * self.settings.time_limit_s)

    def uses(self, method: type[Method]) -> bool:
        return method not in self._without and method.takes(self)

    def steps(self, method: type[Method], until: float) -> Steps:
        """The method's work, if it takes the problem when its turn comes."""
        if self.uses(method):
            yield from method(self).improve(until)

    def seed(self, number: int) -> int:
        """For one of several runs of a method."""
        return self.settings.seed + 2**63 * number

    @property
    def best_totals(self) -> tuple[Ranks, float]:
        return max([self.incumbent.score[:2], *(chain.best_totals for chain in self.chains)])

    def best_plan(self) -> Plan:
        leader = max(self.chains, key=lambda chain: chain.best_totals, default=None)
        return (
            leader.best if leader and leader.best_totals >= self.incumbent.score[:2] else self.incumbent.plan
        )

    @property
    def most_bonus(self) -> float:
        """What a plan earns if every trip of the previous plan stays. No bound counts it."""
        return len(self.instance.previous) * self.instance.keep_bonus

    def is_close(self) -> bool:
        return self.incumbent.is_close(*self.best_totals, self.settings.gap, self.most_bonus)

    def is_over(self) -> bool:
        return self.instance.alarm.is_late or self.is_close()


def after_share(share: float, deadline: float) -> float:
    """When this share of the time that is left has passed."""
    return deadline - (1 - share) * max(deadline - time.monotonic(), 0)
