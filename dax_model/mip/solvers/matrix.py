"""A Pyomo model as a sparse matrix, which is the quickest way into GLPK and HiGHS.

Pyomo's own matrix compiler would import most of SciPy, which takes longer than solving a small model.
"""

from collections.abc import Iterable, Iterator

import numpy as np
import pyomo.core as pyo
from pyomo.repn.standard_repn import generate_standard_repn


class Matrix:
    """Maximise `cost @ x + offset`, with x and each row between their bounds. Rows are stored end to end."""

    def __init__(self, model: pyo.Block) -> None:
        self._variables = list(model.component_data_objects(pyo.Var))
        column_of = {id(variable): column for column, variable in enumerate(self._variables)}
        self.lower, self.upper = _ranges([variable.bounds for variable in self._variables])
        self.is_integer = [variable.is_integer() for variable in self._variables]

        goal = generate_standard_repn(model.goal.expr, quadratic=False)
        self.cost, self.offset = np.zeros(len(self._variables)), float(goal.constant)
        self.cost[[column_of[id(variable)] for variable in goal.linear_vars]] = goal.linear_coefs

        self.row_starts = [0]
        self.columns: list[int] = []
        self.values: list[float] = []
        limits, constants = [], []
        for constraint in model.component_data_objects(pyo.Constraint, active=True):
            lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
            row = generate_standard_repn(body, quadratic=False)
            self.columns += [column_of[id(variable)] for variable in row.linear_vars]
            self.values += map(float, row.linear_coefs)
            self.row_starts.append(len(self.columns))
            limits.append((lower, upper))
            constants.append(row.constant)
        self.row_lower, self.row_upper = (side - constants for side in _ranges(limits))

    def entries(self) -> Iterator[tuple[int, int, float]]:
        """Each row, column and value."""
        rows = np.repeat(np.arange(len(self.row_lower)), np.diff(self.row_starts))
        return zip(rows.tolist(), self.columns, self.values, strict=True)

    def store(self, values: Iterable[float]) -> None:
        """Give the model's variables a solution."""
        for variable, value in zip(self._variables, values, strict=True):
            variable.set_value(value, skip_validation=True)


def _ranges(pairs: list[tuple[float | None, float | None]]) -> tuple[np.ndarray, np.ndarray]:
    lower, upper = np.array(pairs, dtype=float).reshape(-1, 2).T
    return np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)
