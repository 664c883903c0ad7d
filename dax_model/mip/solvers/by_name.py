"""Any other solver that Pyomo knows."""

import math
import subprocess
import time
from itertools import pairwise

import numpy as np
import pyomo.environ as pyo
from pyomo.opt import TerminationCondition
from pyomo.solvers.plugins.solvers.persistent_solver import PersistentSolver

from dax_model.mip.solvers.matrix import Matrix
from dax_model.mip.solvers.task import Outcome, Task

_USUAL_GAP = 1e-4  # Most solvers call a plan optimal when it is this close to their bound.
# Pyomo's older plug-ins for these solvers ignore `timelimit`, so each is given its own option.
_TIME_LIMIT_OPTIONS = {
    **dict.fromkeys(("gurobi", "gurobi_direct", "gurobi_persistent"), "TimeLimit"),
    **dict.fromkeys(("cplex_direct", "cplex_persistent"), "timelimit"),
    **dict.fromkeys(("xpress", "xpress_direct", "xpress_persistent"), "timelimit"),
    **dict.fromkeys(("mosek", "mosek_direct", "mosek_persistent"), "dparam.optimizer_max_time"),
    "baron": "MaxTime",
}


def optimise(matrix: Matrix, name: str, task: Task) -> Outcome:
    """Solve with the solver's own tolerances, since Pyomo has no common way to set a gap.

    At its time limit a solver may call the model infeasible, give a fractional solution, or not answer.
    Each of these means that nothing is known.
    """
    model = _model(matrix, task.relaxed)
    limit_s, started = max(int(task.seconds), 1), time.monotonic()
    solver = pyo.SolverFactory(name)
    options = {_TIME_LIMIT_OPTIONS[name]: limit_s} if name in _TIME_LIMIT_OPTIONS else {}
    try:
        if isinstance(solver, PersistentSolver):
            solver.set_instance(model)
        results = solver.solve(model, load_solutions=False, timelimit=limit_s, options=options)
    except subprocess.TimeoutExpired:
        return Outcome()

    ending = results.solver.termination_condition
    if ending in (TerminationCondition.infeasible, TerminationCondition.infeasibleOrUnbounded):
        return Outcome.infeasible() if time.monotonic() - started < 0.8 * limit_s else Outcome()
    if not len(results.solution) or ending == TerminationCondition.intermediateNonInteger:
        return Outcome()
    model.solutions.load_from(results)
    # A variable that is in no row and has no cost gets no value.
    numbers = np.clip([x.value or 0 for x in model.x.values()], matrix.lower, matrix.upper)
    whole, solution = numbers[matrix.is_integer], None if task.relaxed else numbers
    if not task.relaxed and (abs(whole - whole.round()) > 1e-4).any():
        return Outcome()
    if ending != TerminationCondition.optimal:
        return Outcome(solution)
    value, reported = float(matrix.cost @ numbers + matrix.offset), results.problem.upper_bound
    if isinstance(reported, float) and math.isfinite(reported):
        return Outcome(solution, max(value, reported), is_finished=True)
    return Outcome(solution, value if task.relaxed else value + _USUAL_GAP * abs(value), is_finished=True)


def _model(matrix: Matrix, relaxed: bool) -> pyo.ConcreteModel:
    model = pyo.ConcreteModel()
    model.x = x = pyo.Var(
        range(len(matrix.cost)),
        domain=lambda _, k: pyo.Integers if matrix.is_integer[k] and not relaxed else pyo.Reals,
        bounds=lambda _, k: (matrix.lower.item(k), matrix.upper.item(k)),
    )
    model.rows = pyo.ConstraintList()
    terms = [value * x[column] for _, column, value in matrix.entries()]
    for row, (first, end) in enumerate(pairwise(matrix.row_starts)):
        model.rows.add(
            (matrix.row_lower.item(row), pyo.quicksum(terms[first:end]), matrix.row_upper.item(row))
        )
    goal = pyo.quicksum(cost * x[column] for column, cost in enumerate(matrix.cost.tolist()))
    model.goal = pyo.Objective(expr=goal + matrix.offset, sense=pyo.maximize)
    return model
