"""Customers whose gate hours are two columns, an opening and a closing time."""

from dataclasses import replace
from functools import partial

import pandas as pd

from flows.inputs.cells.words import tidy
from flows.inputs.validate.sources import Source


def with_gate_hours_in_one_column(source: Source) -> Source:
    """A missing half is midnight. A row's own `gate_hours` win."""
    if not (halves := [source.headers[name] for name in ("opens_at", "closes_at") if name in source.headers]):
        return source
    empty = pd.Series("", source.cells.index, "str")
    hours, opens, closes = (
        source.cells.get(name, empty).map(partial(tidy, is_text=False)).astype("str")
        for name in ("gate_hours", "opens_at", "closes_at")
    )
    joined = opens.replace("", "00:00") + "-" + closes.replace("", "24:00")
    cells = source.cells.assign(gate_hours=hours.mask((hours == "") & (opens + closes != ""), joined))
    return replace(source, cells=cells, headers={"gate_hours": " and ".join(halves)} | source.headers)
