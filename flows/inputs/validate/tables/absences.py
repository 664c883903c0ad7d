"""Absences: one driver, truck or customer each, for a period that is rounded outward."""

import numpy as np
from duckdb import DuckDBPyConnection

from flows.inputs.validate import times
from flows.inputs.validate.columns import read_columns
from flows.inputs.validate.rows import Rows
from flows.inputs.validate.valid import Valid, ValidRows
from schemas.tables.absences import SUBJECTS

_ONE_ID = "Give exactly one of driver_id, truck_id and customer_id"


def check_absences(_: DuckDBPyConnection, rows: Rows, valid: Valid) -> ValidRows:
    """A rejected row gains its `place`. One that does not say whom it concerns stops the run."""
    start, end = times.read_period(rows, "start", "end")
    start, end = _or_day(rows, start, "date"), _or_day(rows, end, "end_date")
    whole_days = end._replace(day=end.day + end.lacks_time)
    starts, ends = times.to_moments(rows, start, np.floor), times.to_moments(rows, whole_days, np.ceil)
    rows.check(read_columns(rows, start=starts, end=ends))
    named = rows.values[SUBJECTS].notna()
    rows.reject(~named.any(axis=1), SUBJECTS[0], f"The row names nobody. {_ONE_ID}.")
    for name in SUBJECTS[1:]:
        is_further = named[name] & (named.cumsum(axis=1)[name] > 1)
        rows.reject(
            is_further, name, f"The row has another id too. {_ONE_ID}, and the other in a row of its own."
        )
    rejected = rows.readable(rows.bad)
    at = rejected.index
    is_unclear = rows.bad & ~named.any(axis=1).to_numpy() | rows.is_garbled
    if is_unclear.any() and rows.table.name not in valid.findings.broken_tables:
        valid.findings.stops.append(f"{rows.places(is_unclear)} is an absence, but it is not clear whose.")
    rejected = rejected.assign(
        **{name: rows.values[name][at] for name in SUBJECTS},
        start=rejected["start"].mask((ends <= starts)[at]),  # Either time may be the wrong one.
        place=at.map(rows.place).astype("str"),
    )
    return ValidRows(rows.values[~rows.bad], rejected, {})


def _or_day(rows: Rows, stamps: times.Stamps, date_column: str) -> times.Stamps:
    """An empty time is the whole of the day in its date column."""
    is_empty = np.isnan(stamps.day) & np.isnan(stamps.seconds)
    days = times.read_days(rows, date_column, is_empty)
    rows.excuse(is_empty, stamps.column, date_column)
    return stamps._replace(day=np.where(is_empty, days, stamps.day))
