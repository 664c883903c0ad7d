"""From a Pyomo model to its matrix, and from a solution back to the model's variables.

Pyomo's own matrix compiler would import most of SciPy, which takes longer than solving a small model.
"""

from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression
from pyomo.repn.standard_repn import generate_standard_repn

from dax_model.mip.solvers.matrix import Matrix


class Columns:
    """The variables of a model that are not fixed, in the order of its matrix."""

    def __init__(self, model: pyo.Block) -> None:
        self._model = model
        self._variables = [x for x in model.component_data_objects(pyo.Var) if not x.fixed]
        self._column_of = {id(x): column for column, x in enumerate(self._variables)}

    def matrix(self, goal: Any) -> Matrix:
        columns: list[int] = []
        values: list[float] = []
        row_starts, limits, constants = [0], [], []
        for constraint in self._model.component_data_objects(pyo.Constraint, active=True):
            lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
            coefficients, constant = self._terms(body)
            columns += coefficients
            values += coefficients.values()
            row_starts.append(len(columns))
            limits.append((lower, upper))
            constants.append(constant)
        row_lower, row_upper = (side - constants for side in _ranges(limits))
        (coefficients, offset), cost = self._terms(goal), np.zeros(len(self._variables))
        cost[list(coefficients)] = list(coefficients.values())
        return Matrix(
            cost,
            float(offset),
            *_ranges([x.bounds for x in self._variables]),
            [x.is_integer() for x in self._variables],
            row_lower,
            row_upper,
            row_starts,
            np.array(columns, dtype=np.int32),
            np.array(values, dtype=float),
        )

    def store(self, solution: np.ndarray) -> None:
        for x, value in zip(self._variables, solution.tolist(), strict=True):
            x.set_value(value, skip_validation=True)

    def _terms(self, expression: Any) -> tuple[dict[int, float], float]:
        """The coefficient of each column, and the constant.

        A plain sum, as most rows are, is read three times as fast as Pyomo reads any expression.
        """
        column_of, constant = self._column_of, 0.0
        coefficients: dict[int, float] = {}
        if type(expression) is LinearExpression:
            for term in expression.args:
                factor, x = term.args if type(term) is MonomialTermExpression else (1, term)
                if (column := column_of.get(id(x))) is not None and type(factor) in (int, float):
                    coefficients[column] = coefficients.get(column, 0) + factor
                elif type(term) is int:
                    constant += term
                else:
                    break
            else:
                return coefficients, constant
        linear = generate_standard_repn(expression, quadratic=False)
        columns = (column_of[id(x)] for x in linear.linear_vars)
        return dict(zip(columns, linear.linear_coefs, strict=True)), linear.constant


def _ranges(pairs: list[tuple[float | None, float | None]]) -> tuple[np.ndarray, np.ndarray]:
    lower, upper = np.array(pairs, dtype=float).reshape(-1, 2).T
    return np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)
