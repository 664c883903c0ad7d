"""Customers are added and updated by id. None is ever removed, since stored orders point to them."""

import pandas as pd

from flows.intake.cells.gate_hours import read_gate_hours
from flows.intake.repeats import laid_over, sort_out
from flows.intake.rows import Rows
from flows.intake.tables import DURATIONS


def update_customers(stored: pd.DataFrame, rows: Rows) -> pd.DataFrame:
    rows.check(
        {
            "customer_id": rows.texts("customer_id"),
            "name": rows.labels("name"),
            **{column: rows.durations(column) for column in DURATIONS},
            "gate_hours": rows.texts("gate_hours", read_gate_hours),
            "unload_bays": rows.counts("unload_bays"),
        }
    )
    return laid_over(stored, sort_out(rows), ["customer_id"])
