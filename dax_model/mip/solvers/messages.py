"""What passes between the parent and the solver's process."""

from dataclasses import dataclass
from typing import TypeAlias

from dax_model.instance import Instance, Placement


@dataclass(frozen=True)
class Job:
    instance: Instance
    solver: str
    deadline: float  # as `time.time()`, which both processes share


@dataclass(frozen=True)
class Bound:
    """No plan that holds at least `pins_held` pins has an objective above `value`."""

    value: float
    pins_held: int
    source: str


@dataclass(frozen=True)
class MostPins:
    """No plan holds more pins than this."""

    count: int


@dataclass(frozen=True)
class Found:
    plan: list[Placement]


@dataclass(frozen=True)
class Question:
    """The child wants to hear of the `BestSoFar`."""


@dataclass(frozen=True)
class BestSoFar:
    pins_held: int
    objective: float


@dataclass(frozen=True)
class Ended:
    """The child is gone. `failure` says why, unless it finished its work."""

    failure: str | None


Report: TypeAlias = Bound | MostPins | Found | Question | Ended
