"""The last stage of a steady plan: the default method on the trips' own values, then the steady search.

The own values give a start and a first bound. The search then cools in stretches, on each core by itself.
After each stretch, fresh days choose the plan from which all cores go on. One core first lowers the bound.
"""

import threading
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from itertools import islice

from dax_model.bounds.delayed_routes.bound import DelayedRoutes
from dax_model.bounds.lagrangian import Lagrangian, has_time_for_prices
from dax_model.instance import Instance, Placement
from dax_model.mip.solvers.messages import Bound
from dax_model.problem.cores import usable_cores
from dax_model.search.from_instance import make_data
from dax_model.solving.incumbent import Incumbent
from dax_model.solving.portfolio import NEW_CHAINS_SHARE, Portfolio
from dax_model.steady.chain import SteadyChain
from dax_model.steady.from_instance import MOST_BLOCKS, sequence_heads

OWN_VALUES_SHARE, OWN_VALUES_S_A_LOAD = 0.1, 0.03
A_MODEL_S, MOST_FOR_A_MODEL = 0.3, 0.3  # Under a short limit, the own values get enough time for one model.
# The shares of the time left for the bound, with and without a core to spare.
BOUND_SHARE, LONE_BOUND_SHARE, LAGRANGIAN_SHARE = 0.6, 0.1, 0.2
STRETCHES = 20
STEPS_AN_ITERATION, ITERATIONS_A_ROUND = 50, 20
"""A steady step takes about 50 times less than one of the plain search."""
STEPS_A_CUBED_LOAD, LEAST_LOADS = 60, 8
ROUNDS_A_LOAD, MOST_ROUNDS = 10, 400
SETTLING_STEPS_A_LOAD = 30
FINISHING_S, FINISHING_S_A_LOAD = 0.02, 6e-4
# What cannot be cut short: setting up one search, and the tables of the delayed routes.
SETUP_S_PER_NODE, SETUP_S_PER_START, ROUTES_S_PER_START = 6e-5, 1e-8, 1.5e-7

Plan = Sequence[Placement]


def maximise_minutes_kept(incumbent: Incumbent, deadline: float) -> None:
    instance, left_s = incumbent.instance, max(deadline - time.monotonic(), 0)
    plans = [[*instance.previous.values(), *incumbent.plan], incumbent.plan]
    if instance.settings.iteration_limit is None and instance.alarm.leaves(2 * _setup_s(instance)):
        share_s = max(OWN_VALUES_SHARE * left_s, min(A_MODEL_S, MOST_FOR_A_MODEL * left_s))
        own_values_s = min(share_s, OWN_VALUES_S_A_LOAD * len(instance.loads))
        Portfolio(incumbent, deadline - left_s + own_values_s, is_last=False).run()
    else:
        Portfolio(incumbent, deadline, is_last=False).run()
    if not instance.alarm.leaves(_setup_s(instance)):
        return

    finishing_s = min(FINISHING_S + FINISHING_S_A_LOAD * len(instance.loads), 0.3 * left_s)
    for plan in _SteadySearch(incumbent, deadline - finishing_s).run([*plans, incumbent.plan]):
        if plan == incumbent.plan or incumbent.adopt(plan, "steady search"):
            return


def _setup_s(instance: Instance) -> float:
    nodes = len(instance.loads) + len(sequence_heads(instance))
    return SETUP_S_PER_NODE * nodes + SETUP_S_PER_START * instance.size.starts


class _SteadySearch:
    def __init__(self, incumbent: Incumbent, deadline: float) -> None:
        self._incumbent, self._instance, self._deadline = incumbent, incumbent.instance, deadline
        self._settings = settings = incumbent.instance.settings
        self._is_repeatable = settings.iteration_limit is not None
        cores = 1 if self._is_repeatable else settings.cores or min(usable_cores(), 2)
        self._data = make_data(self._instance)
        last_setup_at = self._after_share(NEW_CHAINS_SHARE) - _setup_s(self._instance)
        self._chains = [
            SteadyChain(self._instance, self._data, settings.seed + 2**63 * number)
            for number in range(cores)
            if not number or time.monotonic() < last_setup_at
        ]
        self._is_over = threading.Event()

    def run(self, starts: Sequence[Plan]) -> list[Plan]:
        """The plans found from the best of the starts, and that start, best first."""
        start = self._best_first(starts)[0]
        ranks, chains = self._instance.ranks_reached(start), self._chains
        with ExitStack() as stack:
            threads = stack.enter_context(ThreadPoolExecutor(len(chains)))
            stack.callback(self._is_over.set)
            bounding = threads.submit(self._lower_bound, ranks)
            if len(chains) == 1:
                bounding.result()
            found = [start]
            for stretch in range(STRETCHES):
                best = self._best_first(found)[0] if len(found) > 1 else found[0]
                until = self._after_share(1 if self._is_repeatable else 1 / (STRETCHES - stretch))
                cool = partial(self._cool, best, stretch, until)
                found = list(threads.map(cool, chains if bounding.done() else chains[:-1]))
                if time.monotonic() >= self._deadline or self._is_close(chains[0]):
                    break
            found = list(threads.map(self._settle, chains, found))
            bounding.result()
        return self._best_first([start, *found])

    def _lower_bound(self, ranks: tuple[int, ...]) -> None:
        if not has_time_for_prices(self._instance, self._data):
            return
        share = LONE_BOUND_SHARE if len(self._chains) == 1 else BOUND_SHARE
        shares = (1, 1) if self._is_repeatable else (share * LAGRANGIAN_SHARE, share)
        prices_until, until = map(self._after_share, shares)
        rounds = min(ROUNDS_A_LOAD * len(self._instance.loads), MOST_ROUNDS)
        if self._settings.iteration_limit is not None:
            rounds = min(rounds, self._settings.iteration_limit // ITERATIONS_A_ROUND)
        lagrangian = Lagrangian(self._instance, self._data, ranks)
        for _ in islice(lagrangian.improve(), rounds):
            self._incumbent.prove(Bound(lagrangian.bound, ranks, "prices"))
            if self._is_over.is_set() or time.monotonic() >= prices_until:
                break
        if time.monotonic() + ROUTES_S_PER_START * self._instance.size.starts >= until:
            return
        routes = DelayedRoutes(self._instance, self._data, ranks)
        for _ in routes.improve(until, rounds, self._is_repeatable):
            self._incumbent.prove(Bound(routes.bound, ranks, "delayed routes"))
            if self._is_over.is_set():
                return

    def _cool(self, plan: Plan, stretch: int, until: float, chain: SteadyChain) -> Plan:
        chain.start_from(plan)
        progress = stretch / STRETCHES, (stretch + 1) / STRETCHES
        chain.cool(progress, self._most_steps() // STRETCHES + 1, until, self._is_repeatable)
        return chain.plan

    def _most_steps(self) -> int:
        """No bound is likely to end the search, so a small problem must not take the whole time limit."""
        if self._settings.iteration_limit is not None:
            return STEPS_AN_ITERATION * self._settings.iteration_limit
        free_loads = sum(not (pin and pin.is_whole) for pin in self._instance.pins)
        return STEPS_A_CUBED_LOAD * max(free_loads, LEAST_LOADS) ** 3

    def _is_close(self, chain: SteadyChain) -> bool:
        instance = self._instance
        most_bonus = len(instance.previous) * instance.keep_bonus
        ranks = instance.ranks_reached(chain.plan)
        return self._incumbent.is_close(ranks, chain.value, self._settings.gap, most_bonus)

    def _settle(self, chain: SteadyChain, plan: Plan) -> Plan:
        if self._instance.alarm.is_late:
            return plan
        chain.start_from(plan)
        chain.draw_days(MOST_BLOCKS)
        chain.settle(SETTLING_STEPS_A_LOAD * len(self._instance.loads))
        return chain.plan

    def _best_first(self, plans: Sequence[Plan]) -> list[Plan]:
        """What fits of each plan, by its ranks and then by its value on the same fresh days."""
        judge, scored = self._chains[0], []
        judge.draw_days(MOST_BLOCKS)
        for plan in plans:
            judge.start_from(plan)
            scored.append((self._instance.ranks_reached(judge.plan), judge.value, judge.plan))
        return [plan for *_, plan in sorted(scored, key=lambda one: one[:2], reverse=True)]

    def _after_share(self, share: float) -> float:
        return self._deadline - (1 - share) * max(self._deadline - time.monotonic(), 0)
