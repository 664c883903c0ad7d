"""The Pandera model of each input table, and the rows that fail it."""

from collections.abc import Collection, Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple

import pandas as pd

from schemas.tables.description import Column, Sequence, Table
from schemas.validation import SchemaErrorReason, SchemaErrors, pa, validated

_PANDAS_TYPES = {"count": "Int64", "duration": "Int64", "number": "float64", "time": "datetime64[us, UTC]"}


class Fault(NamedTuple):
    """The rows that fail one check. `problem` is None where a value is not among those it refers to."""

    rows: pd.Index
    column: str
    problem: str | None


def column_types(table: Table) -> dict[str, Any]:
    """The pandas type of each stored column, in the table's order."""
    return {column.name: _PANDAS_TYPES.get(column.kind, "str") for column in table.stored}


@cache
def model_of(table: Table) -> pa.DataFrameSchema:
    """Each check carries, as its `error`, the sentence that a user is shown."""
    types = column_types(table)
    columns = {
        column.name: pa.Column(
            types[column.name], _checks(column), nullable=not column.required and column.default is None
        )
        for column in table.stored
    }
    checks = [_in_order(sequence) for sequence in table.sequences]
    return pa.DataFrameSchema(columns, checks=checks, unique=list(table.key) or None, name=table.name)


def row_faults(
    table: Table, rows: pd.DataFrame, references: Mapping[str, Collection[str]]
) -> Iterator[Fault]:
    """What is wrong with single rows. `references` has the known ids for columns that point to a table.

    Repeated keys are no fault yet, because a later file may update an earlier one.
    """
    model = model_of(table)
    filled = {name for name in model.columns if rows[name].notna().any()}
    columns = {
        name: column.set_checks([pa.Check.isin(list(references[name]), name="reference")])
        if name in references
        else column
        for name, column in model.columns.items()
        if name in filled or not column.nullable
    }
    checks = [
        check
        for check, sequence in zip(model.checks, table.sequences, strict=True)
        if filled.issuperset(sequence[:2])
    ]
    try:
        validated(pa.DataFrameSchema(columns, checks=checks), rows)
    except SchemaErrors as errors:
        yield from map(_fault, errors.schema_errors)


def _checks(column: Column) -> list[pa.Check]:
    if column.limits:
        lowest, highest = column.limits
        signs = [pa.Check.ge(0, error="A rate cannot be negative. Give 0 or more.")] * column.is_money
        return [
            *signs,
            pa.Check.in_range(lowest, highest, error=f"This is out of range. Give {lowest} to {highest:,}."),
        ]
    if column.words and column.kind == "word":
        words = list(column.words.spellings)
        return [pa.Check.isin(words, error=f"This is not one of {', '.join(words)}.")]
    return []


def _in_order(sequence: Sequence) -> pa.Check:
    def holds(rows: pd.DataFrame) -> pd.Series:
        earlier, later = rows[sequence.earlier], rows[sequence.later]
        return ~(later < earlier if sequence.may_be_equal else later <= earlier)

    return pa.Check(holds, name=sequence.later, error=sequence.problem)


def _fault(error: Any) -> Fault:
    if error.reason_code == SchemaErrorReason.SERIES_CONTAINS_NULLS:
        return Fault(pd.Index(error.failure_cases["index"]), error.column_name, "This is empty. Fill it in.")
    if error.reason_code != SchemaErrorReason.DATAFRAME_CHECK:
        raise error
    rows, check = error.check_output.index[~error.check_output], error.check
    # A check of several columns has the name of the one to blame.
    return Fault(rows, error.column_name or check.name, None if check.name == "reference" else check.error)
