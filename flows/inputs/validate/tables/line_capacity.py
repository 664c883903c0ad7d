"""Periods of line capacity. They are rounded outward, since they are mostly outages."""

import numpy as np
from duckdb import DuckDBPyConnection

from flows.inputs.validate import times
from flows.inputs.validate.columns import read_columns
from flows.inputs.validate.repeats import sort_out
from flows.inputs.validate.rows import Rows
from flows.inputs.validate.valid import Valid, ValidRows, known


def check_line_capacity(connection: DuckDBPyConnection, rows: Rows, valid: Valid) -> ValidRows:
    """A rejected row gains its `place`, and the line that it most likely means."""
    start, end = times.read_period(rows, "start", "end")
    times.warn_of_bare_dates(rows, end, end.day != start.day)
    whole_days = end._replace(day=end.day + end.lacks_time)
    starts, ends = times.to_moments(rows, start, np.floor), times.to_moments(rows, whole_days, np.ceil)
    listed = valid.tables["lines"].good["line_id"] if "lines" in valid.tables else ()
    lines = known(connection, valid, "lines", [*listed, *valid.rejected_ids("lines")])
    rows.check(read_columns(rows, start=starts, end=ends), {"line_id": lines})
    versions = sort_out(rows)
    at = versions.rejected.index
    likely = rows.values["line_id"][at].map(lines.lookalike, na_action="ignore")
    rejected = versions.rejected.fillna({"line_id": likely.astype("str")}).assign(
        start=versions.rejected["start"].mask((ends <= starts)[at]),  # Either time may be the wrong one.
        place=at.map(rows.place).astype("str"),
    )
    return ValidRows(versions.good(rows.table.key), rejected, {})
