"""Maximising a goal in a Pyomo model. The model stays in this process, and only its matrix is sent."""

import time
from collections.abc import Iterable
from functools import partial
from typing import Any

import pyomo.core as pyo

from dax_model.mip.solvers.backends import matrix_job
from dax_model.mip.solvers.choice import BUILT_IN
from dax_model.mip.solvers.from_pyomo import Columns
from dax_model.mip.solvers.process import Waiting, solver_process
from dax_model.mip.solvers.task import Outcome, Task


def maximise(model: pyo.Block, goal: Any, solver: str, task: Task) -> Waiting[Outcome]:
    """If it is solved, the model's variables hold the solution."""
    columns = Columns(model)
    job = partial(matrix_job, columns.matrix(goal), solver, task)
    with solver_process() as process:
        if solver not in BUILT_IN:
            process.allow_files()
        outcome: Outcome = yield from process.ask(job, task.seconds)
    if outcome.solution is not None:
        columns.store(outcome.solution)
    return outcome


def maximise_in_turn(model: pyo.Block, goals: Iterable[Any], solver: str, task: Task) -> Waiting[Outcome]:
    """Each goal counts only among the best solutions for those before it. They share the task's time."""
    until, outcome, before = time.monotonic() + task.seconds, Outcome(is_finished=True), None
    model.del_component("earlier_goals")
    model.earlier_goals = pyo.ConstraintList()
    for goal in goals:
        if pyo.is_constant(goal):
            continue
        if before is not None:
            reached = pyo.value(before)
            model.earlier_goals.add(before >= reached - 1e-7 * max(abs(reached), 1))
        left = task._replace(seconds=max(until - time.monotonic(), 0.01))
        latest = yield from maximise(model, goal, solver, left)
        if not latest.solved:
            return outcome._replace(is_finished=False) if outcome.solved else latest
        outcome, before = latest._replace(is_finished=latest.is_finished and outcome.is_finished), goal
    return outcome
