"""Asking the user's own rules about a plan: does it keep them, and which trips could join it?"""

import math
import time
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import pyomo.core as pyo

from dax_model.mip.formulations.base import Expression, count, require, total
from dax_model.mip.formulations.own_rules import TOLERANCE, define_own_rules
from dax_model.mip.solvers.maximising import maximise
from dax_model.mip.solvers.process import SolverFailure, sharing_a_solver_process, until_time, wait_for
from dax_model.mip.solvers.task import Task
from dax_model.problem.own_rules import OwnRules
from dax_model.problem.plant import LoadKey
from dax_model.problem.trips import Trip

LONGEST_S = 10
"""These models have only the rules' rows, and GLPK takes moments."""


def excess(rules: OwnRules, trips: Sequence[Trip]) -> float:
    """By how much these trips and the staying ones exceed the rules' limits, in all.

    Variables that the rules add take their best values, for which a solver is asked.
    """
    model, staying = pyo.ConcreteModel(), {(trip.load.key, trip.load_start) for trip in rules.staying}
    new = [trip for trip in trips if (trip.load.key, trip.load_start) not in staying]
    amount = define_own_rules(model, rules, (), new, may_exceed=True)
    return float(pyo.value(amount)) if pyo.is_constant(amount) or _solves(model, -amount) else math.inf


def keeps(rules: OwnRules, trips: Sequence[Trip]) -> bool:
    return excess(rules, trips) <= rules.allowed_excess + 2 * TOLERANCE


def allowed_additions(
    rules: OwnRules, plan: Sequence[Trip], candidates: Sequence[Trip], timezone: str
) -> Mapping[LoadKey, Trip]:
    """For each load, one of its candidates that the rules allow beside the plan, if there is any."""
    with sharing_a_solver_process():
        if rules.horizon_at is None:
            return _allowed(replace(rules, staying=tuple(plan)), candidates)
        by_horizon, found = defaultdict(list), {}
        for trip in candidates:
            by_horizon[rules.horizon_at(trip.load_start)].append(trip)
        for (start, end), own in sorted(by_horizon.items(), reverse=True):
            staying = (trip for trip in plan if trip.load_start < end)
            found.update(_allowed(rules.from_time(start, staying, timezone), own))
        return found


def _allowed(rules: OwnRules, candidates: Sequence[Trip]) -> dict[LoadKey, Trip]:
    """Ask for any one candidate, the earlier the better, until none is left that adds no excess."""
    model, before = pyo.ConcreteModel(), excess(rules, ())
    model.x = pyo.Var(range(len(candidates)), domain=pyo.Binary)
    choices = sorted(zip(candidates, model.x.values(), strict=True), key=lambda pair: -pair[0].load_start)
    amount = define_own_rules(model, rules, choices, (), may_exceed=before > TOLERANCE)
    if pyo.is_constant(amount) and amount > before + TOLERANCE:
        return {}
    require(model, "no_worse", amount <= before + TOLERANCE)
    model.one = pyo.Constraint(expr=total(model.x.values()) == 1)
    sooner, found = pyo.quicksum(number * x for number, (_, x) in enumerate(choices, 1)), {}
    while not all(x.fixed for _, x in choices) and _solves(model, sooner):
        added = next(trip for trip, x in choices if count(x))
        found[added.load.key] = added
        for trip, x in choices:
            if trip.load.key == added.load.key:
                x.fix(0)
    return found


def _solves(model: pyo.Block, goal: Expression) -> bool:
    try:
        work = maximise(model, goal, "glpk", Task(False, LONGEST_S))
        outcome = wait_for(until_time(work, time.monotonic() + 2 * LONGEST_S))
    except SolverFailure:
        return False
    return outcome is not None and outcome.solved
