"""Which of the chosen trips a window frees: those whose loads could share good trips with each other."""

import numpy as np

from dax_model.building.catalogue import Catalogue

TRIPS_AT_ONCE = 3
NOISE = 0.5


def freed_trips(
    catalogue: Catalogue, chosen: np.ndarray, best_first: np.ndarray, n_lots: int, random: np.random.Generator
) -> np.ndarray:
    """From a random lot, follow the best trips that carry a free lot, and free the other lots on them."""
    (on_chosen, chosen_lots, _), (on_offered, offered_lots, _) = map(catalogue.entries, (chosen, best_first))
    is_free, is_freed = np.zeros(len(catalogue.prizes), dtype=bool), np.zeros(len(chosen), dtype=bool)
    loads = np.bincount(on_offered, minlength=len(best_first))
    turn = np.arange(1, len(best_first) + 1) * random.lognormal(0, NOISE, len(best_first))
    while is_free.sum() < min(n_lots, len(is_free)):
        free_loads = np.bincount(on_offered, is_free[offered_lots], len(best_first))
        linking = np.flatnonzero((free_loads > 0) & (free_loads < loads))
        if len(linking):
            best = linking[np.argsort(turn[linking] / free_loads[linking] ** 2)[:TRIPS_AT_ONCE]]
            is_free[offered_lots[np.isin(on_offered, best)]] = True
        else:
            is_free[random.choice(np.flatnonzero(~is_free))] = True
        is_freed[on_chosen[is_free[chosen_lots]]] = True
        is_free[chosen_lots[is_freed[on_chosen]]] = True
    return is_freed
