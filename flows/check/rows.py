"""A row of a schedule file, and what is said about some rows."""

from typing import NamedTuple

import pandas as pd

from dax_model.problem.clock import Minute, to_minute
from dax_model.problem.plant import LoadKey


class Row(NamedTuple):
    number: int
    order_id: str
    load_no: int
    driver_id: str
    line_id: str
    load_start: Minute
    truck_id: str | None
    trip_id: str | None
    stop_no: float | None
    quantity: float | None

    @property
    def key(self) -> LoadKey:
        return self.order_id, self.load_no


class Remark(NamedTuple):
    """A broken rule, or a warning."""

    rows: tuple[int, ...]
    message: str

    def __str__(self) -> str:
        if not self.rows:
            return f"No row: {self.message}"
        return f"Row{'s' * (len(self.rows) > 1)} {', '.join(map(str, self.rows))}: {self.message}"


def as_rows(schedule: pd.DataFrame) -> list[Row]:
    return [
        Row(
            int(cells["row_number"]),
            cells["order_id"],
            int(cells["load_no"]),
            cells["driver_id"],
            cells["line_id"],
            to_minute(cells["load_start"]),
            *(None if pd.isna(cells[name]) else cells[name] for name in Row._fields[6:]),
        )
        for cells in schedule.to_dict("records")
    ]
