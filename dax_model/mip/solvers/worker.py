"""The child process: builds a Pyomo model, solves it in stages, and reports what it finds."""

import ctypes
import math
import os
import pickle
import queue
import signal
import sys
import threading
import time
from importlib.util import find_spec
from typing import Any

import pyomo.core as pyo

from dax_model.mip.formulations.base import Expression, Formulation, rows
from dax_model.mip.formulations.compact import CompactModel
from dax_model.mip.formulations.reference import ReferenceModel
from dax_model.mip.solvers.matrix import Matrix
from dax_model.mip.solvers.messages import BestSoFar, Bound, Found, Job, MostPins, Question, Report
from dax_model.mip.solvers.task import Outcome, Task


def optimise(model: pyo.Block, solver: str, task: Task) -> Outcome:
    """Maximise `model.goal`."""
    if solver not in ("glpk", "highs"):
        from dax_model.mip.solvers import by_name

        return by_name.optimise(model, solver, task)

    started, matrix = time.monotonic(), Matrix(model)
    task = task._replace(seconds=max(task.seconds - (time.monotonic() - started), 0.01))
    if solver == "highs":
        from dax_model.mip.solvers.highs import optimise as run
    elif find_spec("glpk"):
        from dax_model.mip.solvers.glpk_package import optimise as run
    else:
        from dax_model.mip.solvers.glpk_swig import optimise as run
    return run(matrix, task)


class Stages:
    """The solves of one job. `parent` is told of each plan and bound, and answers questions."""

    def __init__(self, job: Job, parent: "Parent") -> None:
        self._job, self._parent, self._instance = job, parent, job.instance

    def run(self) -> None:
        if self._instance.settings.model == "reference":
            self._solve_alone(ReferenceModel(self._instance))
        else:
            self._solve_beside_search(CompactModel(self._instance))

    def _solve_alone(self, form: ReferenceModel) -> None:
        """Hold the most pins, then maximise the objective, then break ties."""
        instance = self._instance
        pins = self._hold_most_pins(form, already=0)
        outcome = self._maximise(form, form.value, gap=instance.settings.gap)
        self._parent.tell(Bound(outcome.bound, pins, "integer model"))
        goal = form.value
        if outcome.solved and instance.previous:
            goal = form.value + instance.keep_bonus * form.trips_kept()
            outcome = self._maximise(form, goal)
        if outcome.solved:
            reached = pyo.value(goal)
            _require(form, goal, reached - 1e-7 * max(abs(reached), 1))
            self._maximise(form, form.tie_break())

    def _solve_beside_search(self, form: CompactModel) -> None:
        """Bound the search's plan by the relaxation, then look only for a plan that beats it."""
        instance, gap = self._instance, self._instance.settings.gap
        pins = self._hold_most_pins(form, already=self._parent.ask().pins_held if any(instance.pins) else 0)
        self._parent.tell(Bound(self._maximise(form, form.value, relaxed=True).bound, pins, "relaxation"))

        incumbent = self._parent.ask()
        enough = -math.inf
        if incumbent.pins_held >= pins:
            enough = instance.round_down(incumbent.objective / (1 - gap))
            _require(form, form.value, enough + max(instance.objective_step / 2, 1e-7 * enough, 1e-5))
        outcome = self._maximise(form, form.value, gap=gap)
        self._parent.tell(Bound(max(outcome.bound, enough), pins, "integer model"))

    def _hold_most_pins(self, form: Formulation, already: int) -> int:
        """Find how many pins can hold together, and require that many from now on."""
        pinned = sum(pin is not None for pin in self._instance.pins)
        if already < pinned:
            outcome = self._maximise(form, form.pins_held)
            self._parent.tell(MostPins(int(min(outcome.bound + 0.01, pinned))))
            if outcome.solved:
                already = max(already, round(pyo.value(form.pins_held)))
        if already:
            _require(form, form.pins_held, already)
        return already

    def _maximise(
        self, form: Formulation, goal: Expression, relaxed: bool = False, gap: float = 0.0
    ) -> Outcome:
        form.model.del_component("goal")
        form.model.goal = pyo.Objective(expr=goal, sense=pyo.maximize)
        # Stop a little early, to leave time for reporting the best plan so far.
        seconds = 0.95 * (self._job.deadline - time.time()) - 0.05
        if seconds <= 0:
            return Outcome()
        outcome = optimise(form.model, self._job.solver, Task(relaxed, seconds, gap))
        if outcome.solved:
            self._parent.tell(Found(form.read_plan()))
        return outcome


def _require(form: Formulation, expression: Expression, least: float) -> None:
    if not pyo.is_constant(expression):
        rows(form.model, "at_least").add(expression >= least)


class Parent:
    """The pipes to the parent. When they close, this process ends with everything that it started."""

    def __init__(self) -> None:
        self._out = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # Solvers print.
        self.inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    def tell(self, message: Report) -> None:
        pickle.dump(message, self._out)
        self._out.flush()

    def ask(self) -> BestSoFar:
        self.tell(Question())
        answer: BestSoFar = self.inbox.get()
        return answer

    def _listen(self) -> None:
        try:
            while True:
                self.inbox.put(pickle.load(sys.stdin.buffer))
        finally:
            if hasattr(os, "killpg"):
                os.killpg(os.getpid(), signal.SIGKILL)
            os._exit(1)


def main() -> None:
    parent = Parent()
    job: Job = parent.inbox.get()
    if sys.platform == "linux" and job.solver == "glpk":
        # GLPK lets no other thread run, so the kernel must see to it that we end with the parent.
        pr_set_pdeathsig = 1
        ctypes.CDLL(None).prctl(pr_set_pdeathsig, signal.SIGKILL)
    try:
        Stages(job, parent).run()
    except Exception as error:
        print(f"{type(error).__name__}: {error}", file=sys.stderr, flush=True)
        os._exit(1)
    os._exit(0)
