"""The penalty search, for days on which lines are scarce or all loads only just fit."""

import time

from dax_model.instance import Instance
from dax_model.penalty.search import PenaltySearch
from dax_model.problem.plant import LoadType
from dax_model.search.chain import Chain
from dax_model.solving.method import Method, Stage, Steps

TRIAL_SHARE = 0.3  # of the time left
SETTLING_S, SETTLING_S_PER_SHIFT = 0.6, 0.002  # The search needs about this long to resolve its conflicts.
MOST_MISFIT = 0.002
"""If a plan falls short of the penalty search's estimate by more, a rule that it leaves out decides."""
REFILL_STEPS, REFILL_TEMPERATURE_MIN = 1_000, 0.5
REST = 20
"""After handing in a plan, the search goes on for this many times as long as that took."""


def trial_seconds(instance: Instance, left_s: float) -> float:
    """How long it needs to show its worth, or 0 if the time is too short.

    A trial takes more than its share of a short time only if the lines are truly one pool.
    """
    settling_s = SETTLING_S + SETTLING_S_PER_SHIFT * len(instance.shifts)
    if TRIAL_SHARE * left_s >= settling_s:
        return TRIAL_SHARE * left_s
    return min(settling_s, left_s) if _lines_are_one_pool(instance) else 0.0


def _lines_are_one_pool(instance: Instance) -> bool:
    has_naturals = any(load.load_type == LoadType.NATURAL for load in instance.loads)
    take_all_types = not any(line.load_types for line in instance.lines)
    return take_all_types and not (has_naturals and instance.line_rooms.max() > 1)


class Penalties(Method):
    def __init__(self, stage: Stage, number: int = 0) -> None:
        super().__init__(stage)
        self._search = PenaltySearch(self._instance, stage.data, stage.best_plan(), stage.seed(number))
        self._fitter = Chain(self._instance, stage.data, stage.seed(number))
        self._handed_in = self._search.best_value
        self._handing_in_s = 1e-4 * len(self._instance.loads)

    @classmethod
    def takes(cls, stage: Stage) -> bool:
        """It goes by the clock, knows no previous plan or delays, and keeps the very loads of each rank."""
        instance = stage.instance
        counts_every_load = any(rank.gain.all() for rank in instance.ranks) and not instance.values.are_costs
        return not (stage.is_repeatable or instance.previous or stage.settings.steady or counts_every_load)

    def leads(self, by: float = 0.0) -> bool:
        """Whether its plan is that share ahead of the search's, and it knows the rules that decide today."""
        ranks, value = self._fitter.best_totals
        fits = value >= self._handed_in - MOST_MISFIT * abs(value)
        return fits and all((ranks, value - by * abs(value)) >= one.best_totals for one in self._stage.chains)

    def improve(self, until: float) -> Steps:
        rest_until = time.monotonic() + REST * self._handing_in_s
        for _ in self._search.improve(until - self._handing_in_s):
            if time.monotonic() >= rest_until and self._search.best_value > self._incumbent.score.value:
                self._hand_in()
                rest_until = time.monotonic() + REST * self._handing_in_s
            yield
        self._hand_in()

    def _hand_in(self) -> None:
        """Keep what fits of the best routes, and let the plain search refill the gaps."""
        if self._search.best_value == self._handed_in or self._instance.alarm.is_late:
            return
        started, self._handed_in = time.monotonic(), self._search.best_value
        self._fitter.start_from(self._search.best())
        self._fitter.advance(REFILL_STEPS, REFILL_TEMPERATURE_MIN)
        self._incumbent.offer(self._fitter.best, "penalty search")
        self._handing_in_s = time.monotonic() - started
