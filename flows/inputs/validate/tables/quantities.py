"""The quantities of orders, and the number of loads that each is likely to become. Merging cuts them."""

import re
from collections.abc import Mapping, Sequence
from itertools import compress

import numpy as np
import pandas as pd

from dax_model.problem.plant import TOLERANCE
from dax_model.problem.wording import amount
from flows.inputs.cells import BadCell
from flows.inputs.cells.measures import read_quantity, unit_of
from flows.inputs.ingest.caution import Caution
from flows.inputs.validate.columns import read_column
from flows.inputs.validate.conventions import Style
from flows.inputs.validate.findings import as_toml, shown
from flows.inputs.validate.optional import is_filled, read_if_needed, try_reading
from flows.inputs.validate.rows import Rows
from flows.inputs.validate.units import usual_unit
from schemas.tables.description import MAX_LOADS_AN_ORDER

_USUAL_LOADS = 50
_LEAST_SHARE = 0.01
_WHAT_IS_LEFT = re.compile(
    r"open|outstanding|remain|balance|left|to.?(?:ship|deliver)|offen|rest", re.IGNORECASE
)


def read_quantities(
    rows: Rows, is_open: np.ndarray, capacities: Sequence[float], largest_trucks: np.ndarray
) -> dict[str, pd.Series]:
    """The columns `quantity`, `loads` and `divisible`. `capacities` are in rising order.

    A bad quantity rejects its row if the order is to be cut by it. Otherwise the order has none.
    """
    loads = read_column(rows, "loads")
    if not rows.has("quantity"):
        return {"loads": loads}
    has_quantity, has_no_loads = is_filled(rows, "quantity"), ~is_filled(rows, "loads")
    to_cut = is_open & has_quantity & has_no_loads
    quantities = _read_numbers(rows, to_cut & bool(capacities))
    if capacities:
        allowed = np.searchsorted(capacities, np.nan_to_num(largest_trucks, nan=np.inf) + TOLERANCE) - 1
        truckloads = np.array(capacities)[allowed]
        loads = loads.mask(to_cut, _likely_loads(rows, quantities.where(to_cut).to_numpy(), truckloads))
    elif to_cut.any():
        _warn_of_no_capacity(rows, to_cut)
    _warn_of_lost_quantities(rows, is_open & has_quantity & quantities.isna().to_numpy() & ~rows.bad)
    divisible = pd.Series(np.where(quantities.notna() & has_no_loads, "yes", "no"), dtype="str")
    return {"quantity": quantities, "loads": loads, "divisible": divisible}


def _read_numbers(rows: Rows, needed: np.ndarray) -> pd.Series:
    """A cell may name its unit, as long as all name the same."""
    cells = rows.cells("quantity")
    usual = usual_unit(cells[needed]) or usual_unit(cells)

    def read(text: str, style: Style) -> float:
        if unit_of(text) not in (None, usual):
            raise BadCell(f"Other quantities are in {usual}. Give all in the unit of the trucks' capacity.")
        if (number := read_quantity(text, style.decimal_marks, settled=rows.config.decimal is not None)) <= 0:
            raise BadCell("This is no quantity to deliver. Give one above 0, or cancel the order.")
        return number

    return read_if_needed(rows, "quantity", read, needed)


def _likely_loads(rows: Rows, quantities: np.ndarray, truckloads: np.ndarray) -> np.ndarray:
    """As many as the largest truck that the customer takes would need."""
    shares = (quantities - TOLERANCE) / truckloads
    counts = np.fmax(np.ceil(shares - rows.config.settings.quantity_tolerance), 1)
    most = amount(truckloads.max(initial=0))
    unit = f"Is the quantity in the unit of truck_capacity and capacity? A truck takes {most}."
    is_too_many = counts > MAX_LOADS_AN_ORDER
    rows.reject(
        is_too_many, "quantity", f"This is more than the limit of {MAX_LOADS_AN_ORDER:,} loads. {unit}"
    )
    if (many := (counts > _USUAL_LOADS) & ~is_too_many).any():
        rows.findings.warnings.append(
            f"{rows.places(many)}: the quantity comes to more than {_USUAL_LOADS} loads. {unit} If "
            "so, give the loads."
        )
    if 0 < np.nan_to_num(shares).max(initial=0) < _LEAST_SHARE:
        rows.findings.warnings.append(
            f"{rows.places(shares > 0)}: no quantity fills a hundredth of a truck. {unit} "
            'If 24.000 means 24000, set decimal = "," in dax.toml.'
        )
    return np.where(is_too_many, 1, counts)


def _warn_of_no_capacity(rows: Rows, where: np.ndarray) -> None:
    header = next(source.headers["quantity"] for source in rows.sources if "quantity" in source.headers)
    rows.findings.warnings.append(
        f"{rows.places(where)}: the column {header!r} gives a quantity, but the order is taken for one load. "
        "Set truck_capacity in dax.toml or give the trucks a capacity, in the same unit, or give the loads. "
        f"If each order is one load, write ignore = [{as_toml(header)}] under [columns.orders]."
    )


def _warn_of_lost_quantities(rows: Rows, where: np.ndarray) -> None:
    settings, usual = rows.config.settings, where.any() and usual_unit(rows.cells("quantity"))
    if where.any() and (settings.goal == "cost" or settings.combine_loads):
        rows.findings.warnings.append(
            f"{rows.places(where)}: the quantity is no number{f' in {usual}' * bool(usual)} above 0, so "
            "each load counts as one truck_capacity, or as 1. Correct it, or leave it empty."
        )


def read_delivered_quantities(rows: Rows, is_wanted: np.ndarray, is_standing: np.ndarray) -> pd.Series:
    """A bad one rejects an order that has a quantity, since all of that would go again."""
    if not rows.has("delivered_quantity"):
        return read_column(rows, "delivered_quantity")
    is_net = [bool(_WHAT_IS_LEFT.search(source.headers.get("quantity", ""))) for source in rows.sources]
    for source in compress(rows.sources, is_net):
        rows.findings.notes += [
            f"{source.raw.file}: {shown(source.headers['quantity'])} is taken for what is still to go, "
            "so delivered_quantity is not taken off."
        ] * ("delivered_quantity" in source.headers)
    is_gross = ~np.array(is_net)[rows.source_of]
    counts = is_filled(rows, "quantity") & ~is_standing & is_gross
    usual = usual_unit(rows.cells("quantity")) or usual_unit(rows.cells("delivered_quantity"))

    def read(text: str, style: Style) -> float:
        if unit_of(text) not in (None, usual):
            raise BadCell(f"The quantities are in {usual}. Give this in the same unit.")
        return read_quantity(text, style.decimal_marks, settled=rows.config.decimal is not None)

    delivered = read_if_needed(rows, "delivered_quantity", read, is_wanted & counts)
    if (unused := (delivered > 0).to_numpy() & is_wanted & is_gross & ~counts).any():
        rows.findings.warnings.append(
            Caution(
                f"{rows.places(unused)}: delivered_quantity is not taken off, because the order has no "
                "quantity or repeats. Give it a quantity, or the status done."
            )
        )
    return delivered.where(counts)


def read_reported_quantities(rows: Rows) -> pd.Series:
    """Those of `actuals`. A trip is a fact whatever this cell says, so it rejects no row."""
    settled = rows.config.decimal is not None
    numbers, _ = try_reading(
        rows, "quantity", lambda text, style: read_quantity(text, style.decimal_marks, settled=settled)
    )
    if (is_lost := is_filled(rows, "quantity") & ~(numbers >= 0)).any():
        rows.findings.warnings.append(
            f"{rows.places(is_lost)}: the quantity is no number above 0, so the planned one counts."
        )
    return pd.Series(numbers).where(numbers > 0)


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
