"""Pins: each must name one load of a known order."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from flows.inputs.validate import times
from flows.inputs.validate.columns import read_columns
from flows.inputs.validate.findings import listed
from flows.inputs.validate.repeats import sort_out
from flows.inputs.validate.rows import Rows
from flows.inputs.validate.valid import Valid, ValidRows, known, load_numbers, rows_after_merge
from schemas.tables.orders import WANTED


def check_pins(connection: DuckDBPyConnection, rows: Rows, valid: Valid) -> ValidRows:
    columns = read_columns(rows, load_start=read_load_start(rows))
    ids, numbers = columns["order_id"], columns["load_no"].astype(float)
    orders = rows_after_merge(connection, valid, "orders", ids)
    # The pin is not at fault when its order is rejected.
    targets = known(connection, valid, "orders", [*orders.index, *valid.rejected_ids("orders")])
    own = load_numbers(connection, orders[orders["status"].isin(WANTED)])
    only = ids.map({order_id: each[0] for order_id, each in own.items() if len(each) == 1})
    rows.check(columns | {"load_no": numbers.fillna(only.astype(float)).fillna(1)}, {"order_id": targets})
    # The loads of a divisible order are known for sure only once it is merged.
    stated = orders["loads"][orders["status"].isin(WANTED) & (orders["divisible"] == "no")]
    rows.reject(
        (numbers.isna() & only.isna() & ids.isin(list(own)))
        | (numbers > stated.astype(float).reindex(ids).to_numpy()),
        "load_no",
        lambda at: f"Order {ids[at]} has the loads {_in_words(own[ids[at]])}. Give one of those.",
    )
    versions = sort_out(rows)
    return ValidRows(versions.good(rows.table.key), versions.rejected, {})


def _in_words(numbers: Sequence[int]) -> str:
    return f"1 to {len(numbers)}" if numbers[-1] == len(numbers) else listed(numbers)


def read_load_start(rows: Rows) -> pd.Series:
    start = times.read_stamps(rows, "load_start")
    rows.reject(
        start.lacks_time, "load_start", "This date has no time of day. Write both, as in 2027-03-01 14:30."
    )
    return times.to_moments(rows, start, np.ceil)
