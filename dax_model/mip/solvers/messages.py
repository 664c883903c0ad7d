"""What passes between the parent and the solver's process."""

import operator
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from dax_model.instance import Instance, Placement


class Exchange(NamedTuple):
    """The plan for an exchange model, and those of its trips whose loads may change."""

    plan: Sequence[Placement]
    freed: frozenset[Placement]


class Job(NamedTuple):
    """Solve the exchange model if there is an `exchange`, and otherwise the model that the settings name."""

    instance: Instance
    solver: str
    deadline: float  # as `time.time()`, which both processes share
    held: tuple[int, ...] = ()  # what the plan must reach in each of the instance's ranks
    exchange: Exchange | None = None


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
    source: str


@dataclass(frozen=True)
class Solved:
    """The solver has finished a model, and was not stopped by the clock."""


@dataclass(frozen=True)
class Question:
    """The child asks for the objective of the best plan so far."""


@dataclass(frozen=True)
class Done:
    """The job is over, after these seconds."""

    seconds: float


@dataclass(frozen=True)
class Ended:
    """The child is gone, and `failure` says why."""

    failure: str


Report: TypeAlias = Bound | Found | Solved | Question | Done | Ended
