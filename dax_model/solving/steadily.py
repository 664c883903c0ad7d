"""The last stage of a steady plan: the default method on the trips' own values, then the steady search.

The own values give a start and a bound. Each core then anneals by itself, and fresh days choose among the
plans.
"""

import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

from dax_model.instance import Instance, Placement
from dax_model.problem.settings import usable_cores
from dax_model.search.from_instance import make_data
from dax_model.solving.incumbent import Incumbent
from dax_model.solving.portfolio import Portfolio
from dax_model.steady.chain import SteadyChain
from dax_model.steady.from_instance import MOST_BLOCKS

OWN_VALUES_SHARE = 0.1
STEPS_AN_ITERATION = 50
"""A steady step takes about this much less time than one of the plain search."""
STEPS_A_PAIR_OF_LOADS, LEAST_LOADS = 3_000, 8
SETTLING_STEPS_A_LOAD = 30
FINISHING_S, FINISHING_S_A_LOAD = 0.02, 6e-4

Plan = Sequence[Placement]


def maximise_minutes_kept(incumbent: Incumbent, deadline: float) -> None:
    instance, settings = incumbent.instance, incumbent.instance.settings
    is_repeatable, left_s = settings.iteration_limit is not None, max(deadline - time.monotonic(), 0)
    plans = [[*instance.previous.values(), *incumbent.plan], incumbent.plan]
    Portfolio(
        incumbent, deadline - (not is_repeatable) * (1 - OWN_VALUES_SHARE) * left_s, is_last=False
    ).run()

    data = make_data(instance)
    cores = 1 if is_repeatable else settings.cores or min(usable_cores(), 2)
    chains = [SteadyChain(instance, data, settings.seed + 2**63 * number) for number in range(cores)]
    start = _best_first(instance, chains[0], [*plans, incumbent.plan])[0]
    ranks, most_bonus = instance.ranks_reached(start), len(instance.previous) * instance.keep_bonus
    until = deadline - min(FINISHING_S + FINISHING_S_A_LOAD * len(instance.loads), 0.3 * left_s)

    def is_enough(value: float) -> bool:
        return incumbent.is_close(ranks, value, settings.gap, most_bonus)

    def search(chain: SteadyChain) -> Plan:
        chain.start_from(start)
        chain.cool(_most_steps(instance), until, is_repeatable, is_enough)
        chain.draw_days(MOST_BLOCKS)
        chain.settle(SETTLING_STEPS_A_LOAD * len(instance.loads))
        return chain.plan

    with ThreadPoolExecutor(cores) as threads:
        found = list(threads.map(search, chains))
    for plan in _best_first(instance, chains[0], [start, *found]):
        if plan == incumbent.plan or incumbent.adopt(plan, "steady search"):
            return


def _most_steps(instance: Instance) -> int:
    """No bound is likely to end the search, so a small problem must not take the whole time limit."""
    if instance.settings.iteration_limit is not None:
        return STEPS_AN_ITERATION * instance.settings.iteration_limit
    free_loads = sum(not (pin and pin.is_whole) for pin in instance.pins)
    return STEPS_A_PAIR_OF_LOADS * max(free_loads, LEAST_LOADS) ** 2


def _best_first(instance: Instance, judge: SteadyChain, plans: Sequence[Plan]) -> list[Plan]:
    """What fits of each plan, by its ranks and then by its value on the same fresh days."""
    judge.draw_days(MOST_BLOCKS)
    scored = []
    for plan in plans:
        judge.start_from(plan)
        scored.append((instance.ranks_reached(judge.plan), judge.value, judge.plan))
    return [plan for *_, plan in sorted(scored, key=lambda one: one[:2], reverse=True)]
