"""A choice of trips that needs no solver."""

import numpy as np

from dax_model.building.arrays import NONE
from dax_model.building.catalogue import Catalogue


def rounded(catalogue: Catalogue, first: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Each of the `first` trips once, and then each of the others as often as there is room for it."""
    best_first = np.concatenate([first, others])
    demand, slots = catalogue.demand, catalogue.slots.copy()
    lot_of, share, left = demand.lot_of.tolist(), demand.share.tolist(), [1.0] * len(demand.lots)
    rows, chosen = (
        [np.flatnonzero(catalogue.supply.hours["group"] == n) for n in range(len(catalogue.paid_min))],
        [],
    )
    for number, listed in enumerate(best_first["pieces"].tolist()):
        pieces = [piece for piece in listed if piece != NONE]
        while all(share[piece] <= left[lot_of[piece]] + 1e-9 for piece in pieces):
            own = rows[best_first["group"][number]]
            inside = catalogue.slots_inside(best_first[number : number + 1], own)[:, 0]
            if (inside > slots[own]).any():
                break
            slots[own] -= inside
            chosen.append(number)
            for piece in pieces:
                left[lot_of[piece]] -= share[piece]
            if number < len(first):
                break
    return best_first[chosen]
