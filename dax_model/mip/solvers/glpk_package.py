"""GLPK, through the PyPI package `glpk` (PyGLPK), which the extra `[glpk]` installs."""

import time

import glpk
import numpy as np

from dax_model.mip.solvers.matrix import Matrix
from dax_model.mip.solvers.task import Outcome, Task, glpk_bound


def optimise(matrix: Matrix, task: Task) -> Outcome:
    deadline = time.monotonic() + task.seconds
    glpk.env.term_on = False
    problem = _load(matrix)
    failure = problem.simplex(tm_lim=int(1000 * task.seconds) + 1, presolve=True)
    if failure == "nopfs" or (failure is None and problem.status == "nofeas"):
        return Outcome.infeasible()
    if failure is not None or problem.status != "opt":
        return Outcome()
    watch = _Watch(problem.obj.value, task.gap, deadline)
    if task.relaxed:
        return Outcome(bound=watch.bound, is_finished=True)

    problem.integer(callback=watch, br_tech=glpk.LPX.BR_MFV if task.is_window else glpk.LPX.BR_DTH)
    if problem.status_m == "nofeas":
        return Outcome.infeasible()
    if problem.status_m not in ("opt", "feas"):  # The package reports 0.0 for a solution that it lacks.
        return Outcome(bound=watch.bound)
    solution = np.array([column.value_m for column in problem.cols], dtype=float)
    value = problem.obj.value_m
    is_optimal = problem.status_m == "opt"
    bound = glpk_bound(value if is_optimal else max(watch.bound, value))
    return Outcome(solution, bound, is_optimal or time.monotonic() <= deadline)


class _Watch:
    """Follows branch and bound: notes the best open node, and stops at the gap or the deadline."""

    def __init__(self, bound: float, gap: float, deadline: float) -> None:
        self.bound, self._gap, self._deadline = bound, gap, deadline

    def select(self, tree: glpk.Tree) -> None:
        self.bound = min(self.bound, tree.best_node.bound)
        if time.monotonic() > self._deadline or (self._gap and tree.gap <= self._gap):
            tree.terminate()


def _load(matrix: Matrix) -> glpk.LPX:
    problem = glpk.LPX()
    problem.obj.maximize = True
    problem.rows.add(len(matrix.row_lower))
    problem.cols.add(len(matrix.cost))
    for row, lower, upper in zip(problem.rows, matrix.row_lower, matrix.row_upper, strict=True):
        row.bounds = _bounds(lower, upper)
    for column, lower, upper, whole in zip(
        problem.cols, matrix.lower, matrix.upper, matrix.is_integer, strict=True
    ):
        column.bounds, column.kind = _bounds(lower, upper), int if whole else float
    problem.obj[:] = matrix.cost.tolist()
    problem.obj.shift = matrix.offset
    problem.matrix = list(matrix.entries())
    return problem


def _bounds(*ends: float) -> tuple[float | None, ...]:
    return tuple(float(end) if np.isfinite(end) else None for end in ends)
