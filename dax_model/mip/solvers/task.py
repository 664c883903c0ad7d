"""What a solver is asked, and what it answers."""

from typing import NamedTuple


class Task(NamedTuple):
    """Maximise a model's goal, or that of its relaxation, to within a relative gap."""

    relaxed: bool
    seconds: float
    gap: float = 0.0


class Outcome(NamedTuple):
    """`solved` means that the model's variables hold a solution.

    `bound` is proven: it is minus infinity when there is no solution, and infinity when nothing is known.
    `is_finished` means that the solver did all that it was asked before its time was up.
    """

    solved: bool = False
    bound: float = float("inf")
    is_finished: bool = False

    @classmethod
    def infeasible(cls) -> "Outcome":
        return cls(bound=-float("inf"), is_finished=True)


def glpk_bound(optimum: float) -> float:
    """What GLPK's optimum proves: it drops the branches that beat it by less than this share."""
    return optimum + 1e-7 * (1 + abs(optimum))
