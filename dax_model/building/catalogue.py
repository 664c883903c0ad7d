"""One horizon's possible trips: what they carry, which hours they take, and what they cost."""

import copy
from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from dax_model.building.arrays import NONE
from dax_model.building.demand import Demand
from dax_model.building.finder import Finder, Prices
from dax_model.building.supply import Supply
from dax_model.instance.free_time import without_absences, without_the_time_of
from dax_model.problem.plant import Shift
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings


class Entries(NamedTuple):
    """Sparse: trip `trips[n]` carries `shares[n]` of lot `lots[n]`."""

    trips: np.ndarray
    lots: np.ndarray
    shares: np.ndarray


class Catalogue:
    """The methods take an array of `LISTED` trips. One that is chosen twice is in it twice."""

    def __init__(self, problem: Problem, demand: Demand, supply: Supply, settings: Settings) -> None:
        self.problem, self.demand, self.supply, self.settings = problem, demand, supply, settings
        self.finder, self.slots = Finder(supply.problem, demand, supply, settings), supply.hours["slots"]
        groups, longest_min = self.supply.groups, max(piece.trip_min for piece in demand.pieces)
        self.paid_min = np.array([group.paid_min for group in groups], dtype=float)
        self.has_overtime = np.array([group.has_overtime for group in groups])
        self.per_overtime_min = np.array([group.rates.overtime_per_hour / 60 for group in groups])
        late = settings.late_per_hour / 60 * max(piece.allowed_grace_min(settings) for piece in demand.pieces)
        dearest = max(
            group.rates.of_trip(longest_min) + group.has_overtime * longest_min * rate
            for group, rate in zip(groups, self.per_overtime_min.tolist(), strict=True)
        )
        self.prizes = demand.prizes(dearest + late or 1.0)

    @classmethod
    def of(
        cls, problem: Problem, demand: Demand, settings: Settings, only: Collection[Shift] = ()
    ) -> Self | None:
        """For all shifts, or for `only` these, each by itself. None if there is no load or no free time."""
        rostered = replace(problem, shifts=tuple(only)) if only else problem
        free = without_the_time_of(problem.fixed, without_absences(rostered, settings), settings)
        if not free.shifts or not demand.pieces:
            return None
        less_breaks = bool(only) or not (problem.fixed or problem.absences)
        needs = list(map(demand.needs, demand.pieces))
        return cls(
            problem, demand, Supply(free, needs, settings, less_breaks, one_by_one=bool(only)), settings
        )

    def with_slots(self, slots: np.ndarray) -> Self:
        """The same with so many slots in each row of the supply's hours."""
        other = copy.copy(self)
        other.slots = slots
        return other

    def with_surcharges(self, surcharges: np.ndarray) -> Self:
        """The same, but a trip costs so much more for each of its pieces."""
        other = copy.copy(self)
        other.finder = copy.copy(self.finder)
        other.finder.surcharges = surcharges
        return other

    def entries(self, trips: np.ndarray) -> Entries:
        rows, places = np.nonzero(trips["pieces"] != NONE)
        pieces = trips["pieces"][rows, places]
        return Entries(rows, self.demand.lot_of[pieces], self.demand.share[pieces])

    def carried(self, trips: np.ndarray, counts: np.ndarray | None = None) -> np.ndarray:
        """The share of each lot."""
        rows, lots, shares = self.entries(trips)
        return np.bincount(lots, shares if counts is None else shares * counts[rows], len(self.prizes))

    def fitting(self, trips: np.ndarray, staying: np.ndarray) -> np.ndarray:
        """Those of the trips whose pieces the staying ones leave."""
        rows, lots, shares = self.entries(trips)
        too_much = shares > 1 + 1e-9 - self.carried(staying)[lots]
        return trips[np.bincount(rows, too_much, len(trips)) == 0]

    def slots_inside(self, trips: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """For these rows of the supply's hours, the slots of each trip that lie inside at any start."""
        hours, slots = self.supply.hours[rows][:, None], self.supply.grid.slots_for(trips["trip_min"])
        at_the_edges = np.minimum(trips["first"] + slots - hours["first"], hours["end"] - trips["last"])
        inside = np.minimum(np.minimum(hours["end"] - hours["first"], slots), at_the_edges).clip(0)
        return inside * (hours["group"] == trips["group"])

    def paid_minutes(self, trips: np.ndarray) -> np.ndarray:
        """For each group that has overtime and each trip, its minutes that need not be overtime."""
        groups = np.flatnonzero(self.has_overtime)[:, None]
        return (trips["trip_min"] - trips["overtime_min"]) * (groups == trips["group"])

    def reduced_costs(self, trips: np.ndarray, prices: Prices) -> np.ndarray:
        rows, lots, shares = self.entries(trips)
        priced = np.flatnonzero(prices.hours)
        return (
            trips["cost"]
            + prices.hours[priced] @ self.slots_inside(trips, priced)
            + prices.paid[self.has_overtime] @ self.paid_minutes(trips)
            - np.bincount(rows, prices.lots[lots] * shares, len(trips))
        )

    def cost(self, trips: np.ndarray) -> float:
        """The least that these trips can cost together."""
        over_min = self.paid_minutes(trips).sum(axis=1) - self.paid_min[self.has_overtime]
        return float(trips["cost"].sum() + self.per_overtime_min[self.has_overtime] @ over_min.clip(0))

    def loss(self, carried: np.ndarray) -> float:
        """The prizes of what is left out."""
        return float(self.prizes @ np.where(carried > 1 - 1e-7, 0, 1 - carried))


def distinct(trips: np.ndarray, *, in_any_order: bool) -> np.ndarray:
    """The first of the trips with the same group and pieces."""
    pieces = np.sort(trips["pieces"], axis=1) if in_any_order else trips["pieces"]
    keys = np.ascontiguousarray(np.column_stack([trips["group"], pieces]))
    _, firsts = np.unique(keys.view(f"V{keys.itemsize * keys.shape[1]}"), return_index=True)
    return trips[np.sort(firsts)]
