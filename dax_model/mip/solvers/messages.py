"""What passes between the parent and the solver's process."""

import operator
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from dax_model.instance import Instance, Placement


@dataclass(frozen=True)
class Job:
    instance: Instance
    solver: str
    deadline: float  # as `time.time()`, which both processes share
    held: tuple[int, ...] = ()  # what the plan must reach in each of the instance's ranks


class Bound(NamedTuple):
    """In no plan that reaches the ranks in `held` is the next rank, or the objective, above `value`."""

    value: float
    held: tuple[float, ...]
    source: str

    def covers(self, ranks: tuple[int, ...]) -> bool:
        return len(ranks) == len(self.held) and all(map(operator.ge, ranks, self.held))


@dataclass(frozen=True)
class Found:
    plan: list[Placement]


@dataclass(frozen=True)
class Question:
    """The child asks for the objective of the best plan so far."""


@dataclass(frozen=True)
class Ended:
    """The child is gone. `failure` says why, unless it finished its work."""

    failure: str | None


Report: TypeAlias = Bound | Found | Question | Ended
