"""What a solver is asked, and what it answers."""

from typing import NamedTuple

import numpy as np


class Task(NamedTuple):
    """Maximise a model's goal, or that of its relaxation, to within a relative gap.

    In a window, GLPK does best by branching on the most fractional variable.
    """

    relaxed: bool
    seconds: float
    gap: float = 0.0
    is_window: bool = False


class Outcome(NamedTuple):
    """`solution` has a value for each column, if the solver found one.

    `bound` is proven: it is minus infinity when there is no solution, and infinity when nothing is known.
    `is_finished` means that the solver did all that it was asked before its time was up, and `seconds` is
    how long it took.
    """

    solution: np.ndarray | None = None
    bound: float = float("inf")
    is_finished: bool = False
    seconds: float = 0.0

    @property
    def solved(self) -> bool:
        return self.solution is not None

    @classmethod
    def infeasible(cls) -> "Outcome":
        return cls(bound=-float("inf"), is_finished=True)


def glpk_bound(optimum: float) -> float:
    """What GLPK's optimum proves: it drops the branches that beat it by less than this share."""
    return optimum + 1e-7 * (1 + abs(optimum))
