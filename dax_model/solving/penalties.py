"""When the penalty search gets a core: first for a trial, and for the rest of the time if it wins that."""

import time
from collections.abc import Callable, Iterator, Sequence

from dax_model.instance import Placement
from dax_model.penalty.search import PenaltySearch
from dax_model.search.arrays import Data
from dax_model.search.chain import Chain
from dax_model.solving.incumbent import Incumbent

TRIAL_SHARE, TRIAL_S_A_SHIFT = 0.3, 0.002  # The trial has this share of the time left, or these seconds.
MOST_MISFIT = 0.002
"""If a plan falls short of the penalty search's estimate by more, a rule that it leaves out decides."""
REFILL_STEPS, REFILL_TEMPERATURE_MIN = 1_000, 0.5
REST = 20
"""After handing in a plan, the search goes on for this many times as long as that took."""


class Penalties:
    """One run of the penalty search, whose plans go to the incumbent."""

    def __init__(
        self, incumbent: Incumbent, data: Data, best_plan: Callable[[], Sequence[Placement]], seed: int
    ) -> None:
        self._incumbent, self._best_plan, instance = incumbent, best_plan, incumbent.instance
        self._search = PenaltySearch(instance, data, best_plan(), seed)
        self._fitter = Chain(instance, data, seed)
        self._handed_in = self._search.best_value
        self._handing_in_s = 1e-4 * len(instance.loads)

    def trial(self, deadline: float) -> Iterator[None]:
        now, least_s = time.monotonic(), TRIAL_S_A_SHIFT * len(self._incumbent.instance.shifts)
        return self.improve(min(now + max(TRIAL_SHARE * (deadline - now), least_s), deadline))

    @property
    def is_ahead(self) -> bool:
        """Whether it has found the best plan so far, and knows the rules that decide on this day."""
        ranks, value = self._fitter.best_totals
        best = self._incumbent.instance.score(self._best_plan())
        fits = value >= self._handed_in - MOST_MISFIT * abs(value)
        return fits and (ranks, value + self._incumbent.instance.values.tolerance) >= best[:2]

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
        if self._search.best_value == self._handed_in:
            return
        started, self._handed_in = time.monotonic(), self._search.best_value
        self._fitter.start_from(self._search.best())
        self._fitter.advance(REFILL_STEPS, REFILL_TEMPERATURE_MIN)
        self._incumbent.offer(self._fitter.best, "penalty search")
        self._handing_in_s = time.monotonic() - started
