"""The loads of an order that gives a quantity, and each truck's share of it."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress

import numpy as np
import pandas as pd

from flows.inputs.cells import BadCell
from flows.inputs.cells.numbers import read_number
from flows.inputs.cells.words import tidy
from flows.inputs.validate.columns import read_column
from flows.inputs.validate.conventions import Style
from flows.inputs.validate.findings import as_toml
from flows.inputs.validate.rows import Rows
from flows.inputs.validate.sources import KEPT
from schemas.tables import squeeze
from schemas.tables.description import PER_LOAD

_UNIT = re.compile(r"(?<=\d) ?([a-z][a-z3³]*)\.?$", re.IGNORECASE)
_TONS = ("to", "mt", "ton", "tons", "tonne", "tonnes")
_USUAL_LOADS = 50
_LEAST_SHARE = 0.01


def read_loads(rows: Rows, is_open: pd.Series) -> pd.Series:
    """The stated loads, or else the quantity over `truck_capacity`, rounded up."""
    loads = read_column(rows, "loads")
    if not rows.has("quantity"):
        return loads
    needed = is_open.to_numpy() & _is_filled(rows, "quantity") & ~_is_filled(rows, "loads")
    if (capacity := rows.config.settings.truck_capacity) is None:
        if needed.any():
            header = next(
                source.headers["quantity"] for source in rows.sources if "quantity" in source.headers
            )
            rows.findings.warnings.append(
                f"{rows.places(needed)}: the column {header!r} gives a quantity, but the order is "
                "taken for one load. Set truck_capacity in dax.toml, in the same unit, or give the loads. "
                f"If each order is one load, write ignore = [{as_toml(header)}] under [columns.orders]."
            )
        return loads
    shares = _quantities(rows, needed) / capacity
    counts = np.ceil(np.round(shares, 9))
    rows.reject(
        counts <= 0, "quantity", "This is no quantity to deliver. Give one above 0, or cancel the order."
    )
    most = rows.table["loads"].limits[1]  # type: ignore[index]
    unit = f"Is the quantity in the unit of truck_capacity = {capacity:g}?"
    rows.reject(counts > most, "quantity", f"This is more than the limit of {most:,} loads. {unit}")
    if (many := (counts > _USUAL_LOADS) & (counts <= most)).any():
        rows.findings.warnings.append(
            f"{rows.places(many)}: the quantity comes to more than {_USUAL_LOADS} loads. {unit} If "
            "so, give the loads."
        )
    if needed.any() and 0 < np.nan_to_num(shares).max() < _LEAST_SHARE:
        rows.findings.warnings.append(
            f"{rows.places(needed)}: no quantity fills a hundredth of a truck. {unit} "
            'If 24.000 means 24000, set decimal = "," in dax.toml.'
        )
    return loads.mask((counts > 0) & (counts <= most), counts)


def read_quantities(rows: Rows, is_open: pd.Series) -> pd.Series:
    """Empty where the cell is no quantity in the usual unit. `read_loads` rejects those that it needs."""
    if not rows.has("quantity"):
        return read_column(rows, "quantity")
    cells = rows.cells("quantity")
    counts_loads = ~_is_filled(rows, "loads") & (rows.config.settings.truck_capacity is not None)
    usual = _usual_unit(cells[counts_loads]) or _usual_unit(cells)

    def read(text: str, style: Style) -> float | None:
        with suppress(BadCell):
            return _number(text, style, rows) if _unit(text) in (None, usual) else None
        return None

    is_error = cells.str.contains("#|Err:").to_numpy()
    values, codes = rows.read("quantity", read, where=~is_error)
    quantities = pd.Series(np.array(values, dtype=float)[codes])
    is_lost = _is_filled(rows, "quantity") & ~(quantities > 0).to_numpy() & is_open.to_numpy() & ~rows.bad
    if is_lost.any() and rows.config.settings.goal == "cost":
        rows.findings.warnings.append(
            f"{rows.places(is_lost)}: the quantity is no number{f' in {usual}' * bool(usual)} above 0, so "
            "each load counts as one truck_capacity, or as 1. Correct it, or leave it empty."
        )
    return quantities.where(quantities > 0)


def read_reported_quantities(rows: Rows) -> pd.Series:
    """Those of `actuals`. A trip is a fact whatever this cell says, so it rejects no row."""
    if not rows.has("quantity"):
        return read_column(rows, "quantity")

    def read(text: str, style: Style) -> float | None:
        with suppress(BadCell):
            return _number(text, style, rows)
        return None

    values, codes = rows.read(
        "quantity", read, where=~rows.cells("quantity").str.contains("#|Err:").to_numpy()
    )
    quantities = pd.Series(np.array(values, dtype=float)[codes])
    if (is_lost := _is_filled(rows, "quantity") & ~(quantities >= 0).to_numpy()).any():
        rows.findings.warnings.append(
            f"{rows.places(is_lost)}: the quantity is no number above 0, so the planned one counts."
        )
    return quantities.where((quantities > 0) & np.isfinite(quantities))


def read_divisible(rows: Rows, quantities: pd.Series) -> pd.Series:
    return pd.Series(np.where(quantities.notna() & ~_is_filled(rows, "loads"), "yes", "no"), dtype="str")


def largest_of_repeats(rows: Rows, columns: Mapping[str, pd.Series]) -> pd.Series:
    """The quantities, with the largest for rows of one file that differ in nothing else."""
    quantities = columns["quantity"]
    if quantities.isna().all() or not (repeats := columns["order_id"].duplicated(keep=False)).any():
        return quantities
    others = [cells[repeats] for name, cells in columns.items() if name != "quantity"]
    alike = quantities[repeats].groupby([rows.source_of[repeats], *others], dropna=False)
    largest = alike.transform("max").reindex(quantities.index)
    if (smaller := (quantities < largest).to_numpy()).any():
        rows.findings.notes.append(
            f"{rows.places(smaller)}: another row has the same order with a larger quantity, and only that "
            "counts. If both are to go, number the order's lines in a column item."
        )
    return largest.fillna(quantities)


def read_details(rows: Rows, loads: pd.Series, quantities: pd.Series) -> pd.Series:
    """The kept columns. The kept quantity of an order of several loads gains an even share of it."""
    details = read_column(rows, "details")
    kept = {squeeze(name): name for name in rows.config.keep.get("orders", ()) if rows.has(KEPT + name)}
    names = [kept.get(squeeze(source.headers.get("quantity", ""))) for source in rows.sources]
    if not any(names):
        return details

    shares, cells = (quantities / loads).where(loads > 1).to_numpy(float), details.tolist()
    for at in np.flatnonzero(shares > 0).tolist():
        if name := names[rows.source_of[at]]:
            own = json.loads(cells[at])
            share = f"{shares[at]:.2f}".rstrip("0").rstrip(".").replace(".", rows.config.decimal or ".")
            unit = _UNIT.search(own[name])
            own.setdefault(name + PER_LOAD, share + (unit[0] if unit else ""))
            cells[at] = json.dumps(own, ensure_ascii=False, separators=(",", ":"))
    return pd.Series(cells, dtype="str")


def _is_filled(rows: Rows, column: str) -> np.ndarray:
    codes, cells = pd.factorize(rows.cells(column))
    return np.array([bool(tidy(cell, is_text=False)) for cell in cells.tolist()], dtype=bool)[codes]


def _quantities(rows: Rows, needed: np.ndarray) -> np.ndarray:
    """A cell may name its unit, as long as all name the same."""
    usual = _usual_unit(rows.cells("quantity")[needed])

    def read(text: str, style: Style) -> float:
        if _unit(text) not in (None, usual):
            raise BadCell(f"Other quantities are in {usual}. Give all in the unit of truck_capacity.")
        return _number(text, style, rows)

    values, codes = rows.read("quantity", read, where=needed)
    return np.array(values, dtype=float)[codes]


def _number(text: str, style: Style, rows: Rows) -> float:
    return read_number(_UNIT.sub("", text), style.decimal_marks, settled=rows.config.decimal is not None)


def _usual_unit(cells: pd.Series) -> str | None:
    return next(filter(None, map(_unit, cells.value_counts().index)), None)


def _unit(cell: str) -> str | None:
    found = _UNIT.search(cell.strip())
    return found and ("t" if found[1].lower() in _TONS else found[1].lower())
