"""The Pyomo models that work beside a search: which one the solver's process gets next, and what it finds."""

import random
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import cached_property

from dax_model.instance import Placement
from dax_model.mip.solvers.choice import exchange_size, for_compact, for_exchange
from dax_model.mip.solvers.messages import Done, Ended, Exchange, Found, Job, Question
from dax_model.mip.solvers.process import SolverProcess, solver_process
from dax_model.solving.incumbent import Incumbent

Plan = Sequence[Placement]

MOST_FOR_EXCHANGE = 0.05
"""Time is kept for a last exchange only up to this share. Beyond it, the search makes better use of it."""
FIRST_WAIT_S = 0.1
"""Many days are proven sooner than this, and then no process need start."""
SENDING_S_PER_START = 1e-7
"""Sending the instance to the solver's process cannot be cut short."""
REST = 8
"""After an exchange, the solver rests this many times as long, since the searches need the cores."""


class Models:
    """The exchange model improves the best plan from time to time, and at the end if there is time.

    The compact model takes over after the first exchange, if it is small enough. The solver's process
    is given back when `stack` closes.
    """

    def __init__(self, incumbent: Incumbent, stack: ExitStack, deadline: float) -> None:
        self._incumbent, self._instance, self._stack = incumbent, incumbent.instance, stack
        self._deadline, left_s = deadline, deadline - time.monotonic()
        self._most_freed, self._exchange_s = exchange_size(self._instance, left_s)
        has_time = self._exchange_s <= MOST_FOR_EXCHANGE * left_s
        self.search_deadline = deadline - self._exchange_s if has_time else deadline
        self._random = random.Random(self._instance.settings.seed)
        self._exchanged: Plan | None = None
        self._start_at = time.monotonic() + min(FIRST_WAIT_S, 0.05 * left_s)
        self._rest_until, self._has_failed = 0.0, False
        self._compact_solver = for_compact(self._instance, left_s)
        incumbent.solver = self._compact_solver or for_exchange(self._instance, self._most_freed)

    @cached_property
    def _process(self) -> SolverProcess:
        return self._stack.enter_context(solver_process())

    @property
    def is_proving(self) -> bool:
        """Whether the compact model has a core, or is about to."""
        job = None if self._exchanged is None else self._process.job
        return not self._has_failed and bool(self._compact_solver or (job and not job.exchange))

    def attend(self, best_plan: Callable[[], Plan], wait_s: float = 0.0, has_a_core: bool = True) -> None:
        """Hand the solver's plans and bounds to the incumbent, and give it more work if it is free.

        The compact model waits until it `has_a_core`.
        """
        if not wait_s and time.monotonic() < self._start_at:
            return
        self._hear(best_plan, wait_s)
        if self._process.job or self._has_failed:
            return
        if self._compact_solver and has_a_core and self._exchanged is not None:
            self._start(self._compact_solver, best_plan())
            self._compact_solver = None
        elif time.monotonic() >= self._rest_until:
            self._start_exchange(best_plan())

    def exchange(self, plan: Plan) -> Plan:
        """The plan as the exchange model improves it by the deadline, unless the compact model is at work."""
        self._compact_solver = None
        while self._process.job and not self.is_proving and (left_s := self._deadline - time.monotonic()) > 0:
            self._hear(lambda: plan, left_s)
        if self._process.job or self._has_failed or not self._start_exchange(plan):
            return plan
        while self._process.job and (report := self._process.receive(self._deadline - time.monotonic())):
            if isinstance(report, Found):
                plan = report.plan
            else:
                self._incumbent.record(report)
        return plan

    def _start_exchange(self, plan: Plan) -> bool:
        sending_s = SENDING_S_PER_START * self._instance.size.starts
        if plan == self._exchanged or time.monotonic() + sending_s >= self._deadline:
            return False
        self._exchanged = plan
        if plan:
            # Trips that start close together can best take each other's loads.
            first = self._random.randint(0, max(len(plan) - self._most_freed, 0))
            freed = frozenset(sorted(plan, key=lambda at: at.slot)[first : first + self._most_freed])
            self._start(for_exchange(self._instance, len(freed)), plan, Exchange(plan, freed))
        return bool(plan)

    def _start(self, solver: str, plan: Plan, exchange: Exchange | None = None) -> None:
        self._incumbent.solver = solver
        until = time.time() + self._deadline - time.monotonic()
        self._process.start(Job(self._instance, solver, until, self._instance.ranks_reached(plan), exchange))

    def _hear(self, best_plan: Callable[[], Plan], wait_s: float) -> None:
        while report := self._process.receive(wait_s):
            wait_s = 0.0
            match report:
                case Question():
                    self._process.answer(self._instance.objective(best_plan()))
                case Found(plan) if self._instance.score(plan)[:2] < self._instance.score(best_plan())[:2]:
                    continue  # The search has passed it, so it is not worth the checker's time.
                case Done(seconds):
                    self._rest_until = time.monotonic() + REST * max(seconds, self._exchange_s)
                case Ended():
                    self._has_failed = True
            self._incumbent.record(report)
