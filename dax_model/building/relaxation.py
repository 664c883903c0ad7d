"""The model with fractions of trips allowed. It grows trip by trip, so HiGHS keeps it between solves."""

from typing import NamedTuple

import highspy
import numpy as np

from dax_model.building.arrays import LISTED
from dax_model.building.catalogue import Catalogue
from dax_model.building.finder import Prices

_ENDLESS = highspy.kHighsInf
ROWS_AT_ONCE = 3
"""Of each group's hours, so many of the most overdrawn are added at a time."""


class Fractions(NamedTuple):
    """`value` is the cost and the loss, with `counts` of the relaxation's trips."""

    value: float
    counts: np.ndarray
    prices: Prices


class Relaxation:
    """It has the constraints of `model.py`, but of the hours only the `rows` that have been overdrawn."""

    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue, self._highs = catalogue, highspy.Highs()
        self.trips, self.rows = np.zeros(0, dtype=LISTED), np.zeros(0, dtype=np.int64)
        self._prizes = catalogue.prizes
        for name, value in {
            "output_flag": False,
            "threads": 1,
            "presolve": "off",
            "solver": "simplex",
        }.items():
            self._highs.setOptionValue(name, value)
        n_lots, paid_min = len(catalogue.prizes), catalogue.paid_min[catalogue.has_overtime]
        self._n_fixed = n_lots + len(paid_min)  # Rows and columns: what is left of a lot, and overtime.
        lower = np.append(np.ones(n_lots), np.full(len(paid_min), -_ENDLESS))
        self._highs.addRows(self._n_fixed, lower, np.append(np.ones(n_lots), paid_min), 0, [], [], [])
        costs = np.append(catalogue.prizes, catalogue.per_overtime_min[catalogue.has_overtime])
        own = np.arange(self._n_fixed)
        self._add_columns(costs, own, own, np.where(own < n_lots, 1.0, -1.0))

    def add(self, trips: np.ndarray) -> None:
        catalogue = self._catalogue
        columns, lots, shares = catalogue.entries(trips)
        time = np.vstack([catalogue.paid_minutes(trips), catalogue.slots_inside(trips, self.rows)])
        rows, taking = np.nonzero(time)
        self._add_columns(
            trips["cost"],
            np.append(columns, taking),
            np.append(lots, rows + len(catalogue.prizes)),
            np.append(shares, time[rows, taking]),
        )
        self.trips = np.concatenate([self.trips, trips])

    def set_prizes(self, prizes: np.ndarray) -> None:
        self._prizes = prizes
        self._highs.changeColsCost(len(prizes), np.arange(len(prizes)), prizes)

    def solve(self, seconds: float) -> Fractions | None:
        """None if there is no solution in the time."""
        highs, catalogue = self._highs, self._catalogue
        highs.setOptionValue("time_limit", highs.getRunTime() + max(seconds, 1e-3))
        while True:
            highs.run()
            if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                return None
            solution = highs.getSolution()
            counts = np.array(solution.col_value)[self._n_fixed :]
            if not self._add_overdrawn_rows(counts):
                break
        duals, n_lots = np.array(solution.row_dual), len(catalogue.prizes)
        hours, paid = np.zeros(len(catalogue.supply.hours)), np.zeros(len(catalogue.paid_min))
        hours[self.rows] = np.where(duals[self._n_fixed :] < -1e-7, -duals[self._n_fixed :], 0)
        paid[catalogue.has_overtime] = -duals[n_lots : self._n_fixed]
        prices = Prices(
            np.minimum(duals[:n_lots], self._prizes), hours, paid.clip(0, catalogue.per_overtime_min)
        )
        return Fractions(highs.getInfo().objective_function_value, counts, prices)

    def _add_overdrawn_rows(self, counts: np.ndarray) -> bool:
        hours, used = self._catalogue.supply.hours, counts > 1e-6
        others = np.setdiff1d(np.arange(len(hours)), self.rows)
        excess = (
            self._catalogue.slots_inside(self.trips[used], others) @ counts[used]
            - self._catalogue.slots[others]
        )
        overdrawn = others[np.argsort(-excess, kind="stable")[: (excess > 1e-3).sum()]]
        if not len(overdrawn):
            return False
        groups = hours["group"][overdrawn]
        new = np.concatenate([overdrawn[groups == group][:ROWS_AT_ONCE] for group in np.unique(groups)])
        inside = self._catalogue.slots_inside(self.trips, new)
        rows, columns = np.nonzero(inside)
        self._highs.addRows(
            len(new),
            np.full(len(new), -_ENDLESS),
            self._catalogue.slots[new],
            len(rows),
            rows.searchsorted(np.arange(len(new))),
            columns + self._n_fixed,
            inside[rows, columns],
        )
        self.rows = np.append(self.rows, new)
        return True

    def _add_columns(
        self, costs: np.ndarray, columns: np.ndarray, rows: np.ndarray, values: np.ndarray
    ) -> None:
        order, count = np.argsort(columns, kind="stable"), len(costs)
        starts = columns[order].searchsorted(np.arange(count))
        self._highs.addCols(
            count,
            costs,
            np.zeros(count),
            np.full(count, _ENDLESS),
            len(rows),
            starts,
            rows[order],
            values[order],
        )
