"""When the penalty search gets a core: first for a trial, and for the rest of the time if it wins that."""

import time
from collections.abc import Iterator, Sequence

from dax_model.instance import Instance, Placement
from dax_model.penalty.search import PenaltySearch
from dax_model.problem.plant import LoadType
from dax_model.search.arrays import Data
from dax_model.search.chain import Chain
from dax_model.solving.incumbent import Incumbent

TRIAL_SHARE = 0.3  # of the time left
SETTLING_S, SETTLING_S_A_SHIFT = 0.6, 0.002  # The search needs about this long to resolve its conflicts.
MOST_MISFIT = 0.002
"""If a plan falls short of the penalty search's estimate by more, a rule that it leaves out decides."""
CLEAR_LEAD = 0.002
REFILL_STEPS, REFILL_TEMPERATURE_MIN = 1_000, 0.5
REST = 20
"""After handing in a plan, the search goes on for this many times as long as that took."""


def trial_seconds(instance: Instance, left_s: float) -> float:
    """0 where the search cannot help: it knows no previous plan or delays, and keeps a rank's loads.

    A trial takes more than its share of a short time only if the lines are truly one pool.
    """
    if instance.previous or instance.settings.steady or any(rank.gain.all() for rank in instance.ranks):
        return 0.0
    settling_s = SETTLING_S + SETTLING_S_A_SHIFT * len(instance.shifts)
    if TRIAL_SHARE * left_s >= settling_s:
        return TRIAL_SHARE * left_s
    return min(settling_s, left_s) if _lines_are_one_pool(instance) else 0.0


def _lines_are_one_pool(instance: Instance) -> bool:
    has_naturals = any(load.load_type == LoadType.NATURAL for load in instance.loads)
    take_all_types = not any(line.load_types for line in instance.lines)
    return take_all_types and not (has_naturals and instance.line_rooms.max() > 1)


class Penalties:
    """One run of the penalty search, whose plans go to the incumbent."""

    def __init__(self, incumbent: Incumbent, data: Data, ranked: Sequence[Placement], seed: int) -> None:
        self._incumbent, instance = incumbent, incumbent.instance
        self._search = PenaltySearch(instance, data, ranked, seed)
        self._fitter = Chain(instance, data, seed)
        self._handed_in = self._search.best_value
        self._handing_in_s = 1e-4 * len(instance.loads)

    def leads(self, rival: Chain, by: float = 0.0) -> bool:
        """Whether its plan is that share ahead of the rival's, and it knows the rules that decide today."""
        ranks, value = self._fitter.best_totals
        fits = value >= self._handed_in - MOST_MISFIT * abs(value)
        return fits and (ranks, value - by * abs(value)) >= rival.best_totals

    def improve(self, deadline: float) -> Iterator[None]:
        """Pauses every few rounds."""
        rest_until = time.monotonic() + REST * self._handing_in_s
        for _ in self._search.improve(deadline - self._handing_in_s):
            if time.monotonic() >= rest_until and self._search.best_value > self._incumbent.score.value:
                self._hand_in()
                rest_until = time.monotonic() + REST * self._handing_in_s
            yield
        self._hand_in()

    def _hand_in(self) -> None:
        """Keep what fits of the best routes, and let the plain search refill the gaps."""
        if self._search.best_value == self._handed_in or self._incumbent.instance.alarm.is_late:
            return
        started, self._handed_in = time.monotonic(), self._search.best_value
        self._fitter.start_from(self._search.best())
        self._fitter.advance(REFILL_STEPS, REFILL_TEMPERATURE_MIN)
        self._incumbent.offer(self._fitter.best, "penalty search")
        self._handing_in_s = time.monotonic() - started
