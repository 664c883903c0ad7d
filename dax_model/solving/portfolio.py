"""The default method: the search, the prices and the compact model work side by side on one incumbent.

The search has the first core. The second goes to the prices, and then to the compact model in its own
process, or to a second search when that model is too large to pay.
"""

import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

from dax_model.bounds.lagrangian import Lagrangian
from dax_model.instance import Placement
from dax_model.mip.solvers.choice import for_compact
from dax_model.mip.solvers.messages import BestSoFar, Bound, Ended, Job, Question
from dax_model.mip.solvers.process import SolverProcess
from dax_model.problem.settings import usable_cores
from dax_model.search.arrays import make_data
from dax_model.search.chain import Chain
from dax_model.search.cooling import cooling
from dax_model.solving.incumbent import Incumbent

SETTLING_STEPS = 1_500
# No bound can end a search that weighs changes to a previous plan, or in which every choice is pinned.
REPLANNING_STEPS_A_LOAD = 2_000
ALL_PINNED_STEPS_A_LOAD = 20
LAST_WORD_S = 2.0


class Portfolio:
    def __init__(self, incumbent: Incumbent, deadline: float) -> None:
        self._incumbent, self._instance = incumbent, incumbent.instance
        self._settings = settings = incumbent.instance.settings
        # Leave time for the last touches, the checker, and explaining what is left out.
        self._deadline = deadline - min(0.02 + 2e-4 * len(self._instance.loads), 0.1 * settings.time_limit_s)
        self._repeatable = settings.iteration_limit is not None
        self._cores = 1 if self._repeatable else settings.cores or min(usable_cores(), 2)
        self._data = make_data(self._instance)
        self._chains = [Chain(self._instance, self._data, settings.seed)]
        self._process: SolverProcess | None = None
        self._over = threading.Event()

    def run(self) -> None:
        chain = self._chains[0]
        if self._pins_leave_no_room(chain):
            return
        with ExitStack() as stack:
            if solver := None if self._repeatable else for_compact(self._instance):
                self._incumbent.solver = solver
                job = Job(self._instance, solver, time.time() + self._deadline - time.monotonic())
                self._process = stack.enter_context(SolverProcess(job))
            chain.start_from(self._incumbent.plan, self._instance.previous.values())
            chain.construct()
            chain.advance(200, temperature_min=0.0)
            threads = stack.enter_context(ThreadPoolExecutor(self._cores))
            stack.callback(self._over.set)
            if self._cores == 1:
                self._find_prices(share_of_time=0.3)
            spare = self._cores - 1 - (self._process is not None)
            others = [self._new_chain(chain.best) for _ in range(spare)]
            work = [threads.submit(self._search, other) for other in others[1:]]
            if self._cores > 1:
                work.append(threads.submit(self._price_then_search, others[:1]))
            self._search(chain, between_stretches=self._hear_solver)
            self._await_solver()
            self._over.set()
            for task in work:
                task.result()
        self._finish(self._leader())

    def _pins_leave_no_room(self, chain: Chain) -> bool:
        """When all pins fix whole trips and no other load fits in, no other plan holds them all."""
        pinned = self._incumbent.plan
        if not pinned:
            return False
        chain.start_from(pinned)
        chain.polish()
        if len(chain.best) > len(pinned):
            return False
        self._incumbent.prove(Bound(self._instance.objective(pinned), len(pinned), "pins"))
        return True

    def _new_chain(self, plan: list[Placement]) -> Chain:
        chain = Chain(self._instance, self._data, self._settings.seed + 2**63 * len(self._chains))
        chain.start_from(plan)
        self._chains.append(chain)
        return chain

    def _leader(self) -> Chain:
        return max(self._chains, key=lambda chain: chain.best_totals)

    def _price_then_search(self, chains: list[Chain]) -> None:
        self._find_prices(share_of_time=0.7)
        for chain in chains:
            self._search(chain)

    def _find_prices(self, share_of_time: float) -> None:
        pins_held, _ = self._leader().best_totals
        pricing = Lagrangian(self._instance, self._data, all_pins_hold=pins_held == self._incumbent.most_pins)
        until = self._deadline
        if not self._repeatable:
            until -= (1 - share_of_time) * (self._deadline - time.monotonic())
        for _ in pricing.improve():
            self._incumbent.prove(Bound(pricing.bound, pricing.pins_held, "prices"))
            if self._is_over() or time.monotonic() >= until:
                return

    def _search(self, chain: Chain, between_stretches: Callable[[], None] = lambda: None) -> None:
        for stretch in cooling(
            len(self._instance.loads), self._deadline, self._step_limit(), self._repeatable
        ):
            between_stretches()
            if self._is_over():
                return
            pins_held, value = chain.best_totals
            gap_min = (self._incumbent.bound(pins_held).value + self._most_bonus - value) / chain.minute_worth
            chain.advance(stretch.steps, stretch.temperature_min(gap_min / max(chain.trips_planned, 1)))

    def _step_limit(self) -> int | None:
        n_loads = len(self._instance.loads)
        if self._repeatable:
            return self._settings.iteration_limit
        if all(pin and pin.is_whole for pin in self._instance.pins):
            return ALL_PINNED_STEPS_A_LOAD * max(n_loads, 100)
        return REPLANNING_STEPS_A_LOAD * max(n_loads, 25) if self._instance.previous else None

    @property
    def _most_bonus(self) -> float:
        return len(self._instance.previous) * self._instance.keep_bonus

    def _is_over(self) -> bool:
        pins_held, value = self._leader().best_totals
        return self._over.is_set() or self._incumbent.is_close(
            pins_held, value, self._settings.gap, self._most_bonus
        )

    def _hear_solver(self, wait_s: float = 0.0) -> None:
        chain, score = self._chains[0], self._instance.score
        while self._process and (report := self._process.receive(wait_s)):
            if isinstance(report, Question):
                plan = self._leader().best
                self._process.answer(BestSoFar(score(plan).pins_held, self._instance.objective(plan)))
            elif self._incumbent.record(report) and score(self._incumbent.plan) > score(chain.best):
                chain.start_from(self._incumbent.plan)
            elif isinstance(report, Ended):
                self._process = None

    def _await_solver(self) -> None:
        """When the search ran out of steps early, give the solver a moment to finish its proof."""
        until = min(self._deadline, time.monotonic() + LAST_WORD_S)
        while self._process and not self._is_over() and time.monotonic() < until:
            self._hear_solver(wait_s=0.01)

    def _finish(self, chain: Chain) -> None:
        """Settle ties at no temperature, fill and advance what can be, and hand the plan in."""
        chain.start_from(chain.best)
        chain.advance(SETTLING_STEPS, temperature_min=0.0)
        chain.polish()
        self._incumbent.offer(chain.best, "search", on_tie=True)
