"""The steady search. It cools in stretches, on each core by itself.

After each stretch, fresh days choose the plan from which all cores go on.
"""

import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from dax_model.instance import Instance
from dax_model.solving.method import Method, Plan, Stage, Steps, after_share
from dax_model.steady.chain import SteadyChain
from dax_model.steady.from_instance import MOST_BLOCKS, sequence_heads

STRETCHES = 20
NEW_CHAINS_SHARE = 0.3  # of the time, in which further chains are set up
STEPS_PER_ITERATION = 50
"""A steady step takes about 50 times less than one of the plain search."""
STEPS_PER_LOAD_CUBED, LEAST_LOADS = 60, 8
SETTLING_STEPS_PER_LOAD = 30
SETUP_S_PER_NODE, SETUP_S_PER_START = 6e-5, 1e-8


def setup_s(instance: Instance) -> float:
    """Setting up one chain cannot be cut short."""
    nodes = len(instance.loads) + len(sequence_heads(instance))
    return SETUP_S_PER_NODE * nodes + SETUP_S_PER_START * instance.size.starts


class SteadySearch(Method):
    """It goes on from `start`, the best of the given plans, and uses `cores` of its chains at a time."""

    def __init__(self, stage: Stage, starts: Sequence[Plan] = ((),)) -> None:
        super().__init__(stage)
        last_setup_at = after_share(NEW_CHAINS_SHARE, stage.deadline) - setup_s(self._instance)
        self._chains = [
            SteadyChain(self._instance, stage.data, stage.seed(number))
            for number in range(stage.cores)
            if not number or time.monotonic() < last_setup_at
        ]
        self.cores = len(self._chains)
        self.start = self._best_first(starts)[0]
        self._found = [self.start]

    @classmethod
    def takes(cls, stage: Stage) -> bool:
        return stage.instance.alarm.leaves(setup_s(stage.instance))

    def improve(self, until: float) -> Steps:
        """A step is a whole stretch."""
        for stretch in range(STRETCHES):
            best = self._best_first(self._found)[0] if len(self._found) > 1 else self._found[0]
            end = after_share(1 if self._stage.is_repeatable else 1 / (STRETCHES - stretch), until)
            with ThreadPoolExecutor(self.cores) as threads:
                self._found = list(
                    threads.map(partial(self._cool, best, stretch, end), self._chains[: self.cores])
                )
            if time.monotonic() >= until or self._is_close(self._chains[0]):
                return
            yield

    def finish(self) -> None:
        """Settle each plan. The best that passes the checker is taken, whatever its trips' own values."""
        with ThreadPoolExecutor(len(self._found)) as threads:
            found = list(threads.map(self._settle, self._chains, self._found))
        for plan in self._best_first([self.start, *found]):
            if plan == self._incumbent.plan or self._incumbent.adopt(plan, "steady search"):
                return

    def _cool(self, plan: Plan, stretch: int, until: float, chain: SteadyChain) -> Plan:
        chain.start_from(plan)
        progress = stretch / STRETCHES, (stretch + 1) / STRETCHES
        chain.cool(progress, self._most_steps() // STRETCHES + 1, until, self._stage.is_repeatable)
        return chain.plan

    def _most_steps(self) -> int:
        """No bound is likely to end the search, so a small problem must not take the whole time limit."""
        if self._stage.settings.iteration_limit is not None:
            return STEPS_PER_ITERATION * self._stage.settings.iteration_limit
        free_loads = sum(not (pin and pin.is_whole) for pin in self._instance.pins)
        return STEPS_PER_LOAD_CUBED * max(free_loads, LEAST_LOADS) ** 3

    def _is_close(self, chain: SteadyChain) -> bool:
        ranks = self._instance.ranks_reached(chain.plan)
        return self._incumbent.is_close(ranks, chain.value, self._stage.settings.gap, self._stage.most_bonus)

    def _settle(self, chain: SteadyChain, plan: Plan) -> Plan:
        if self._instance.alarm.is_late:
            return plan
        chain.start_from(plan)
        chain.draw_days(MOST_BLOCKS)
        chain.settle(SETTLING_STEPS_PER_LOAD * len(self._instance.loads))
        return chain.plan

    def _best_first(self, plans: Sequence[Plan]) -> list[Plan]:
        """What fits of each plan, by its ranks and then by its value on the same fresh days."""
        judge, scored = self._chains[0], []
        judge.draw_days(MOST_BLOCKS)
        for plan in plans:
            judge.start_from(plan)
            scored.append((self._instance.ranks_reached(judge.plan), judge.value, judge.plan))
        return [plan for *_, plan in sorted(scored, key=lambda one: one[:2], reverse=True)]
