"""One run of the search, as Python sees it."""

from collections.abc import Iterable

import numpy as np

from dax_model.instance import Instance, Placement
from dax_model.search.anneal import anneal, construct
from dax_model.search.arrays import NONE, Array, Data, record
from dax_model.search.from_instance import empty_plan, make_scratch
from dax_model.search.polish import polish, restore

PLACEMENT = record(whole=" ".join(Placement._fields))


class Chain:
    """The plan that the search is changing, and the best plan so far."""

    def __init__(self, instance: Instance, data: Data, seed: int) -> None:
        self._data, self._alarm = data, instance.alarm
        self._plan, self._scratch = empty_plan(instance, seed), make_scratch(instance)
        self._minute_worth = instance.values.minute_worth
        self._note_best()
        self._alarm.begin_search()

    @property
    def best(self) -> list[Placement]:
        """Another thread may ask, as for `best_totals`."""
        return placements(self._noted_trips)

    @property
    def best_totals(self) -> tuple[tuple[int, ...], float]:
        """The best plan's ranks and value. Another thread may ask, since they are noted between steps."""
        return self._noted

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
        """Take some steps. The noise and the share of the prices fall with the temperature."""
        self._anneal(steps, temperature_min, settling=False)
        self._note_totals()

    def settle(self, steps: int) -> float:
        """Take steps that lose nothing, toward the preferences. Tells how far those have moved."""
        if self._alarm.is_late:
            return 0.0
        self.start_from(self.best)
        moved = self._anneal(steps, temperature_min=0.0, settling=True)
        self._note_best()
        return moved

    def polish(self) -> None:
        """Polish the best plan until no load fits in and no trip can start earlier."""
        if self._alarm.is_overdue:
            return
        self.start_from(self.best)
        loads, trips = self._data.loads, self._plan.trips
        while True:
            unplanned = trips["shift"] == NONE
            first = np.where(unplanned, -loads["best_value"], trips["slot"])
            order = np.lexsort((-loads["tie"], first, -loads["rank_bonus"] * unplanned, ~unplanned))
            if not polish(self._data, self._plan, order):
                break
        self._note_best()

    def _anneal(self, steps: int, temperature_min: float, settling: bool) -> float:
        temperature = temperature_min * self._minute_worth
        noise = 4.6 * max(temperature_min, 0.1) ** 0.7 * self._minute_worth
        price_share = 0.75 * min(temperature_min / 2, 1.0)
        state = self._data, self._plan, self._scratch, self._best_trips, self._best_totals
        return anneal(*state, steps, temperature, noise, price_share, settling)

    def _note_best(self) -> None:
        self._best_trips, self._best_totals = self._plan.trips.copy(), self._plan.totals.copy()
        self._note_totals()

    def _note_totals(self) -> None:
        planned, slots = self._best_trips["shift"] != NONE, self._best_trips["slot"]
        ranks = tuple(
            int((rank["gain"] - rank["delay_cost"] * (slots - self._data.loads["first_slot"])) @ planned)
            for rank in self._data.ranks
        )
        self._noted_trips = self._best_trips.copy()
        self._noted = ranks, float(self._best_totals["value"][0])


def placements(trips: Array) -> list[Placement]:
    planned = np.flatnonzero(trips["shift"] != NONE)
    columns = (planned, *(trips[name][planned] for name in Placement._fields[1:]))
    return list(map(Placement, *(column.tolist() for column in columns)))
