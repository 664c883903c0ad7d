"""A linear model as a sparse matrix, which is quick to send to another process and to load into a solver."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np


class Matrix(NamedTuple):
    """Maximise `cost @ x + offset`, with x and each row between their bounds. Rows are stored end to end."""

    cost: np.ndarray
    offset: float
    lower: np.ndarray
    upper: np.ndarray
    is_integer: list[bool]
    row_lower: np.ndarray
    row_upper: np.ndarray
    row_starts: list[int]
    columns: np.ndarray
    values: np.ndarray

    @property
    def rows(self) -> np.ndarray:
        """The row of each value."""
        return np.repeat(np.arange(len(self.row_lower)), np.diff(self.row_starts))

    def entries(self) -> Iterator[tuple[int, int, float]]:
        """Each row, column and value."""
        return zip(self.rows.tolist(), self.columns.tolist(), self.values.tolist(), strict=True)
