"""Choosing the trips. The model gets those with the least reduced costs, and more of them each time.

On a large day it is solved in windows: a few chosen trips are freed, and all others stay.
"""

import math
import time
from collections.abc import Collection, Iterator
from itertools import count

import numpy as np

from dax_model.building.arrays import LISTED, NONE
from dax_model.building.catalogue import Catalogue, distinct
from dax_model.building.model import TripModel
from dax_model.building.pricing import Pricing
from dax_model.building.rounding import rounded
from dax_model.building.windows import freed_trips
from dax_model.mip.solvers.maximising import maximise
from dax_model.mip.solvers.process import SolverFailure, until_time, wait_for
from dax_model.mip.solvers.task import Outcome, Task

PRICING_SHARE = 0.5  # of the first time that is given
TRIPS_PER_LOT = (4, 16, 48)
"""In each of the models of all lots, which are solved one after another."""

FEW_TRIPS = 600
"""So many are offered in any case, and with their stops in every order."""

MOST_LOTS_AT_ONCE = 250
WINDOW_LOTS, WINDOW_TRIPS_PER_LOT, WINDOW_S = 70, 8, 0.5
FRUITLESS_WINDOWS = 6
"""Each lot is freed about so often with no gain, before the windows end."""

NEARLY_FULL, SHORT_GAP = 0.97, 1e-3


class Choice:
    """`trips` is the best choice so far, and `value` its cost and loss, less the bonuses that it earns.

    No plan's cost and loss together are below `bound`.
    """

    def __init__(
        self,
        catalogue: Catalogue,
        kept: np.ndarray,
        bonus: float,
        start: np.ndarray | None,
        barred: Collection[frozenset[int]],
    ) -> None:
        """Each of the `kept` trips earns the bonus. No trip with a `barred` set of pieces is chosen."""
        self._catalogue, self._barred = catalogue, barred
        self._kept = self._allowed(kept).copy()
        self._start = np.zeros(0, dtype=LISTED) if start is None else start
        self._kept["cost"] -= bonus
        self.pricing = Pricing(catalogue)
        self.trips, self.value, self.bound = np.zeros(0, dtype=LISTED), math.inf, -math.inf
        self.solver = "highs" if catalogue.settings.solver == "auto" else catalogue.settings.solver
        self.models_solved, self.failure = 0, ""
        self._rows, self._until = np.zeros(0, dtype=np.int64), 0.0
        self._random, self._work = np.random.default_rng(catalogue.settings.seed), self._steps()

    def improve(self, until: float) -> None:
        """Go on until then, or until there is nothing more to gain."""
        self._until = until
        for _ in self._work:
            if time.monotonic() >= until:
                return

    def _steps(self) -> Iterator[None]:
        catalogue, pricing = self._catalogue, self.pricing
        pricing.improve(time.monotonic() + PRICING_SHARE * (self._until - time.monotonic()))
        self.bound, relaxed, n_lots = pricing.bound, pricing.relaxation.trips, len(catalogue.prizes)
        self._watch_rows(relaxed, pricing.counts, NEARLY_FULL)
        best_first = relaxed[np.lexsort((catalogue.reduced_costs(relaxed, pricing.prices), -pricing.counts))]
        self._offer(rounded(catalogue, np.concatenate([self._kept, self._allowed(best_first)])))
        if len(self._start):
            self._offer(
                rounded(
                    catalogue, self._allowed(np.concatenate([self._start, best_first])), once=len(self._start)
                )
            )
        first, *more = TRIPS_PER_LOT
        for per_lot in (first, 0, *more) if n_lots <= MOST_LOTS_AT_ONCE else (0,):
            yield
            if self._is_done():
                return
            if per_lot and (per_lot > first or not len(self._start) or n_lots <= WINDOW_LOTS):
                self._solve_whole(max(per_lot * n_lots, FEW_TRIPS))
            elif not per_lot and n_lots > WINDOW_LOTS:
                yield from self._solve_windows()

    def _is_done(self) -> bool:
        """A bound knows no bonus, so each kept trip might earn one."""
        within = self._catalogue.settings.gap * self._catalogue.cost(self.trips) + 1e-4
        return bool(self.failure) or (not len(self._kept) and self.value - self.bound <= within)

    def _offered(self, most: int) -> tuple[np.ndarray, float]:
        """The best trips, and a reduced cost that any other has at least."""
        catalogue, pricing = self._catalogue, self.pricing
        limit = min(self.value - pricing.bound + 1e-3, 1e18) if not len(self._kept) else 1e18
        per_piece = min(
            max(16 * most // len(catalogue.prizes), 10),
            40 * MOST_LOTS_AT_ONCE**2 // len(catalogue.prizes) ** 2 + 20,
            600,
        )
        found = catalogue.finder.find(pricing.prices, limit, per_piece, self._until)
        trips = self._allowed(found.trips[np.argsort(found.trips["reduced_cost"], kind="stable")])
        least_missing = float(found.lowest_missing.min())
        if len(trips) > FEW_TRIPS:
            trips = distinct(trips, in_any_order=True)
            if len(self._rows) or catalogue.has_overtime.any():  # Another order may take other hours.
                least_missing = 0.0
        if len(trips) > most:
            least_missing = min(least_missing, float(trips["reduced_cost"][most]))
        return trips[:most], max(least_missing, 0.0)

    def _solve_whole(self, most: int) -> None:
        """A choice with a trip that is not offered costs at least the bound and its reduced cost."""
        had_rows, (offered, least_missing) = len(self._rows), self._offered(most)
        bound = self._solve(offered, np.ones(len(self.trips), dtype=bool), math.inf)
        if (
            not len(self._kept)
            and not self._barred
            and (len(self._rows) == had_rows or len(offered) <= FEW_TRIPS // 8)
        ):
            self.bound = max(self.bound, min(bound, self.pricing.bound + least_missing))

    def _solve_windows(self) -> Iterator[None]:
        n_lots = len(self._catalogue.prizes)
        offered, last_gain = self._offered(TRIPS_PER_LOT[-1] * n_lots)[0], 0
        for number in count():
            if self._is_done() or number - last_gain > FRUITLESS_WINDOWS * n_lots / WINDOW_LOTS:
                return
            before = self.value
            is_freed = freed_trips(self._catalogue, self.trips, offered, WINDOW_LOTS, self._random)
            self._solve(offered, is_freed, WINDOW_S, most=WINDOW_TRIPS_PER_LOT * WINDOW_LOTS)
            last_gain = number if self.value < before else last_gain
            yield

    def _solve(
        self, offered: np.ndarray, is_freed: np.ndarray, seconds: float, most: int | None = None
    ) -> float:
        """Choose in place of the freed trips. Gives the bound of that choice, or minus infinity.

        Hours are added to the model when a choice overdraws them.
        """
        catalogue, staying = self._catalogue, self.trips[~is_freed]
        parts = (self._kept, self.trips[is_freed], offered, self._allowed(self.pricing.alone))
        fitting = [catalogue.fitting(part, staying)[: most if part is offered else None] for part in parts]
        trips = distinct(np.concatenate(fitting), in_any_order=False)
        never_carried = catalogue.loss((catalogue.carried(trips) > 0).astype(float))
        while len(trips):
            form = TripModel(catalogue, trips, staying, self._rows)
            if (outcome := self._minimise(form, seconds, self._gap(staying, never_carried))) is None:
                break
            chosen = np.concatenate([staying, form.chosen()])
            if not self._watch_rows(chosen, np.ones(len(chosen)), 1):
                self._offer(chosen)
                return never_carried - outcome.bound
        return -math.inf

    def _gap(self, staying: np.ndarray, never_carried: float) -> float:
        """The solver's. Where hours are short, a proof of the last fraction of a load would take all the time."""
        catalogue, carried = self._catalogue, self._catalogue.carried(self.trips)
        relaxed = catalogue.carried(self.pricing.relaxation.trips, self.pricing.counts)
        if not self.pricing.prices.hours.any() or catalogue.loss(relaxed) < 1e-6:
            return catalogue.settings.gap / 4
        freed = catalogue.prizes.clip(max=np.median(catalogue.prizes) * 4) @ (
            carried - catalogue.carried(staying)
        )
        return (
            SHORT_GAP
            * freed
            / max(
                self.value
                - staying["cost"].sum()
                - (never_carried - catalogue.prizes @ catalogue.carried(staying)),
                1e-9,
            )
        )

    def _minimise(self, form: TripModel, seconds: float, gap: float) -> Outcome | None:
        settings, left_s = self._catalogue.settings, self._until - time.monotonic()
        if settings.iteration_limit is not None:
            seconds = math.inf
        task = Task(False, min(seconds, max(0.9 * left_s - 0.02, 0.01)), gap)
        try:
            outcome = wait_for(
                until_time(maximise(form.model, -form.cost, self.solver, task), self._until + 0.1)
            )
        except SolverFailure as failure:
            self.failure = str(failure)
            return None
        self.models_solved += bool(outcome and outcome.is_finished)
        return outcome if outcome and outcome.solved else None

    def _watch_rows(self, trips: np.ndarray, counts: np.ndarray, share: float) -> bool:
        """Add the hours of which these trips take more than this share. Tells whether there are new ones."""
        hours, used = self._catalogue.supply.hours, counts > 1e-6
        taken = self._catalogue.slots_inside(trips[used], np.arange(len(hours))) @ counts[used]
        new = np.setdiff1d(np.flatnonzero(taken > share * self._catalogue.slots + 1e-6), self._rows)
        self._rows = np.append(self._rows, new)
        return bool(len(new))

    def _allowed(self, trips: np.ndarray) -> np.ndarray:
        if not self._barred:
            return trips
        return trips[
            np.array(
                [frozenset(own) - {NONE} not in self._barred for own in trips["pieces"].tolist()], dtype=bool
            )
        ]

    def _offer(self, trips: np.ndarray) -> None:
        catalogue = self._catalogue
        if (value := catalogue.cost(trips) + catalogue.loss(catalogue.carried(trips))) < self.value - 1e-6:
            self.trips, self.value = trips, value
