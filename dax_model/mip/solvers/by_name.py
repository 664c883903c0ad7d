"""Any other solver that Pyomo knows."""

import math

import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap
from pyomo.opt import TerminationCondition

from dax_model.mip.solvers.task import Outcome, Task


def optimise(model: pyo.Block, name: str, task: Task) -> Outcome:
    """Solve with the solver's own tolerances, since Pyomo has no common way to set a gap."""
    whole = [variable for variable in model.component_data_objects(pyo.Var) if variable.is_integer()]
    declared = ComponentMap(
        (variable, (variable.domain, variable.bounds)) for variable in whole if task.relaxed
    )
    for variable, (_, bounds) in declared.items():
        variable.domain, variable.bounds = pyo.Reals, bounds
    try:
        results = pyo.SolverFactory(name).solve(
            model, load_solutions=False, timelimit=max(int(task.seconds), 1)
        )
    finally:
        for variable, (domain, _) in declared.items():
            variable.domain = domain

    ending = results.solver.termination_condition
    if ending in (TerminationCondition.infeasible, TerminationCondition.infeasibleOrUnbounded):
        return Outcome.infeasible()
    if not len(results.solution):
        return Outcome()
    model.solutions.load_from(results)
    if ending != TerminationCondition.optimal:
        return Outcome(solved=not task.relaxed)
    value, reported = pyo.value(model.goal), results.problem.upper_bound
    has_bound = isinstance(reported, float) and math.isfinite(reported)
    return Outcome(not task.relaxed, max(value, reported) if has_bound else value)
