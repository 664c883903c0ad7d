"""Trucks and their sizes."""

import pandas as pd
from duckdb import DuckDBPyConnection

from flows.inputs.cells import BadCell
from flows.inputs.cells.measures import read_quantity, unit_of
from flows.inputs.cells.numbers import read_count
from flows.inputs.validate.columns import read_columns
from flows.inputs.validate.conventions import Style
from flows.inputs.validate.optional import read_if_needed
from flows.inputs.validate.repeats import sort_out
from flows.inputs.validate.rows import Rows
from flows.inputs.validate.units import usual_unit
from flows.inputs.validate.valid import Valid, ValidRows


def check_trucks(_: DuckDBPyConnection, rows: Rows, valid: Valid) -> ValidRows:
    """In a plant that has no use for sizes, a bad one costs no row."""

    def read_compartments(text: str, style: Style) -> float:
        return read_count(text, style.decimal_marks, settled=rows.config.decimal is not None)

    rows.check(
        read_columns(
            rows,
            capacity=read_capacities(rows, "capacity", needed=valid.uses_sizes),
            compartments=read_if_needed(rows, "compartments", read_compartments, valid.uses_sizes),
        )
    )
    versions = sort_out(rows)
    return ValidRows(versions.good(rows.table.key), versions.rejected, rows.rejected_ids())


def read_capacities(rows: Rows, name: str, *, needed: bool) -> pd.Series:
    """A cell may name its unit, as long as all name the same."""
    usual = usual_unit(rows.cells(name)) if rows.has(name) else None

    def read(text: str, style: Style) -> float:
        if unit_of(text) not in (None, usual):
            raise BadCell(
                f"Others in this column are in {usual}. Give all in the unit of the orders' quantity."
            )
        if (number := read_quantity(text, style.decimal_marks, settled=rows.config.decimal is not None)) <= 0:
            raise BadCell(f"Give a number above 0, or leave it empty for {rows.table[name].when_empty}.")
        return number

    return read_if_needed(rows, name, read, needed)
