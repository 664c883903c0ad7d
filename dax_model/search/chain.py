"""One run of the search, as Python sees it."""

from collections.abc import Iterable

import numpy as np

from dax_model.instance import Instance, Placement
from dax_model.search.anneal import anneal, construct
from dax_model.search.arrays import NONE, Array, Data, empty_plan, make_scratch, record
from dax_model.search.polish import polish, restore

PLACEMENT = record(whole=" ".join(Placement._fields))


class Chain:
    """A plan that wanders, and the best plan that it has met."""

    def __init__(self, instance: Instance, data: Data, seed: int) -> None:
        self._data = data
        self._plan, self._scratch = empty_plan(instance, seed), make_scratch(instance)
        # The worth of a minute sets the scale of temperature and noise.
        self.minute_worth = float(np.median(data.shifts["weight"]) + np.median(data.loads["priority"])) or 1.0
        self._note_best()

    @property
    def best(self) -> list[Placement]:
        return _placements(self._best_trips)

    @property
    def best_totals(self) -> tuple[int, float]:
        """The best plan's pins held and value."""
        return int(self._best_totals["pins"][0]), float(self._best_totals["value"][0])

    @property
    def trips_planned(self) -> int:
        return len(self._plan.trips) - int(self._plan.counts["unplanned"][0])

    def start_from(self, *plans: Iterable[Placement]) -> None:
        """Forget the best plan, and go on from what fits of these, one after the other."""
        in_order = [tuple(at) for plan in plans for at in sorted(plan, key=lambda at: (at.slot, at.load))]
        restore(self._data, self._plan, np.array(in_order, dtype=PLACEMENT))
        self._note_best()

    def construct(self) -> None:
        construct(self._data, self._plan, self._scratch)
        self._note_best()

    def advance(self, steps: int, temperature_min: float) -> None:
        """Take some steps. Noise and rent fade with the temperature."""
        temperature = temperature_min * self.minute_worth
        noise = 4.6 * max(temperature_min, 0.1) ** 0.7 * self.minute_worth
        rent_share = 0.75 * min(temperature_min / 2, 1.0)
        best = self._best_trips, self._best_totals
        anneal(self._data, self._plan, self._scratch, *best, steps, temperature, noise, rent_share)

    def polish(self) -> None:
        """Polish the best plan until no load fits in and no trip can start earlier."""
        self.start_from(self.best)
        loads, trips = self._data.loads, self._plan.trips
        while True:
            unplanned = trips["shift"] == NONE
            first = np.where(unplanned, -loads["priority"] * loads["trip_min"], trips["slot"])
            order = np.lexsort((-loads["tie"], first, -loads["pinned"] * unplanned, ~unplanned))
            if not polish(self._data, self._plan, order):
                break
        self._note_best()

    def _note_best(self) -> None:
        self._best_trips, self._best_totals = self._plan.trips.copy(), self._plan.totals.copy()


def _placements(trips: Array) -> list[Placement]:
    planned = np.flatnonzero(trips["shift"] != NONE)
    columns = (planned, *(trips[name][planned] for name in Placement._fields[1:]))
    return list(map(Placement, *(column.tolist() for column in columns)))
