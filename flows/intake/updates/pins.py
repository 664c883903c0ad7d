"""The pins file is the whole list of pins. One that cannot hold is named, never dropped in silence."""

import numpy as np
import pandas as pd

from flows.intake import times
from flows.intake.findings import listed
from flows.intake.references import Known
from flows.intake.repeats import in_doubt, laid_over, sort_out
from flows.intake.rows import Rows

_KEY = ["order_id", "load_no"]


def read_trips(rows: Rows) -> dict[str, pd.Series]:
    """The columns that pins share with a schedule file."""
    start = times.read_stamps(rows, "load_start")
    rows.reject(
        start.lacks_time, "load_start", "This date has no time of day. Write both, as in 2027-03-01 14:30."
    )
    return {
        **{column: rows.texts(column) for column in ("order_id", "driver_id", "line_id")},
        "load_no": rows.counts("load_no"),
        "load_start": times.to_moments(rows, start, np.ceil),
    }


def update_pins(
    stored: pd.DataFrame, rows: Rows, orders: pd.DataFrame, known: dict[str, Known]
) -> pd.DataFrame:
    """`known` has the ids for order_id, driver_id and line_id."""
    if not len(rows) and stored.empty:
        return stored
    columns = read_trips(rows)
    numbers = columns["load_no"]
    rows.check(columns | {"load_no": numbers.fillna(1)}, {"order_id": known["order_id"].with_rejected()})
    pinned = orders[orders["order_id"].isin(pd.concat([columns["order_id"], stored["order_id"]]))]
    live = pinned[pinned["status"] == "open"].set_index("order_id")["loads"].astype(float)
    loads = live.reindex(columns["order_id"]).to_numpy()
    rows.reject(
        (numbers.isna() & (loads > 1)) | (numbers > loads),
        "load_no",
        lambda at: f"Order {columns['order_id'][at]} has the loads 1 to {loads[at]:.0f}. Give one of those.",
    )
    versions = sort_out(rows)
    kept = in_doubt(stored, versions.rejected, _KEY)
    pins = laid_over(kept, versions, _KEY)
    if len(held := kept.merge(versions.current[_KEY], how="left_anti", on=_KEY)):
        rows.findings.warnings.append(f"A pin is rejected, so the stored pin of {_names(held)} stays.")
    if len(lifted := stored.merge(pins[_KEY], how="left_anti", on=_KEY)):
        rows.findings.notes.append(f"No longer pinned: {_names(lifted)}.")
    void = ~(pins["load_no"].to_numpy(float) <= live.reindex(pins["order_id"]).to_numpy())
    if void.any() and known["order_id"].is_whole:
        rows.findings.warnings.append(
            f"The pin of {_names(pins[void])} has no effect, because that load is cancelled or its order "
            "is rejected. Remove the pin, or correct the order."
        )
    for column in ("driver_id", "line_id"):
        _warn_of_strangers(pins[~void], column, known[column], rows)
    return pins[~void]


def _warn_of_strangers(pins: pd.DataFrame, column: str, known: Known, rows: Rows) -> None:
    """A sick driver's pin must not stop the run, and must not let the load go with somebody else."""
    strangers = pins[pins[column].notna() & ~pins[column].isin(known.among(pins[column]))]
    for identifier, own in strangers.groupby(column) if known.is_whole else ():
        rows.findings.warnings.append(
            f"The pin of {_names(own)} cannot hold, so that load is left out. "
            f"{known.explain(str(identifier))}"
        )


def _names(pins: pd.DataFrame) -> str:
    return listed(
        (f"{order}/{number}" for order, number in pins[_KEY].itertuples(index=False)), most=len(pins)
    )
