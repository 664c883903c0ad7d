"""Columns that only some rows need. A bad cell costs a row only where the plan would depend on it."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from flows.inputs.cells import BadCell
from flows.inputs.cells.dates import is_no_date
from flows.inputs.cells.words import tidy, without_error
from flows.inputs.validate.conventions import Style
from flows.inputs.validate.rows import Rows


def read_if_needed(
    rows: Rows, name: str, reader: Callable[[str, Style], float], needed: np.ndarray | bool
) -> pd.Series:
    """A cell that is unreadable or out of range rejects its row if it is `needed`, and else is empty."""
    numbers, problems = try_reading(rows, name, reader)
    rows.reject((problems != "") & needed, name, problems.__getitem__)
    return pd.Series(numbers)


def try_reading(
    rows: Rows, name: str, reader: Callable[[str, Style], float]
) -> tuple[np.ndarray, np.ndarray]:
    """For each row its number, or else NaN and what is wrong. An empty cell has neither."""
    numbers, problems = np.full(len(rows), np.nan), np.full(len(rows), "", dtype=object)
    lowest, highest = rows.table[name].limits or (-np.inf, np.inf)

    def read(cell: str, style: Style) -> tuple[float, str]:
        if not (text := tidy(cell, is_text=False)):
            return np.nan, ""
        try:
            number = reader(without_error(text), style)
        except BadCell as error:
            return np.nan, str(error)
        if lowest <= number <= highest:
            return number, ""
        return np.nan, f"This is out of range. Give {lowest} to {highest:,}."

    for style, chosen in rows.styles.items() if rows.has(name) else ():
        codes, cells = pd.factorize(rows.cells(name).array[chosen])
        if results := [read(cell, style) for cell in cells.tolist()]:
            numbers[chosen] = np.array([number for number, _ in results])[codes]
            problems[chosen] = np.array([problem for _, problem in results], dtype=object)[codes]
    return numbers, problems


def is_filled(rows: Rows, column: str) -> np.ndarray:
    if not rows.has(column):
        return np.zeros(len(rows), dtype=bool)
    codes, cells = pd.factorize(rows.cells(column))
    return np.array([bool(tidy(cell, is_text=False)) for cell in cells.tolist()], dtype=bool)[codes]


def has_no_date(rows: Rows, column: str) -> np.ndarray:
    """Where a cell has a database's stand-in for an empty date."""
    if not rows.has(column):
        return np.zeros(len(rows), dtype=bool)
    codes, cells = pd.factorize(rows.cells(column))
    return np.array(list(map(is_no_date, cells.tolist())), dtype=bool)[codes]
