"""DAX converts no quantity, so the units that headers and cells name must agree."""

from collections.abc import Iterator, Sequence

import pandas as pd

from flows.inputs.cells.measures import unit_of, unit_of_header
from flows.inputs.validate.findings import listed, shown
from flows.inputs.validate.sources import Source

_IN_ONE_UNIT = {
    "orders": ("quantity", "delivered_quantity"),
    "trucks": ("capacity",),
    "customers": ("largest_truck",),
    "actuals": ("quantity",),
}


def usual_unit(cells: pd.Series) -> str | None:
    """The unit of the commonest cell that names one."""
    with_unit = cells[cells.str.contains(r"\d ?[A-Za-z]")]
    return next(filter(None, map(unit_of, with_unit.value_counts().index)), None)


def differing_units(sources: Sequence[Source]) -> Iterator[str]:
    units = {
        f"{shown(header)} of {source.raw.file}": unit
        for source in sources
        for name in _IN_ONE_UNIT.get(source.table.name, ())
        if (header := source.headers.get(name))
        if (unit := usual_unit(source.cells[name]) or unit_of_header(header))
    }
    if len(set(units.values())) > 1:
        yield (
            f"The units differ: {listed(f'{column} is in {unit}' for column, unit in units.items())}. "
            "Nothing is converted, so give all quantities and capacities in one unit."
        )
