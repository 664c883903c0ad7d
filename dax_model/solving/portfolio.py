"""The default method: the search, the Lagrangian bound and the Pyomo models work side by side.

The search has the first core. The second goes to the Lagrangian bound, and on a small day to branch and
price. Then it goes to the compact model in the solver's process, or to a second search if that is too large.
With the prices, the first core gives the penalty search a trial. If that leads, it keeps the core, and if
it leads clearly, the other searches make way for it too.
"""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

from dax_model.bounds.branch_and_price import BranchAndPrice, is_worth_branching
from dax_model.bounds.lagrangian import Lagrangian, has_time_for_prices
from dax_model.instance import Placement
from dax_model.instance.line_assignment import with_lines
from dax_model.mip.solvers.messages import Bound
from dax_model.problem.cores import usable_cores
from dax_model.search.anneal import SAME_VALUE
from dax_model.search.arrays import Data
from dax_model.search.chain import Chain
from dax_model.search.cooling import cooling
from dax_model.search.from_instance import make_data
from dax_model.solving.incumbent import Incumbent
from dax_model.solving.models import Models
from dax_model.solving.penalties import CLEAR_LEAD, Penalties, trial_seconds

FIRST_STEPS = 200
BRIEF_STEPS_A_LOAD = 10
SETTLING_STEPS, SETTLING_STEPS_A_LOAD, MAX_SETTLING_ROUNDS = 1_500, 8, 40
# Settling ends when this average of the rounds' progress, in which the latest counts most, is small.
LEAST_PROGRESS, PROGRESS_MEMORY = 4e-4, 0.7
SETTLING_SHARE = 0.02
FULL_DAY = 0.93  # When drivers are busy for this share of their paid time, there is little to share out.
# No bound can end a search that weighs changes to a previous plan, or in which every choice is pinned.
REPLANNING_STEPS_A_LOAD = 2_000
ALL_PINNED_STEPS_A_LOAD = 20
WAIT_FOR_PROOF_S = 2.0
NEW_CHAINS_SHARE = 0.3  # of the time, in which further searches are set up
PRICES_SHARE = 0.2  # of the time, for which the penalty search waits for its prices


def search_briefly(incumbent: Incumbent, deadline: float) -> None:
    """Offer a quick plan. It often has all that the ranks ask for, and then they need no stage."""
    instance = incumbent.instance
    most = tuple(rank.most for rank in instance.ranks)
    if incumbent.score.ranks == most:
        return
    chain = _first_chain(incumbent, make_data(instance))
    for _ in range(BRIEF_STEPS_A_LOAD * len(instance.loads) // FIRST_STEPS):
        is_late = instance.settings.iteration_limit is None and time.monotonic() >= deadline
        if is_late or instance.alarm.is_late or chain.best_totals[0] == most:
            break
        chain.advance(FIRST_STEPS, temperature_min=1.0)
    incumbent.offer(chain.best, "search")


def _first_chain(incumbent: Incumbent, data: Data) -> Chain:
    chain = Chain(incumbent.instance, data, incumbent.instance.settings.seed)
    chain.start_from(incumbent.plan, incumbent.instance.previous.values())
    chain.construct()
    chain.advance(FIRST_STEPS, temperature_min=0.0)
    return chain


class Portfolio:
    """Improves the incumbent's plan and bound. Only the last stage settles the preferences."""

    def __init__(self, incumbent: Incumbent, deadline: float, is_last: bool) -> None:
        self._incumbent, self._instance, self._is_last = incumbent, incumbent.instance, is_last
        self._settings = settings = incumbent.instance.settings
        # Leave time for polishing, the checker, and explaining what is left out.
        self._end = deadline - min(0.02 + 2e-4 * len(self._instance.loads), 0.1 * settings.time_limit_s)
        self._deadline = self._end - is_last * SETTLING_SHARE * settings.time_limit_s
        self._repeatable = settings.iteration_limit is not None
        self._cores = 1 if self._repeatable else settings.cores or min(usable_cores(), 2)
        self._data = make_data(self._instance)
        self._chains = [_first_chain(incumbent, self._data)]
        self._earlier_plans = [self._chains[0].best]
        self._over = threading.Event()
        self._is_branching = self._cores > 1 and is_worth_branching(self._instance)
        self._has_prices = self._penalties_lead = False

    def run(self) -> None:
        if not self._instance.alarm.is_late:
            self._improve()
        chain = self._leader()
        ranks, value = chain.best_totals
        if self._incumbent.score[:2] > (ranks, value + SAME_VALUE):
            chain.start_from(self._incumbent.plan)
        self._finish(chain)

    def _improve(self) -> None:
        with ExitStack() as stack:
            models = None
            if not self._repeatable:
                models = Models(self._incumbent, stack, self._deadline)
                self._deadline = models.search_deadline
            self._search_and_bound(models)
            if models and not self._is_close():
                self._await_proof(models)
                if (better := models.exchange(plan := self._best_plan())) != plan:
                    self._incumbent.offer(better, "exchange model")

    def _search_and_bound(self, models: Models | None) -> None:
        chain = self._chains[0]
        with ThreadPoolExecutor(self._cores) as threads, ExitStack() as stack:
            stack.callback(self._over.set)
            if self._cores == 1:
                self._find_prices(share_of_time=0.3)
            spare = self._cores - 1 - bool(models and models.is_proving)
            until = self._after_share(NEW_CHAINS_SHARE)
            others = [self._new_chain(chain.best) for _ in range(spare) if time.monotonic() < until]
            work = [threads.submit(self._search, other) for other in others[1:]]
            if self._cores > 1:
                work.append(threads.submit(self._price_then_search, others[:1]))
            self._search(chain, between_steps=lambda: self._attend(models))
        for task in work:
            task.result()

    def _attend(self, models: Models | None) -> None:
        if models:
            models.attend(self._best_plan, has_a_core=not self._is_branching)

    def _new_chain(self, plan: list[Placement]) -> Chain:
        chain = Chain(self._instance, self._data, self._settings.seed + 2**63 * len(self._chains))
        chain.start_from(plan)
        self._chains.append(chain)
        return chain

    def _leader(self) -> Chain:
        return max(self._chains, key=lambda chain: chain.best_totals)

    def _price_then_search(self, chains: list[Chain]) -> None:
        self._find_prices(share_of_time=1.0)
        if self._is_branching and not self._is_over():
            self._branch_and_price()
        self._is_branching = False
        for chain in chains:
            self._search(chain)

    def _find_prices(self, share_of_time: float) -> None:
        if not has_time_for_prices(self._instance, self._data):
            return
        held, _ = self._leader().best_totals
        lagrangian = Lagrangian(self._instance, self._data, held)
        until = self._deadline if self._repeatable else self._after_share(share_of_time)
        for _ in lagrangian.improve():
            self._incumbent.prove(Bound(lagrangian.bound, held, "prices"))
            if self._is_over() or time.monotonic() >= until:
                break
        self._has_prices = True

    def _after_share(self, share: float) -> float:
        return self._deadline - (1 - share) * (self._deadline - time.monotonic())

    def _branch_and_price(self) -> None:
        held, _ = self._leader().best_totals
        fitter = Chain(self._instance, self._data, self._settings.seed)

        def to_beat() -> float:
            return max(self._leader().best_totals, self._incumbent.score[:2])[1]

        def offer_what_fits(trips: list[Placement]) -> None:
            fitter.start_from(with_lines(self._instance, trips))
            self._incumbent.offer(fitter.best, "branch and price")

        tree = BranchAndPrice(self._instance, self._data, held, to_beat, offer_what_fits)
        for _ in tree.improve(self._incumbent.bound(held, to_beat()).value):
            self._incumbent.prove(Bound(tree.bound, held, "branch and price"))
            if self._is_over() or time.monotonic() >= self._deadline:
                return

    def _search(self, chain: Chain, between_steps: Callable[[], object] = lambda: None) -> None:
        for _ in self._steps(chain):
            between_steps()
            if self._is_over():
                return

    def _steps(self, chain: Chain) -> Iterator[None]:
        """The work of one core. It pauses before each step."""
        trial_from, trial_s = self._after_share(PRICES_SHARE), 0.0
        if chain is self._chains[0] and self._step_limit() is None:
            trial_s = trial_seconds(self._instance, self._deadline - trial_from)
        for _ in self._anneal(chain):
            yield
            if self._penalties_lead or (trial_s and (self._has_prices or time.monotonic() >= trial_from)):
                break
        else:
            return
        seed = self._settings.seed + 2**63 * self._chains.index(chain)
        penalties = Penalties(self._incumbent, self._data, self._best_plan(), seed)
        if trial_s:
            yield from penalties.improve(min(time.monotonic() + trial_s, self._deadline))
            self._penalties_lead = penalties.leads(self._leader(), by=CLEAR_LEAD)
        goes_on = self._penalties_lead or penalties.leads(self._leader())
        yield from penalties.improve(self._deadline) if goes_on else self._anneal(chain)

    def _anneal(self, chain: Chain) -> Iterator[None]:
        schedule = cooling(len(self._instance.loads), self._deadline, self._step_limit(), self._repeatable)
        for count, step in enumerate(schedule, 1):
            yield
            ranks, value = chain.best_totals
            bound = self._incumbent.bound(ranks, value - self._most_bonus).value + self._most_bonus
            gap_min = (bound - value) / self._instance.values.minute_worth
            chain.advance(step.steps, step.temperature_min(gap_min / max(chain.trips_planned, 1)))
            if count.bit_count() == 1:
                self._earlier_plans.append(chain.best)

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
        return self._over.is_set() or self._instance.alarm.is_late or self._is_close()

    def _is_close(self) -> bool:
        ranks, value = max(self._leader().best_totals, self._incumbent.score[:2])
        return self._incumbent.is_close(ranks, value, self._settings.gap, self._most_bonus)

    def _best_plan(self) -> Sequence[Placement]:
        leader = self._leader()
        return self._incumbent.plan if self._incumbent.score[:2] > leader.best_totals else leader.best

    def _await_proof(self, models: Models) -> None:
        """When the search ran out of steps early, give the solver a moment to finish its proof."""
        until = min(self._deadline, time.monotonic() + WAIT_FOR_PROOF_S)
        while models.is_proving and not self._is_close() and time.monotonic() < until:
            models.attend(self._best_plan, wait_s=0.01)

    def _finish(self, chain: Chain) -> None:
        """Settle ties, add and advance what can be, and hand the plan in.

        If the checker refuses it, the search's earlier plans are offered, the latest first.
        """
        self._settle(chain)
        chain.polish()
        if not self._incumbent.offer(chain.best, "search", on_tie=True):
            for plan in reversed(self._earlier_plans):
                self._incumbent.offer(plan, "search")

    def _settle(self, chain: Chain) -> None:
        """A short first round shows whether more would help, and how many steps there is time for."""
        steps, progress = SETTLING_STEPS, 0.0
        busy_min = sum(self._instance.loads[at.load].trip_min for at in chain.best)
        is_full = busy_min >= FULL_DAY * self._instance.problem.paid_min
        for _ in range(MAX_SETTLING_ROUNDS if self._is_last and not is_full else 1):
            started = time.monotonic()
            moved = min(chain.settle(steps), 0.01)  # One large gain says little about the next round.
            progress, now = PROGRESS_MEMORY * progress + (1 - PROGRESS_MEMORY) * moved, time.monotonic()
            time_for = int(steps * (self._end - now) / max(now - started, 1e-6))
            if progress < LEAST_PROGRESS or now >= self._end:
                return
            steps = max(SETTLING_STEPS, SETTLING_STEPS_A_LOAD * len(self._instance.loads))
            if not self._repeatable:
                steps = min(steps, time_for)
