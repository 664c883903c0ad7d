"""The search: it makes the first plan, anneals, and settles the preferences at the end."""

import time

from dax_model.search.chain import Chain
from dax_model.search.cooling import cooling
from dax_model.solving.method import Method, Plan, Stage, Steps

FIRST_STEPS = 200
BRIEF_STEPS_PER_LOAD = 10
SETTLING_STEPS, SETTLING_STEPS_PER_LOAD, MAX_SETTLING_ROUNDS = 1_500, 8, 40
# Settling ends when this average of the rounds' progress, in which the latest counts most, is small.
LEAST_PROGRESS, PROGRESS_MEMORY = 4e-4, 0.7
FULL_DAY = 0.93  # When drivers are busy for this share of their paid time, there is little to share out.
# No bound can end a search that weighs changes to a previous plan, or in which every choice is pinned.
REPLANNING_STEPS_PER_LOAD = 2_000
ALL_PINNED_STEPS_PER_LOAD = 20


class Search(Method):
    """One run, from a given plan or else from one that it constructs."""

    def __init__(self, stage: Stage, start: Plan | None = None) -> None:
        super().__init__(stage)
        self.chain = chain = Chain(self._instance, stage.data, stage.seed(len(stage.chains)))
        if start is None:
            chain.start_from(self._incumbent.plan, self._instance.previous.values())
            chain.construct()
            chain.advance(FIRST_STEPS, temperature_min=0.0)
        else:
            chain.start_from(start)
        stage.chains.append(chain)
        self._earlier_plans = [chain.best]

    @property
    def step_limit(self) -> int | None:
        n_loads = len(self._instance.loads)
        if self._stage.is_repeatable:
            return self._stage.settings.iteration_limit
        if all(pin and pin.is_whole for pin in self._instance.pins):
            return ALL_PINNED_STEPS_PER_LOAD * max(n_loads, 100)
        return REPLANNING_STEPS_PER_LOAD * max(n_loads, 25) if self._instance.previous else None

    def improve(self, until: float) -> Steps:
        chain, bonus = self.chain, self._stage.most_bonus
        schedule = cooling(len(self._instance.loads), until, self.step_limit, self._stage.is_repeatable)
        for count, step in enumerate(schedule, 1):
            yield
            ranks, value = chain.best_totals
            gap_min = self._incumbent.bound(ranks, value - bonus).value + bonus - value
            gap_min /= self._instance.values.minute_worth
            chain.advance(step.steps, step.temperature_min(gap_min / max(chain.trips_planned, 1)))
            if count.bit_count() == 1:
                self._earlier_plans.append(chain.best)

    def reach_for_the_ranks(self, until: float) -> None:
        """Offer a quick plan. It often has all that the ranks ask for, and then they need no stage."""
        instance, most = self._instance, tuple(rank.most for rank in self._instance.ranks)
        for _ in range(BRIEF_STEPS_PER_LOAD * len(instance.loads) // FIRST_STEPS):
            is_late = not self._stage.is_repeatable and time.monotonic() >= until
            if is_late or instance.alarm.is_late or self.chain.best_totals[0] == most:
                break
            self.chain.advance(FIRST_STEPS, temperature_min=1.0)
        self._incumbent.offer(self.chain.best, "search")

    def finish(self, until: float, is_last: bool) -> None:
        """Take the stage's best plan, settle its ties, add and advance what can be, and hand it in.

        If the checker refuses it, this run's earlier plans are offered, the latest first.
        """
        chain = max(self._stage.chains, key=lambda chain: chain.best_totals)
        if self._incumbent.score > self._instance.score(chain.best):
            chain.start_from(self._incumbent.plan)
        self._settle(chain, until, is_last)
        chain.polish()
        if not self._incumbent.offer(chain.best, "search", on_tie=True):
            for plan in reversed(self._earlier_plans):
                self._incumbent.offer(plan, "search")

    def _settle(self, chain: Chain, until: float, is_last: bool) -> None:
        """A short first round shows whether more would help, and how many steps there is time for."""
        steps, progress = SETTLING_STEPS, 0.0
        busy_min = sum(self._instance.loads[at.load].trip_min for at in chain.best)
        is_full = busy_min >= FULL_DAY * self._instance.problem.paid_min
        for _ in range(MAX_SETTLING_ROUNDS if is_last and not is_full else 1):
            started = time.monotonic()
            moved = min(chain.settle(steps), 0.01)  # One large gain says little about the next round.
            progress, now = PROGRESS_MEMORY * progress + (1 - PROGRESS_MEMORY) * moved, time.monotonic()
            time_for = int(steps * (until - now) / max(now - started, 1e-6))
            if progress < LEAST_PROGRESS or now >= until:
                return
            steps = max(SETTLING_STEPS, SETTLING_STEPS_PER_LOAD * len(self._instance.loads))
            if not self._stage.is_repeatable:
                steps = min(steps, time_for)
