"""HiGHS, through highspy."""

import highspy
import numpy as np

from dax_model.mip.solvers.matrix import Matrix
from dax_model.mip.solvers.task import Outcome, Task


def optimise(matrix: Matrix, task: Task) -> Outcome:
    highs = highspy.Highs()
    options: dict[str, object] = {"output_flag": False, "threads": 1, "time_limit": task.seconds}
    # Interior point is several times faster than simplex on these flows.
    options |= {"solver": "ipx", "run_crossover": "on"} if task.relaxed else {"mip_rel_gap": task.gap}
    for name, value in options.items():
        highs.setOptionValue(name, value)
    highs.passModel(_linear_program(matrix, task))
    highs.run()

    status, info = highs.getModelStatus(), highs.getInfo()
    if status == highspy.HighsModelStatus.kInfeasible:
        return Outcome.infeasible()
    if status not in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kTimeLimit):
        raise RuntimeError(f"HiGHS ended with {highs.modelStatusToString(status)}")
    is_finished = status == highspy.HighsModelStatus.kOptimal
    if task.relaxed:
        return Outcome(None, -info.objective_function_value if is_finished else np.inf, is_finished)
    is_solved = info.primal_solution_status == highspy.kSolutionStatusFeasible
    bound = -info.mip_dual_bound if np.isfinite(info.mip_dual_bound) else np.inf
    return Outcome(np.array(highs.getSolution().col_value) if is_solved else None, bound, is_finished)


def _linear_program(matrix: Matrix, task: Task) -> highspy.HighsLp:
    """The model as a minimisation."""
    program = highspy.HighsLp()
    program.num_row_, program.num_col_ = len(matrix.row_lower), len(matrix.cost)
    program.col_cost_, program.offset_ = -matrix.cost, -matrix.offset
    program.col_lower_, program.col_upper_ = matrix.lower, matrix.upper
    program.row_lower_, program.row_upper_ = matrix.row_lower, matrix.row_upper
    program.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    program.a_matrix_.start_, program.a_matrix_.index_ = matrix.row_starts, matrix.columns
    program.a_matrix_.value_ = matrix.values
    if not task.relaxed:
        kinds = highspy.HighsVarType
        program.integrality_ = [kinds.kInteger if whole else kinds.kContinuous for whole in matrix.is_integer]
    return program
