"""The input tables once they are understood: their types, ranges, keys and references."""

import sys
from collections.abc import Collection, Iterator, Mapping
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple

import pandas as pd
import pandera.pandas as pa
from pandera.errors import SchemaErrorReason, SchemaErrors

MAX_DURATION_MIN = 7 * 24 * 60
MAX_LOADS_AN_ORDER = 1_000
MAX_SHIFT_DAYS = 31
MAX_TRUCKS_AT_ONCE = 100_000
MAX_WEIGHT = 1_000_000

LOAD_TYPES = ("regular", "medical", "natural")
STATUSES = ("open", "cancelled")


def _spare_pandera_dask() -> None:
    """Where Dask is installed, Pandera spends a second on importing its frames, which no table here is."""
    if "dask.dataframe" in sys.modules:
        return
    sys.modules["dask.dataframe"] = None  # type: ignore[assignment]
    try:
        import_module("pandera.typing.dask")
    finally:
        del sys.modules["dask.dataframe"]


_spare_pandera_dask()


def _between(lowest: int, highest: int, **options: Any) -> Any:
    return pa.Field(in_range={"min_value": lowest, "max_value": highest}, **options)


def _moment(**options: Any) -> Any:
    return pa.Field(dtype_kwargs={"unit": "us", "tz": "UTC"}, **options)


class Customers(pa.DataFrameModel):
    customer_id: str
    name: str = pa.Field(nullable=True)
    loading_min: pd.Int64Dtype = _between(0, MAX_DURATION_MIN)
    drive_min: pd.Int64Dtype = _between(0, MAX_DURATION_MIN)
    unloading_min: pd.Int64Dtype = _between(0, MAX_DURATION_MIN)
    gate_hours: str = pa.Field(nullable=True)
    unload_bays: pd.Int64Dtype = _between(1, MAX_TRUCKS_AT_ONCE, nullable=True)

    class Config:
        unique = "customer_id"


class Orders(pa.DataFrameModel):
    order_id: str
    customer_id: str
    load_type: str = pa.Field(isin=LOAD_TYPES)
    gate_open: pd.DatetimeTZDtype = _moment(nullable=True)
    gate_close: pd.DatetimeTZDtype = _moment(nullable=True)
    loads: pd.Int64Dtype = _between(1, MAX_LOADS_AN_ORDER)
    priority: float = _between(0, MAX_WEIGHT)
    ready_at: pd.DatetimeTZDtype = _moment(nullable=True)
    status: str = pa.Field(isin=STATUSES)
    loading_min: pd.Int64Dtype = _between(0, MAX_DURATION_MIN, nullable=True)
    drive_min: pd.Int64Dtype = _between(0, MAX_DURATION_MIN, nullable=True)
    unloading_min: pd.Int64Dtype = _between(0, MAX_DURATION_MIN, nullable=True)

    class Config:
        unique = "order_id"

    @pa.dataframe_check(name="gate_close", error="The gate closes before it opens. Correct one of the times.")
    @classmethod
    def gate_opens_first(cls, orders: pd.DataFrame) -> pd.Series:
        return ~(orders["gate_close"] < orders["gate_open"])


class Shifts(pa.DataFrameModel):
    driver_id: str
    shift_start: pd.DatetimeTZDtype = _moment()
    shift_end: pd.DatetimeTZDtype = _moment()
    weight: float = _between(0, MAX_WEIGHT)

    class Config:
        unique = ["driver_id", "shift_start", "shift_end"]  # noqa: RUF012

    @pa.dataframe_check(
        name="shift_end",
        error="The shift does not end after it starts. For a night shift, give the end the next day's date.",
    )
    @classmethod
    def starts_first(cls, shifts: pd.DataFrame) -> pd.Series:
        return ~(shifts["shift_end"] <= shifts["shift_start"])


class Lines(pa.DataFrameModel):
    line_id: str
    capacity: pd.Int64Dtype = _between(0, MAX_TRUCKS_AT_ONCE)
    last_load_type: str = pa.Field(isin=LOAD_TYPES, nullable=True)

    class Config:
        unique = "line_id"


class LineCapacity(pa.DataFrameModel):
    line_id: str
    start: pd.DatetimeTZDtype = _moment()
    end: pd.DatetimeTZDtype = _moment()
    capacity: pd.Int64Dtype = _between(0, MAX_TRUCKS_AT_ONCE)

    class Config:
        unique = ["line_id", "start", "end"]  # noqa: RUF012

    @pa.dataframe_check(
        name="end", error="The period does not end after it starts. Correct one of the times."
    )
    @classmethod
    def starts_first(cls, periods: pd.DataFrame) -> pd.Series:
        return ~(periods["end"] <= periods["start"])


class Pins(pa.DataFrameModel):
    order_id: str
    load_no: pd.Int64Dtype = _between(1, MAX_LOADS_AN_ORDER)
    driver_id: str = pa.Field(nullable=True)
    line_id: str = pa.Field(nullable=True)
    load_start: pd.DatetimeTZDtype = _moment(nullable=True)

    class Config:
        unique = ["order_id", "load_no"]  # noqa: RUF012


class ScheduleFile(pa.DataFrameModel):
    """A plan that someone hands in to be checked. A load may be in it twice: that is for the checker."""

    order_id: str
    load_no: pd.Int64Dtype = _between(1, MAX_LOADS_AN_ORDER)
    driver_id: str
    line_id: str
    load_start: pd.DatetimeTZDtype = _moment()


Model = type[pa.DataFrameModel]


class Fault(NamedTuple):
    """The rows that fail one check. `problem` is None where a value is not among those it refers to."""

    rows: pd.Index
    column: str
    problem: str | None


@cache
def column_types(model: Model) -> dict[str, Any]:
    """The pandas type of each column, in the table's order."""
    return {name: dtype.type for name, dtype in model.to_schema().dtypes.items()}


def key_of(model: Model) -> list[str]:
    """The columns that tell one row of the table from another."""
    return list(model.to_schema().unique or ())


def row_faults(
    model: Model, rows: pd.DataFrame, references: Mapping[str, Collection[str]]
) -> Iterator[Fault]:
    """What is wrong with single rows. `references` has the known ids for columns that point to a table.

    Repeated keys are no fault yet, because a later file may update an earlier one.
    """
    schema = model.to_schema()
    columns = {
        name: column.set_checks([pa.Check.isin(list(references[name]), name="reference")])
        if name in references
        else column
        for name, column in schema.columns.items()
    }
    try:
        pa.DataFrameSchema(columns, checks=schema.checks).validate(rows, lazy=True, inplace=True)
    except SchemaErrors as errors:
        yield from map(_fault, errors.schema_errors)


def _fault(error: Any) -> Fault:
    if error.reason_code == SchemaErrorReason.SERIES_CONTAINS_NULLS:
        return Fault(pd.Index(error.failure_cases["index"]), error.column_name, "This is empty. Fill it in.")
    if error.reason_code != SchemaErrorReason.DATAFRAME_CHECK:
        raise error
    rows = error.check_output.index[~error.check_output]
    if error.column_name is None:  # A check of several columns bears the name of the one to blame.
        return Fault(rows, error.check.name, error.check.error)
    if error.check.name == "reference":
        return Fault(rows, error.column_name, None)
    problem = "This is out of range. Give {min_value} to {max_value:,}.".format(**error.check.statistics)
    return Fault(rows, error.column_name, problem)
