"""The child process: builds the Pyomo model of each job, solves it, and reports what it finds."""

import ctypes
import gc
import math
import os
import pickle
import queue
import signal
import sys
import tempfile
import threading
import time
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pyomo.core as pyo

from dax_model.instance import Instance
from dax_model.mip.formulations.base import Expression, Formulation, rows
from dax_model.mip.formulations.compact import CompactModel
from dax_model.mip.formulations.exchange import ExchangeModel
from dax_model.mip.formulations.reference import ReferenceModel
from dax_model.mip.solvers.matrix import Matrix
from dax_model.mip.solvers.messages import Bound, Done, Found, Job, Question, Report, Solved
from dax_model.mip.solvers.task import Outcome, Task

Form = TypeVar("Form", bound=Formulation)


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


class Solves:
    """The solves of one job. `parent` is told of each plan and bound, and answers questions."""

    def __init__(self, job: Job, parent: "Parent") -> None:
        self._job, self._parent, self._instance = job, parent, job.instance
        self._error = 0.0 if job.exchange else rounding_error(job.instance)

    def run(self) -> None:
        instance, exchange = self._instance, self._job.exchange
        if time.time() >= self._job.deadline:
            return
        if exchange:
            form = self._holding_ranks(ExchangeModel(instance, *exchange))
            self._maximise(form, form.value)
        elif instance.settings.model == "reference":
            self._solve_alone(self._holding_ranks(ReferenceModel(instance)))
        else:
            self._solve_beside_search(self._holding_ranks(CompactModel(instance)))

    def _holding_ranks(self, form: Form) -> Form:
        for rank, least in zip(self._instance.ranks, self._job.held, strict=True):
            _require(form, form.rank(rank), least)
        return form

    def _solve_alone(self, form: ReferenceModel) -> None:
        """Maximise the objective, then keep the previous trips that are worth it, then break ties."""
        instance = self._instance
        outcome = self._maximise(form, form.value, gap=instance.settings.gap)
        self._prove(outcome.bound, "integer model")
        goal = form.value
        if outcome.solved and instance.previous:
            goal = form.value + instance.keep_bonus * form.trips_kept()
            outcome = self._maximise(form, goal)
        if outcome.solved:
            reached = pyo.value(goal)
            _require(form, goal, reached - 1e-7 * max(abs(reached), 1))
            self._maximise(form, form.tie_break())

    def _solve_beside_search(self, form: CompactModel) -> None:
        """Bound the search's plan by the relaxation, then look only for a plan that beats it by the gap."""
        values, gap = self._instance.values, self._instance.settings.gap
        self._prove(self._maximise(form, form.value, relaxed=True).bound, "relaxation")

        known = self._parent.ask()
        enough = values.round_down(max(known / (1 - gap), known))
        # A solver cannot tell two objectives apart in a row when the step between them is too fine.
        cutoff = enough + values.step / 2 if values.step > 1e-6 * abs(enough) else enough - 2 * self._error
        if cutoff > known:
            _require(form, form.value, cutoff)
        else:
            cutoff = -math.inf
        # A solver's tolerance grows with its goal, so an exact answer is sought from the known plan up.
        zero = 0.0 if gap else known
        outcome = self._maximise(form, form.value - zero, gap=gap)
        self._prove(max(outcome.bound + zero, cutoff), "integer model")

    def _prove(self, value: float, source: str) -> None:
        self._parent.tell(Bound(value + self._error, self._job.held, source))

    def _maximise(
        self, form: Formulation, goal: Expression, relaxed: bool = False, gap: float = 0.0
    ) -> Outcome:
        form.model.del_component("goal")
        form.model.goal = pyo.Objective(expr=goal, sense=pyo.maximize)
        # Stop a little early, to leave time for reporting the best plan so far.
        seconds = 0.95 * (self._job.deadline - time.time()) - 0.05 * (not self._job.exchange)
        if seconds <= 0:
            return Outcome()
        outcome = optimise(form.model, self._job.solver, Task(relaxed, seconds, gap))
        if outcome.solved:
            self._report(form)
        if outcome.is_finished:
            self._parent.tell(Solved())
        return outcome

    def _report(self, form: Formulation) -> None:
        if not self._job.exchange:
            self._parent.tell(Found(form.read_plan(), "integer model"))
        elif pyo.value(form.value) > self._instance.values.tolerance:
            self._parent.tell(Found(form.read_plan(), "exchange model"))


def rounding_error(instance: Instance) -> float:
    """How far a solver's bound may lie below the true one. A coarse step leaves room for a wide margin."""
    values = instance.values
    size = sum(np.abs(at_start).max() for at_start in values.at_start)
    size += values.extra_weight.max() * values.weighted_min.sum()
    return float(max(1e-9 * size + 1e-6, min(1e-6 * size, values.step / 4)))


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

    def ask(self) -> float:
        self.tell(Question())
        answer: float = self.inbox.get()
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
    if sys.platform == "linux":
        # GLPK lets no other thread run, so the kernel must see to it that we end with the parent.
        pr_set_pdeathsig = 1
        ctypes.CDLL(None).prctl(pr_set_pdeathsig, signal.SIGKILL)
    gc.freeze()  # The collector is off while a model is built, and then has only that to look at.
    try:
        while True:
            message = parent.inbox.get()
            if isinstance(message, Instance):
                instance = message
                continue
            if isinstance(message, Path):
                tempfile.tempdir = os.environ["TMPDIR"] = str(message)
                continue
            job = Job(instance, *message)
            started = time.monotonic()
            Solves(job, parent).run()
            parent.tell(Done(time.monotonic() - started))
            gc.collect()
    except Exception as error:
        print(f"{type(error).__name__}: {error}", file=sys.stderr, flush=True)
        os._exit(1)
