"""Choosing the trips. The model gets those with the least reduced costs, and more of them each time.

It is also solved in windows, in which a few chosen trips are freed and all others stay.
"""

import math
import time
from collections.abc import Iterator
from itertools import count

import numpy as np

from dax_model.building.arrays import LISTED
from dax_model.building.catalogue import Catalogue, distinct
from dax_model.building.model import TripModel
from dax_model.building.offers import FEW_TRIPS, NO_OFFER, Barred, Offer, allowed, best_trips
from dax_model.building.pricing import Pricing
from dax_model.building.rounding import rounded
from dax_model.building.windows import freed_trips
from dax_model.mip.solvers.maximising import maximise
from dax_model.mip.solvers.process import SolverFailure, until_time, wait_for
from dax_model.mip.solvers.task import Outcome, Task

PRICING_SHARE = 0.7  # of the first time that is given
FIRST_TRIPS_PER_LOT, MORE_TRIPS_PER_LOT = 4, (24, 48)
LARGE_DAY = 250  # lots
WINDOW_LOTS = (70, 130)  # on a small day and on a large one
WINDOW_TRIPS, WINDOW_S = 600, 0.6
FRUITLESS_WINDOWS = 2
"""Each lot is freed about so often with no gain, before the windows end."""

NEARLY_FULL = 0.97
"""The model states the hours of which the relaxation takes this share, and any that it overdraws."""

GAP_IF_SHORT = 1.5e-3
"""Of the prizes of what is carried, where hours are too short for all. A closer proof takes far longer."""


class Choice:
    """`trips` is the best choice so far, and `value` its cost and loss. No choice is below `bound`.

    The `kept` trips cost less by their bonus. It goes on from those in `start` that fit.
    """

    def __init__(self, catalogue: Catalogue, kept: np.ndarray, start: np.ndarray, barred: Barred) -> None:
        self._catalogue, self._barred = catalogue, barred
        self._kept, self._start = allowed(kept, barred), allowed(start, barred)
        self.pricing = Pricing(catalogue, self._kept)
        self.trips, self.value, self.bound = np.zeros(0, dtype=LISTED), math.inf, -math.inf
        self.solver = "highs" if catalogue.settings.solver == "auto" else catalogue.settings.solver
        self.models_solved, self.failure = 0, ""
        self._rows, self._until = np.zeros(0, dtype=np.int64), 0.0
        self._random, self._work = np.random.default_rng(catalogue.settings.seed), self._steps()

    def improve(self, until: float) -> None:
        """Go on until then, or until there is nothing more to gain."""
        self._until = until
        while not self.failure and not self._is_within_the_gap() and next(self._work, False):
            if time.monotonic() >= until:
                return

    def _steps(self) -> Iterator[bool]:
        n_lots = len(self._catalogue.prizes)
        self._price_and_round()
        yield True
        self._solve(self._best_trips(max(FIRST_TRIPS_PER_LOT * n_lots, FEW_TRIPS)))
        yield True
        if n_lots > (window_lots := WINDOW_LOTS[n_lots > LARGE_DAY]):
            yield from self._solve_windows(window_lots)
        for per_lot in MORE_TRIPS_PER_LOT if n_lots <= LARGE_DAY else ():
            before = self.value
            while not self._solve(self._best_trips(max(per_lot * n_lots, 2 * FEW_TRIPS))):
                yield True  # It is tried again if more time is given.
            if self.value == before:
                return
            yield True

    def _price_and_round(self) -> None:
        catalogue, pricing = self._catalogue, self.pricing
        pricing.improve(time.monotonic() + PRICING_SHARE * (self._until - time.monotonic()))
        self.bound, relaxed = pricing.bound, pricing.relaxation.trips
        self._state_hours(relaxed, pricing.counts, NEARLY_FULL)
        turns = np.lexsort((catalogue.reduced_costs(relaxed, pricing.prices), -pricing.counts))
        best_first = allowed(relaxed[turns], self._barred)
        self._take_if_better(rounded(catalogue, self._start[:0], best_first))
        for first in (self._start, self._kept):
            if len(first):
                self._take_if_better(rounded(catalogue, first, best_first))

    def _is_within_the_gap(self) -> bool:
        return (
            self.value - self.bound
            <= self._catalogue.settings.gap * abs(self._catalogue.cost(self.trips)) + 1e-4
        )

    def _best_trips(self, most: int) -> Offer:
        """A trip whose reduced cost is above the gap is in no better choice."""
        limit = self.value - self.pricing.bound + 1e-3
        return best_trips(self._catalogue, self.pricing.prices, limit, most, self._barred, self._until)

    def _solve_windows(self, window_lots: int) -> Iterator[bool]:
        n_lots = len(self._catalogue.prizes)
        offered, last_gain = self._best_trips(MORE_TRIPS_PER_LOT[-1] * n_lots).trips, 0
        for number in count(1):
            before = self.value
            is_freed = freed_trips(self._catalogue, self.trips, offered, window_lots, self._random)
            fitting = self._catalogue.fitting(offered, self.trips[~is_freed])
            self._solve(NO_OFFER._replace(trips=fitting[:WINDOW_TRIPS]), is_freed)
            last_gain = number if self.value < before else last_gain
            yield True
            if number - last_gain > FRUITLESS_WINDOWS * n_lots / window_lots:
                return

    def _solve(self, offer: Offer, is_freed: np.ndarray | None = None) -> bool:
        """Choose in place of the freed trips, or of all. Tells whether the solver had the time to finish.

        A choice with a trip that is not offered costs at least the relaxation's bound and that trip's
        reduced cost. Any other costs at least the model's bound.
        """
        catalogue, is_window = self._catalogue, is_freed is not None
        staying = self.trips[:0] if is_freed is None else self.trips[~is_freed]
        parts = self._kept, self.trips, offer.trips, allowed(self.pricing.alone, self._barred)
        trips = distinct(catalogue.fitting(np.concatenate(parts), staying), in_any_order=False)
        outside = staying["cost"].sum() + catalogue.loss(
            np.maximum(catalogue.carried(trips) > 0, catalogue.carried(staying))
        )
        while len(trips):
            form = TripModel(catalogue, trips, staying, self._rows)
            outcome = self._minimise(form, self._gap(staying, self.value - outside), is_window)
            if outcome is None:
                return False
            has_no_hours = not len(self._rows) and not catalogue.has_overtime.any()
            if not is_window and (offer.has_every_order or has_no_hours):
                self.bound = max(
                    self.bound, min(outside - outcome.bound, self.pricing.bound + offer.least_missing)
                )
            chosen = np.concatenate([staying, form.chosen()])
            if not self._state_hours(chosen, np.ones(len(chosen)), 1):
                self._take_if_better(chosen)
                return outcome.is_finished
        return True

    def _gap(self, staying: np.ndarray, value_in_the_model: float) -> float:
        catalogue, pricing = self._catalogue, self.pricing
        if (
            not pricing.prices.hours.any()
            or catalogue.loss(catalogue.carried(pricing.relaxation.trips, pricing.counts)) < 1e-6
        ):
            return catalogue.settings.gap / 4
        prizes = catalogue.prizes.clip(max=4 * np.median(catalogue.prizes))
        freed = prizes @ (catalogue.carried(self.trips) - catalogue.carried(staying))
        return float(GAP_IF_SHORT * freed / max(value_in_the_model, 1e-9))

    def _minimise(self, form: TripModel, gap: float, is_window: bool) -> Outcome | None:
        seconds = max(0.9 * (self._until - time.monotonic()) - 0.02, 0.01)
        if is_window and self._catalogue.settings.iteration_limit is None:
            seconds = min(seconds, WINDOW_S)
        try:
            work = maximise(form.model, -form.cost, self.solver, Task(False, seconds, gap))
            outcome = wait_for(until_time(work, self._until + 0.1))
        except SolverFailure as failure:
            self.failure = str(failure)
            return None
        self.models_solved += bool(outcome and outcome.is_finished)
        return outcome if outcome and outcome.solved else None

    def _state_hours(self, trips: np.ndarray, counts: np.ndarray, share: float) -> bool:
        """Add the hours of which these trips take more than this share. Tells whether there are new ones."""
        slots, used = self._catalogue.slots, counts > 1e-6
        taken = self._catalogue.slots_inside(trips[used], np.arange(len(slots))) @ counts[used]
        new = np.setdiff1d(np.flatnonzero(taken > share * slots + 1e-6), self._rows)
        self._rows = np.append(self._rows, new)
        return bool(len(new))

    def _take_if_better(self, trips: np.ndarray) -> None:
        catalogue = self._catalogue
        if (value := catalogue.cost(trips) + catalogue.loss(catalogue.carried(trips))) < self.value - 1e-6:
            self.trips, self.value = trips, value
