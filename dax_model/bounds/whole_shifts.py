"""The linear program that chooses among whole shifts, solved by column generation.

A column is the trips of one shift, and a row is a count. HiGHS only proposes the rows' prices. Each bound
is worked out from those prices as the Lagrangian bound is, so it owes nothing to a solver's tolerances.
"""

from collections.abc import Hashable, Iterator, Mapping, Sequence

import highspy
import numpy as np

from dax_model.bounds.counts import TOLERANCE, Count, Counts
from dax_model.bounds.lagrangian import relax
from dax_model.bounds.subgradient import adjust_prices
from dax_model.instance import Instance, Placement
from dax_model.instance.crews import Crews
from dax_model.search.arrays import NONE, Data

Limits = Mapping[Hashable, tuple[float, float]]

SHORTFALL_COST = 100.0
"""In best trips, what a count pays for each trip below its least. So there is always a solution."""
MOST_COLUMNS, KEPT_COLUMNS = 700, 350


class WholeShifts:
    """After `solve`, `taken` says how much of each feature the solution has."""

    def __init__(self, instance: Instance, data: Data, held: Sequence[float]) -> None:
        crews = Crews(instance)
        crews.members = [[shift] for shift in range(len(instance.shifts))]
        self._instance, self._data = instance, data._replace(start_value=data.start_value.copy())
        self._relaxation = relax(instance, data, crews, [-np.inf] * len(held))
        self._values = np.concatenate([data.start_value, self._relaxation.crew_value.ravel()])
        self._unit = float(np.abs(self._values[np.isfinite(self._values)]).max()) or 1.0
        self.counts = Counts(instance, data, self._relaxation.crew_value.size)
        self._value, self.taken = 0.0, np.zeros(self.counts.n_features)

        self._highs = highspy.Highs()
        for name, setting in {"output_flag": False, "threads": 1, "presolve": "off"}.items():
            self._highs.setOptionValue(name, setting)
        for _ in instance.shifts:
            self._highs.addRow(-np.inf, 1, 0, [], [])
        self._row_of: dict[Hashable, int] = {}
        self._weights, self._rule_limits = np.zeros((0, self.counts.n_features)), np.zeros((0, 2))
        self._limits, self._has_shortfall = self._rule_limits, set[int]()
        self._columns: list[np.ndarray] = []  # The features of each. A shortfall has none.
        self._amounts = np.zeros(0)
        for count in self.counts.always(held):
            self.add(count)

    def add(self, count: Count) -> None:
        if count.key in self._row_of:
            return
        self._row_of[count.key] = len(self._row_of)
        features, owners = self._features()
        entries = np.bincount(owners, count.weights[features], len(self._columns))
        used = np.flatnonzero(entries)
        self._highs.addRow(count.least, count.most, len(used), used, entries[used])
        self._weights = np.vstack([self._weights, count.weights])
        self._rule_limits = np.vstack([self._rule_limits, (count.least, count.most)])
        self._limits = np.vstack([self._limits, (count.least, count.most)])

    def solve(self, limits: Limits, bound: float) -> Iterator[float]:
        """Solve with these limits on some counts. Each round may lower the bound on the plans within them."""
        values = self._instance.values
        self._drop_columns()
        self._set_limits(limits)
        while True:
            shift_prices, prices = self._run()
            yield (bound := min(bound, values.round_down(self._price(prices))))
            may_rise = self._value < bound - values.tolerance / 100
            if not (may_rise and self._add_columns(shift_prices, prices)) and not self._add_rows():
                return

    def plan(self) -> list[Placement]:
        """The trips of the columns that the solution takes more than half of. They have no lines yet."""
        chosen = (self._columns[column] for column in np.flatnonzero(self._amounts > 0.5))
        return [trip for features in chosen for trip in self._trips(features)]

    def _set_limits(self, limits: Limits) -> None:
        wanted, first = self._rule_limits.copy(), len(self._instance.shifts)
        for key, (least, most) in limits.items():
            row = wanted[self._row_of[key]]
            row[:] = max(row[0], least), min(row[1], most)
        for row in np.flatnonzero((wanted != self._limits).any(axis=1)).tolist():
            self._highs.changeRowBounds(first + row, *wanted[row])
        self._limits = wanted
        for row in set(np.flatnonzero(np.isfinite(wanted[:, 0])).tolist()) - self._has_shortfall:
            self._has_shortfall.add(row)
            self._highs.addCol(SHORTFALL_COST, 0, np.inf, 1, [first + row], [1.0])
            self._columns.append(np.zeros(0, dtype=np.int64))

    def _run(self) -> list[np.ndarray]:
        """The prices of the shifts and of the counts. A count has no price on a side with no limit."""
        self._highs.run()
        solution = self._highs.getSolution()
        self._amounts, self._value = (
            np.array(solution.col_value),
            -self._unit * self._highs.getObjectiveValue(),
        )
        duals = np.zeros(self._highs.getNumRow())
        if solution.dual_valid:
            duals = -self._unit * np.array(solution.row_dual)
        shift_prices, prices = np.split(duals, [len(self._instance.shifts)])
        return [shift_prices, prices * np.isfinite(self._limit_at(prices))]

    def _limit_at(self, prices: np.ndarray) -> np.ndarray:
        return np.where(prices > 0, self._limits[:, 1], self._limits[:, 0])

    def _price(self, prices: np.ndarray) -> float:
        """Let each shift choose its best trips at these prices, and give the bound that follows."""
        priced, relaxation, n_starts = np.flatnonzero(prices), self._relaxation, self.counts.n_starts
        values = self._values - prices[priced] @ self._weights[priced]
        self._data.start_value[:], relaxation.crew_value.flat[:] = values[:n_starts], values[n_starts:]
        relaxation.sent[:] = NONE
        earnings = adjust_prices(self._data, relaxation, np.inf, 0.0, 0.0, 0, 1)
        paid = prices[priced] * self._limit_at(prices)[priced]
        return float(
            earnings + paid.sum() + 1e-12 * (abs(earnings) + np.abs(paid).sum() + np.abs(prices).sum())
        )

    def _add_columns(self, shift_prices: np.ndarray, prices: np.ndarray) -> bool:
        relaxation, before = self._relaxation, len(self._columns)
        for shift, sent in enumerate(relaxation.sent):
            slots = np.flatnonzero(sent != NONE)
            duties = self.counts.n_starts + shift * len(relaxation.kinds) + relaxation.kind_of[sent[slots]]
            features = np.concatenate([self._data.loads["starts_at"][sent[slots]] + slots, duties])
            value, entries = (
                self._instance.objective(self._trips(features)),
                self._weights[:, features].sum(axis=1),
            )
            if len(slots) and value - entries @ prices - shift_prices[shift] > 1e-6 * self._unit:
                rows = np.flatnonzero(entries)
                all_rows = np.append(shift, len(shift_prices) + rows)
                self._highs.addCol(
                    -value / self._unit, 0, np.inf, len(all_rows), all_rows, np.append(1, entries[rows])
                )
                self._columns.append(features)
        return len(self._columns) > before

    def _add_rows(self) -> bool:
        used, before = np.flatnonzero(self._amounts > TOLERANCE**2), len(self._row_of)
        self.taken = np.zeros(self.counts.n_features)
        for column in used.tolist():
            np.add.at(self.taken, self._columns[column], self._amounts[column])
        for count in self.counts.exceeded(self.taken):
            self.add(count)
        return len(self._row_of) > before

    def _drop_columns(self) -> None:
        """Keep the program small. A column that is missed is generated again."""
        if len(self._columns) < MOST_COLUMNS + len(self._has_shortfall):
            return
        status, costs = self._highs.getBasis().col_status, self._highs.getSolution().col_dual
        spare = [
            column
            for column in np.argsort(costs, kind="stable")[::-1].tolist()
            if len(self._columns[column]) and status[column] != highspy.HighsBasisStatus.kBasic
        ]
        dropped = set(spare[: len(self._columns) - len(self._has_shortfall) - KEPT_COLUMNS])
        self._highs.deleteCols(len(dropped), sorted(dropped))
        self._columns = [features for column, features in enumerate(self._columns) if column not in dropped]

    def _features(self) -> tuple[np.ndarray, np.ndarray]:
        """The features of all columns, and the column of each."""
        owners = np.repeat(np.arange(len(self._columns)), [len(features) for features in self._columns])
        return np.concatenate([np.zeros(0, dtype=np.int64), *self._columns]), owners.astype(np.int64)

    def _trips(self, features: np.ndarray) -> list[Placement]:
        counts, n_trips = self.counts, len(features) // 2
        starts, shifts = (
            features[:n_trips],
            (features[n_trips:] - counts.n_starts) // len(self._relaxation.kinds),
        )
        columns = (
            counts.load[starts].tolist(),
            shifts.tolist(),
            [NONE] * n_trips,
            counts.slot[starts].tolist(),
        )
        return list(map(Placement, *columns))
