"""Planning under the user's own rules, which only the reference model can keep.

The default method plans first, without them. If its plan keeps them, it stands. Otherwise the least of it is
dropped, and windows go on from there.
"""

import copy
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import cycle

import numpy as np

from dax_model.checker import check
from dax_model.instance import Instance, Placement
from dax_model.mip.formulations.own_rules import TOLERANCE
from dax_model.mip.formulations.reference import ReferenceModel
from dax_model.mip.rule_checks import excess, keeps
from dax_model.mip.solvers.choice import for_windows, reference_variables
from dax_model.mip.solvers.maximising import maximise_in_turn
from dax_model.mip.solvers.process import SolverFailure, until_time, wait_for
from dax_model.mip.solvers.task import Task
from dax_model.mip.windows.choice import MOST_OPTIONS, Window, WindowChoice, whole_window
from dax_model.problem.errors import InputError
from dax_model.problem.own_rules import OwnRules
from dax_model.problem.schedule import Result
from dax_model.solving.method import after_share
from dax_model.solving.stages import Stages

SEARCH_SHARE = 0.4
MENDING_S, MENDING_S_PER_OPTION, MENDING_GAP = 0.3, 5e-4, 0.01
MENDING_SHAPES = ((1, 3.0), (3, 0.5))
"""The shifts of a window, and its reach in typical trips."""


def plan_under_rules(stages: Stages, instance: Instance, rules: OwnRules, started: float) -> Result:
    deadline, start = started + instance.settings.time_limit_s, instance.first_plan
    rules = _excusing(rules)
    if instance.settings.model == "compact":
        found = stages.plan(instance, after_share(SEARCH_SHARE, deadline))
        if keeps(rules, found.trips):
            return found.result(started)
        start = found.plan
    ruled = copy.copy(instance)
    ruled.rules, ruled.settings = rules, instance.settings.replace(model="reference")
    ruled.first_plan = _mended(ruled, rules, start)
    return stages.plan(ruled, deadline).result(started)


def _excusing(rules: OwnRules) -> OwnRules:
    """A plan is not blamed for the excess that the trips which must stay have caused."""
    if not rules.staying or (with_them := excess(rules, ())) <= TOLERANCE:
        return rules
    return replace(rules, allowed_excess=max(with_them - excess(replace(rules, staying=()), ()), 0.0))


def _mended(instance: Instance, rules: OwnRules, plan: Sequence[Placement]) -> Sequence[Placement]:
    """A plan that keeps the rules, as near to this one as may be. Raises `InputError` if none is found."""

    def is_valid(plan: Sequence[Placement]) -> bool:
        trips = instance.trips(plan)
        return keeps(rules, trips) and not check(instance.problem, trips, instance.settings)

    if is_valid(plan):
        return plan
    until, fixed = instance.alarm.late_at, [at for at in plan if instance.is_fixed(at.load)]
    dropped = _with_least_excess(instance, whole_window(instance, plan, only_its_trips=True), until)
    for plan in (dropped, fixed):
        if is_valid(plan):
            return plan
    plan = dropped
    if reference_variables(instance) <= MOST_OPTIONS:
        plan = _with_least_excess(instance, whole_window(instance, plan), until)
    else:
        no_prices, random = np.zeros(len(instance.loads)), np.random.default_rng(instance.settings.seed)
        choice = WindowChoice(instance, no_prices, random)
        for shape in cycle(MENDING_SHAPES):
            if time.monotonic() >= until or is_valid(plan):
                break
            window = choice.window(plan, choice.around_a_time(plan, *shape))
            plan = _with_least_excess(instance, window, until)
    if not is_valid(plan):
        raise InputError(
            f"No plan was found that keeps the rules in {rules.file}. They must hold in every horizon, also "
            "in one that lacks the loads or drivers that they name."
        )
    return plan


def _with_least_excess(instance: Instance, window: Window, until: float) -> list[Placement]:
    """The window's plan that exceeds the limits least, and is the best of those."""
    if window.options:
        form = ReferenceModel(instance, window.options, window.staying, may_break_own_rules=True)
        goals = -form.excess, *map(form.rank, instance.ranks), form.sum_of(instance.worth(window.options))
        seconds = MENDING_S + MENDING_S_PER_OPTION * len(window.options)
        task = Task(False, min(seconds, max(until - time.monotonic(), 0.01)), MENDING_GAP, is_window=True)
        with suppress(SolverFailure):
            work = maximise_in_turn(form.model, goals, for_windows(instance.settings), task)
            if (outcome := wait_for(until_time(work, until))) and outcome.solved:
                return form.read_plan()
    return [*window.staying, *window.freed]
