"""Legs: drives between two known customers."""

from duckdb import DuckDBPyConnection

from flows.inputs.validate.columns import read_columns
from flows.inputs.validate.repeats import sort_out
from flows.inputs.validate.rows import Rows
from flows.inputs.validate.valid import Valid, ValidRows


def check_legs(connection: DuckDBPyConnection, rows: Rows, valid: Valid) -> ValidRows:
    rows.check(read_columns(rows))
    versions = sort_out(rows)
    return ValidRows(versions.good(rows.table.key), versions.rejected, {})
