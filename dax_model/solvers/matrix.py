"""A Pyomo model as a sparse matrix, which is the quickest way into GLPK and HiGHS."""

from collections.abc import Iterable

import numpy as np
import pyomo.environ as pyo
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler


class Matrix:
    """Maximise `cost @ x + offset`, with `rows @ x` and `x` between their bounds."""

    def __init__(self, model: pyo.Block) -> None:
        form = LinearStandardFormCompiler().write(model, mixed_form=True, set_sense=pyo.maximize)
        self._variables = form.columns
        self.rows = form.A.tocsr()
        self.rows.eliminate_zeros()
        self.cost, self.offset = form.c.toarray()[0].astype(float), float(form.c_offset[0])
        side, limit = np.array([row.bound_type for row in form.rows]), np.array(form.rhs, dtype=float)
        self.row_lower = np.where(side <= 0, limit, -np.inf)
        self.row_upper = np.where(side >= 0, limit, np.inf)
        bounds = np.array([variable.bounds for variable in form.columns], dtype=float)
        self.lower = np.nan_to_num(bounds[:, 0], nan=-np.inf)
        self.upper = np.nan_to_num(bounds[:, 1], nan=np.inf)
        self.is_integer = np.array([variable.is_integer() for variable in form.columns])

    def store(self, values: Iterable[float]) -> None:
        """Give the model's variables a solution."""
        for variable, value in zip(self._variables, values, strict=True):
            variable.set_value(value, skip_validation=True)
