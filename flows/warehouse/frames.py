"""Moving rows between Python and DuckDB."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import pandas as pd
import pyarrow
from duckdb import DuckDBPyConnection

from dax_model.problem.errors import DaxError
from schemas.validation import SchemaErrors, pa, validated

_MINUTE_US = 60_000_000


def minute_of(column: str) -> str:
    """SQL that reads a time as the model's `Minute`."""
    return f"CAST(floor(epoch({column}) / 60) AS BIGINT)"


def read_columns(connection: DuckDBPyConnection, query: str) -> dict[str, list[Any]]:
    """The result of a query, column by column, with times as `Minute`s."""
    connection.complete()
    table = connection.sql(query).to_arrow_table()
    return {name: _values(column) for name, column in zip(table.column_names, table.columns, strict=True)}


def read_rows(connection: DuckDBPyConnection, query: str) -> list[dict[str, Any]]:
    """The same, row by row."""
    columns = read_columns(connection, query)
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def arrow_table(
    names: Sequence[str], rows: Iterable[Sequence[Any]], times: Collection[str] = ()
) -> pyarrow.Table:
    """The rows as a table. The columns in `times` are given as `Minute`s."""
    columns = list(zip(*rows, strict=True)) or [()] * len(names)
    return pyarrow.table(
        {
            name: _timestamps(cells) if name in times else pyarrow.array(cells)
            for name, cells in zip(names, columns, strict=True)
        }
    )


def _timestamps(minutes: Iterable[Any]) -> pyarrow.Array:
    microseconds = [None if minute is None else int(minute) * _MINUTE_US for minute in minutes]
    return pyarrow.array(microseconds, pyarrow.timestamp("us", "UTC"))


def _values(column: pyarrow.ChunkedArray) -> list[Any]:
    if not pyarrow.types.is_timestamp(column.type):
        return column.to_pylist()
    return [each and each // _MINUTE_US for each in column.cast(pyarrow.int64()).to_pylist()]


@contextmanager
def as_incoming(connection: DuckDBPyConnection, rows: pd.DataFrame | pyarrow.Table) -> Iterator[None]:
    """Let SQL read the rows under the name `incoming`."""
    table = pyarrow.Table.from_pandas(rows, preserve_index=False) if isinstance(rows, pd.DataFrame) else rows
    connection.complete()  # DuckDB registers nothing while an earlier result is only partly read.
    connection.register("incoming", table)
    yield
    connection.unregister("incoming")


def insert(connection: DuckDBPyConnection, table: str, rows: pd.DataFrame, **constants: object) -> None:
    with as_incoming(connection, rows.assign(**constants)):  # type: ignore[arg-type]
        connection.execute(f"INSERT INTO {table} BY NAME FROM incoming")


def checked_frame(model: type[pa.DataFrameModel], rows: Iterable[Mapping[str, Any]]) -> pd.DataFrame:
    """The rows as a frame that has passed the model. Times are given as `Minute`s."""
    listed, schema = list(rows), model.to_schema()
    frame = pd.DataFrame(
        {
            name: _column([row[name] for row in listed], str(column.dtype))
            for name, column in schema.columns.items()
        }
    )
    try:
        return validated(schema, frame)
    except SchemaErrors as errors:
        raise DaxError(
            f"The results failed their check and were not stored:\n{errors.failure_cases}"
        ) from None


def _column(values: list[Any], dtype: str) -> pd.Series:
    if dtype.startswith("datetime"):
        return _timestamps(values).to_pandas().astype(dtype)
    return pd.Series(values, dtype=dtype)
