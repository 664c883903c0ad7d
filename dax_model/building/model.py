"""The Pyomo model that builds trips: set partitioning, within the hours that each group of trucks has."""

import numpy as np
import pyomo.core as pyo

from dax_model.building.catalogue import Catalogue
from dax_model.mip.formulations.base import rows, weighted


class TripModel:
    """`x[r]` is how often trip r is made. `cost` counts the trips, their overtime and what is left out."""

    def __init__(
        self, catalogue: Catalogue, trips: np.ndarray, staying: np.ndarray, hours: np.ndarray
    ) -> None:
        """The `staying` trips are made in any case. Of the supply's hours, only these rows are stated."""
        self._catalogue, self._trips, self._staying = catalogue, trips, staying
        self._to_carry = (1 - catalogue.carried(staying)).clip(0)
        self._entries = columns, lots, shares = catalogue.entries(trips)
        most = np.full(len(trips), np.inf)
        np.minimum.at(most, columns, np.floor(self._to_carry[lots] / shares + 1e-6))
        self.model = model = pyo.ConcreteModel()
        model.x = pyo.Var(
            range(len(trips)), domain=pyo.NonNegativeIntegers, bounds=lambda _, r: (0, most.item(r))
        )
        self._x = np.array(list(model.x.values()), dtype=object)
        self.cost = self._sum(trips["cost"]) + self._define_lots() + self._define_overtime()
        self._define_hours(hours)

    def chosen(self) -> np.ndarray:
        return np.repeat(self._trips, [round(x.value or 0) for x in self._x])

    def _define_lots(self) -> pyo.Expression:
        """What the trips carry of a lot, and what they leave, add up to it. Gives the loss."""
        model, (columns, lots, shares) = self.model, self._entries
        by_lot = np.argsort(lots, kind="stable")
        present, firsts = np.unique(lots[by_lot], return_index=True)
        model.left = pyo.Var(present.tolist(), domain=pyo.NonNegativeReals)
        for lot, own in zip(present.tolist(), np.split(by_lot, firsts[1:]), strict=True):
            parts = weighted([1, *shares[own].tolist()], [model.left[lot], *self._x[columns[own]]])
            rows(model, "lots").add(parts == self._to_carry.item(lot))
        return weighted(self._catalogue.prizes[present].tolist(), list(model.left.values()))

    def _define_hours(self, hours: np.ndarray) -> None:
        """In each period, a group's trips take no more time than its shifts have."""
        catalogue = self._catalogue
        free = catalogue.slots[hours] - catalogue.slots_inside(self._staying, hours).sum(axis=1)
        for slots, room in zip(catalogue.slots_inside(self._trips, hours), free.tolist(), strict=True):
            if slots.any():
                rows(self.model, "hours").add(self._sum(slots) <= room)

    def _define_overtime(self) -> pyo.Expression:
        """The minutes by which a group's trips exceed its paid time are overtime. Gives their cost."""
        model, catalogue = self.model, self._catalogue
        model.overtime_min = pyo.VarList(domain=pyo.NonNegativeReals)
        free = catalogue.paid_min[catalogue.has_overtime] - catalogue.paid_minutes(self._staying).sum(axis=1)
        for minutes, room in zip(catalogue.paid_minutes(self._trips), free.tolist(), strict=True):
            rows(model, "paid_time").add(self._sum(minutes) - model.overtime_min.add() <= room)
        return weighted(
            catalogue.per_overtime_min[catalogue.has_overtime].tolist(), list(model.overtime_min.values())
        )

    def _sum(self, by_trip: np.ndarray) -> pyo.Expression:
        counted = np.flatnonzero(by_trip)
        return weighted(by_trip[counted].tolist(), self._x[counted].tolist())
