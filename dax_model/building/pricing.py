"""Column generation: prices at which no trip that is missing from the relaxation would improve it.

Any prices give a bound, since the listing tells how far below its prices any trip can cost.
"""

import math
import time
from itertools import count

import numpy as np

from dax_model.building.catalogue import Catalogue, distinct
from dax_model.building.finder import Found, Prices
from dax_model.building.relaxation import Relaxation

TRIPS_PER_PIECE, NEW_TRIPS_PER_LOT = 3, 4
"""In each round, for each first piece and group. Of these, the best few for each lot are added."""

FIRST_LIMIT = 0.1
"""Of a typical trip's cost. The first round also lists the trips that cost this much above their prices."""

RISE, GENTLE_ROUNDS = 1.1, 3
"""After those rounds the rise is squared in each, since prices grow manifold where hours are short."""

PRICES_TRIED = 10
NEAR_ENOUGH = 1e-5
"""Of the relaxation's value, for the bound."""

# The first guess of a piece's price, as shares of its trip alone: for its stop, and for a whole truckload.
STOP_SHARE, TRUCKLOAD_SHARE = 0.25, 0.85


class Pricing:
    """No plan's cost and loss together are below the `bound`, which the `prices` prove.

    `counts` has the relaxation's fractions of its trips.
    """

    def __init__(self, catalogue: Catalogue, kept: np.ndarray) -> None:
        """The `kept` trips cost less than the listing knows."""
        self._kept, self._prizes, self.first_listing_until = kept, catalogue.prizes, 0.0
        self._catalogue, self.relaxation = catalogue, Relaxation(catalogue)
        self.prices, self.bound = catalogue.finder.no_prices(), -math.inf
        self.alone = catalogue.finder.listed([[piece] for piece in range(len(catalogue.demand.pieces))])
        self.relaxation.add(np.concatenate([self.alone, kept]))
        self.counts = np.zeros(len(self.relaxation.trips))
        self.prices = self.prices._replace(lots=self._guess())

    def improve(self, until: float) -> None:
        """A price may rise only a little in each round, which saves most of the simplex's work."""
        catalogue, relaxation, prices, value = self._catalogue, self.relaxation, self.prices, math.inf
        ceilings = np.zeros(len(prices.lots))
        for number in count():
            if time.monotonic() >= (listing_until := max(until, self.first_listing_until)):
                return
            limit = (
                0 if number else FIRST_LIMIT * float(np.median(self.alone["cost"] if len(self.alone) else 0))
            )
            found = catalogue.finder.find(prices, limit, TRIPS_PER_PIECE, listing_until)
            self.first_listing_until = 0.0
            if (bound := self.bound_by(prices, found)) > self.bound or not math.isfinite(self.bound):
                self.prices, self.bound = prices, bound
            better = np.sort(found.trips[found.trips["reduced_cost"] < limit - 1e-5], order="reduced_cost")
            if (
                number
                and not self._is_held_down(ceilings)
                and (not len(better) or value - self.bound <= NEAR_ENOUGH * abs(self._cost()))
            ):
                return
            relaxation.add(
                distinct(better, in_any_order=True)[: max(NEW_TRIPS_PER_LOT * len(prices.lots), 2_000)]
            )
            self.counts = np.append(self.counts, np.zeros(len(relaxation.trips) - len(self.counts)))
            rise = RISE ** (2 ** min(max(number - GENTLE_ROUNDS, 0), 8))
            ceilings = np.maximum(ceilings, rise * np.maximum(prices.lots, 1e-3 * self._prizes)).clip(
                max=self._prizes
            )
            relaxation.set_prizes(ceilings)
            if (fractions := relaxation.solve(until - time.monotonic())) is None:
                return
            value, self.counts, prices = fractions

    def _is_held_down(self, ceilings: np.ndarray) -> bool:
        """Whether the relaxation leaves out some of a lot only because its price may not rise further."""
        is_left = self._catalogue.carried(self.relaxation.trips, self.counts) < 1 - 1e-7
        return bool((is_left & (ceilings < self._prizes)).any())

    def bound_by(self, prices: Prices, found: Found) -> float:
        """The prices of all lots, less those of all hours, less what any trips could save."""
        catalogue, lowest = self._catalogue, found.lowest_missing.clip(max=0)
        np.minimum.at(lowest, found.trips["pieces"][:, 0], found.trips["reduced_cost"])
        np.minimum.at(lowest, self._kept["pieces"][:, 0], catalogue.reduced_costs(self._kept, prices))
        saved = np.zeros(len(prices.lots))
        np.minimum.at(saved, catalogue.demand.lot_of, lowest / catalogue.demand.share)
        hours = prices.hours @ catalogue.slots + prices.paid @ catalogue.paid_min
        return float(prices.lots.sum() - hours + saved.sum())

    def least_cost(self, may_be_left: np.ndarray, most_left: float, until: float) -> float:
        """A bound on the cost of any plan that leaves out only such lots, and no more than this amount.

        Each price for a unit that is left out gives one. The best is near that at which the relaxation
        leaves out just as much, so the price is halved or doubled toward it.
        """
        catalogue, amounts = self._catalogue, self._catalogue.demand.amounts * may_be_left
        best = max(self.bound - _most_loss(self._prizes[may_be_left], amounts[may_be_left], most_left), 0.0)
        low, high = 0.0, math.inf
        price = float(np.median(catalogue.prizes[may_be_left] / amounts[may_be_left].clip(1e-9))) / 16
        for _ in range(PRICES_TRIED):
            if time.monotonic() >= until:
                break
            self._prizes = np.where(may_be_left, price * amounts, catalogue.prizes)
            self.prices = self.prices._replace(lots=np.minimum(self.prices.lots, self._prizes))
            self.bound = -math.inf
            self.improve(until)
            best = max(best, self.bound - price * most_left)
            left = amounts @ (1 - catalogue.carried(self.relaxation.trips, self.counts))
            low, high = (price, high) if left > most_left else (low, price)
            price = 2 * low if math.isinf(high) else (low + high) / 2
        return best

    def cannot_go(self, lots: np.ndarray, until: float) -> bool:
        """Whether it is proven that no trip can carry any of the lots for which the mask is true."""
        catalogue = self._catalogue
        if catalogue.carried(self.relaxation.trips)[lots].any():
            return False
        found = catalogue.finder.find(catalogue.finder.no_prices()._replace(lots=1e12 * lots), -1e6, 1, until)
        return not len(found.trips) and bool((found.lowest_missing >= -1e6).all())

    def _cost(self) -> float:
        return float(self.relaxation.trips["cost"] @ self.counts)

    def _guess(self) -> np.ndarray:
        catalogue, demand = self._catalogue, self._catalogue.demand
        pieces, guess = self.alone["pieces"][:, 0], catalogue.prizes.copy()
        capacity = np.array([group.size.capacity for group in catalogue.supply.groups])[self.alone["group"]]
        filled = catalogue.finder.pieces["quantity"][pieces] / capacity
        each = self.alone["cost"] * (STOP_SHARE + TRUCKLOAD_SHARE * filled) / demand.share[pieces]
        np.minimum.at(guess, demand.lot_of[pieces], each)
        return guess


def _most_loss(prizes: np.ndarray, amounts: np.ndarray, most_left: float) -> float:
    """The lots with the highest prize for their amount are left out first."""
    turn = np.argsort(-prizes / amounts.clip(1e-9))
    return float(
        np.interp(most_left, np.append(0, amounts[turn].cumsum()), np.append(0, prizes[turn].cumsum()))
    )
