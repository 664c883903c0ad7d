"""Which trips the model is offered."""

from collections.abc import Collection
from typing import NamedTuple, TypeAlias

import numpy as np

from dax_model.building.arrays import LISTED, NONE
from dax_model.building.catalogue import Catalogue, distinct
from dax_model.building.finder import Prices

FEW_TRIPS = 600
"""So many are offered with their stops in every order. Of more, each is offered in its best order."""

LISTED_PER_OFFERED, MOST_LISTED = 24, 60_000
"""The listing finds a trip in each order of its stops, and has as much room for each first piece."""

Barred: TypeAlias = Collection[frozenset[int]]
"""The pieces of each trip that may not be built."""


class Offer(NamedTuple):
    """The best trips come first. No trip with other pieces has a reduced cost below `least_missing`."""

    trips: np.ndarray
    least_missing: float
    has_every_order: bool


NO_OFFER = Offer(np.zeros(0, dtype=LISTED), 0.0, False)


def best_trips(
    catalogue: Catalogue, prices: Prices, limit: float, most: int, barred: Barred, until: float
) -> Offer:
    """Those with the least reduced costs, below the limit."""
    per_piece = min(LISTED_PER_OFFERED * most, MOST_LISTED) // len(catalogue.demand.pieces)
    found = catalogue.finder.find(prices, min(limit, 1e18), min(max(per_piece, 2), FEW_TRIPS), until)
    trips = allowed(found.trips[np.argsort(found.trips["reduced_cost"], kind="stable")], barred)
    if not (has_every_order := len(trips) <= FEW_TRIPS):
        trips = distinct(trips, in_any_order=True)
    least_missing = min([found.lowest_missing.min(), *trips["reduced_cost"][most : most + 1]])
    return Offer(trips[:most], max(float(least_missing), 0.0), has_every_order)


def allowed(trips: np.ndarray, barred: Barred) -> np.ndarray:
    if not barred:
        return trips
    return trips[np.array([frozenset(own) - {NONE} not in barred for own in trips["pieces"].tolist()], bool)]
