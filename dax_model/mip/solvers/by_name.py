"""Any other solver that Pyomo knows."""

import math
import subprocess
import time

import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap
from pyomo.opt import TerminationCondition
from pyomo.solvers.plugins.solvers.persistent_solver import PersistentSolver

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


def optimise(model: pyo.Block, name: str, task: Task) -> Outcome:
    """Solve with the solver's own tolerances, since Pyomo has no common way to set a gap.

    At its time limit a solver may call the model infeasible, give a fractional solution, or not answer.
    Each of these means that nothing is known.
    """
    whole = [variable for variable in model.component_data_objects(pyo.Var) if variable.is_integer()]
    declared = ComponentMap(
        (variable, (variable.domain, variable.bounds)) for variable in whole if task.relaxed
    )
    for variable, (_, bounds) in declared.items():
        variable.domain, variable.bounds = pyo.Reals, bounds
    limit_s, started = max(int(task.seconds), 1), time.monotonic()
    solver = pyo.SolverFactory(name)
    options = {_TIME_LIMIT_OPTIONS[name]: limit_s} if name in _TIME_LIMIT_OPTIONS else {}
    try:
        if isinstance(solver, PersistentSolver):
            solver.set_instance(model)
        results = solver.solve(model, load_solutions=False, timelimit=limit_s, options=options)
    except subprocess.TimeoutExpired:
        return Outcome()
    finally:
        for variable, (domain, _) in declared.items():
            variable.domain = domain

    ending = results.solver.termination_condition
    if ending in (TerminationCondition.infeasible, TerminationCondition.infeasibleOrUnbounded):
        return Outcome.infeasible() if time.monotonic() - started < 0.8 * limit_s else Outcome()
    if not len(results.solution) or ending == TerminationCondition.intermediateNonInteger:
        return Outcome()
    model.solutions.load_from(results)
    numbers = (variable.value or 0 for variable in whole)
    if not task.relaxed and any(abs(number - round(number)) > 1e-4 for number in numbers):
        return Outcome()
    if ending != TerminationCondition.optimal:
        return Outcome(solved=not task.relaxed)
    value, reported = pyo.value(model.goal), results.problem.upper_bound
    if isinstance(reported, float) and math.isfinite(reported):
        return Outcome(not task.relaxed, max(value, reported), is_finished=True)
    return Outcome(
        not task.relaxed, value if task.relaxed else value + _USUAL_GAP * abs(value), is_finished=True
    )
