"""GLPK, through swiglpk, whose wheels carry the library on every platform."""

import ctypes
import time
from typing import Any

import numpy as np
import swiglpk as glp

from dax_model.mip.solvers.matrix import Matrix
from dax_model.mip.solvers.task import Outcome, Task, glpk_bound


def optimise(matrix: Matrix, task: Task) -> Outcome:
    deadline = time.monotonic() + task.seconds
    glp.glp_term_out(glp.GLP_OFF)
    problem = glp.glp_create_prob()
    try:
        _load(problem, matrix)
        relaxation = _relax(problem, deadline)
        if task.relaxed or not np.isfinite(relaxation.bound):
            return relaxation
        return _branch(problem, matrix, task, relaxation.bound, deadline)
    finally:
        glp.glp_delete_prob(problem)


def _relax(problem: Any, deadline: float) -> Outcome:
    options = glp.glp_smcp()
    glp.glp_init_smcp(options)
    options.tm_lim, options.presolve = _milliseconds_until(deadline), glp.GLP_ON
    code = glp.glp_simplex(problem, options)
    if code == glp.GLP_ENOPFS or (code == 0 and glp.glp_get_status(problem) == glp.GLP_NOFEAS):
        return Outcome.infeasible()
    if code == 0 and glp.glp_get_status(problem) == glp.GLP_OPT:
        return Outcome(bound=glp.glp_get_obj_val(problem), is_finished=True)
    return Outcome()


def _branch(problem: Any, matrix: Matrix, task: Task, bound: float, deadline: float) -> Outcome:
    options = glp.glp_iocp()
    glp.glp_init_iocp(options)
    options.tm_lim, options.mip_gap = _milliseconds_until(deadline), task.gap
    options.br_tech = glp.GLP_BR_MFV if task.is_window else glp.GLP_BR_DTH
    code = glp.glp_intopt(problem, options)
    status, value = glp.glp_mip_status(problem), glp.glp_mip_obj_val(problem)
    if status == glp.GLP_NOFEAS:
        return Outcome.infeasible()
    if status not in (glp.GLP_OPT, glp.GLP_FEAS):
        return Outcome(bound=bound)
    solution = np.array([glp.glp_mip_col_val(problem, column + 1) for column in range(len(matrix.cost))])
    if code == glp.GLP_EMIPGAP:
        bound = min(bound, value + task.gap * abs(value))
    bound = glpk_bound(value if status == glp.GLP_OPT else bound)
    return Outcome(solution, bound, code in (0, glp.GLP_EMIPGAP))


def _load(problem: Any, matrix: Matrix) -> None:
    """Copy the matrix in. GLPK counts from 1."""
    glp.glp_set_obj_dir(problem, glp.GLP_MAX)
    glp.glp_set_obj_coef(problem, 0, matrix.offset)
    glp.glp_add_rows(problem, len(matrix.row_lower))
    glp.glp_add_cols(problem, len(matrix.cost))
    limits = zip(matrix.row_lower.tolist(), matrix.row_upper.tolist(), strict=True)
    for row, (lower, upper) in enumerate(limits, 1):
        glp.glp_set_row_bnds(problem, row, _bound_type(lower, upper), lower, upper)
    columns = zip(*(part.tolist() for part in (matrix.lower, matrix.upper, matrix.cost)), strict=True)
    for column, (lower, upper, cost) in enumerate(columns, 1):
        glp.glp_set_col_bnds(problem, column, _bound_type(lower, upper), lower, upper)
        glp.glp_set_obj_coef(problem, column, cost)
        if matrix.is_integer[column - 1]:
            glp.glp_set_col_kind(problem, column, glp.GLP_IV)
    rows, cols = (_copied(glp.intArray, (part + 1).astype(np.intc)) for part in (matrix.rows, matrix.columns))
    glp.glp_load_matrix(problem, len(matrix.values), rows, cols, _copied(glp.doubleArray, matrix.values))


def _copied(array_type: Any, numbers: np.ndarray) -> Any:
    """A C array with the numbers from its second place on. Setting them one by one is slow."""
    array = array_type(len(numbers) + 1)
    ctypes.memmove(int(array.this) + numbers.itemsize, numbers.tobytes(), numbers.nbytes)
    return array


def _bound_type(lower: float, upper: float) -> int:
    if lower == -np.inf:
        return int(glp.GLP_FR if upper == np.inf else glp.GLP_UP)
    if upper == np.inf:
        return int(glp.GLP_LO)
    return int(glp.GLP_FX if lower == upper else glp.GLP_DB)


def _milliseconds_until(deadline: float) -> int:
    return max(int(1000 * (deadline - time.monotonic())), 1)
