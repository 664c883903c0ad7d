"""A user's own query. It can change nothing, and reach nothing but the database."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection, StatementType

from dax_model.problem.errors import InputError
from flows.warehouse.published import open_published, stored_settings

_EXPLAIN = re.compile(r"\s*explain\s+(analy[sz]e\s+)?", re.IGNORECASE)


@contextmanager
def run_query(db: Path, query: str) -> Iterator[tuple[list[str], Iterator[tuple[Any, ...]]]]:
    """The names of the columns, and the rows as they come. Times are read and given in the plant's zone."""
    with open_published(db) as connection:
        connection.execute("SET TimeZone = ?", [stored_settings(connection).timezone])
        connection.execute("SET enable_external_access = false; SET lock_configuration = true")
        try:
            _require_one_reading_statement(connection, query)
            connection.execute(query)
            yield [column[0] for column in connection.description], _rows(connection)
        except duckdb.Error as error:
            raise InputError(str(error)) from None


def _require_one_reading_statement(connection: DuckDBPyConnection, query: str) -> None:
    explained = query[match.end() :] if (match := _EXPLAIN.match(query)) else query
    statements = connection.extract_statements(explained)
    if not all(map(_only_reads, statements)):
        raise InputError("dax sql is read-only. Give a query, such as SELECT, DESCRIBE or SHOW TABLES.")
    if len(statements) != 1:
        raise InputError("Give one query, such as 'SELECT * FROM schedule'.")


def _only_reads(statement: duckdb.Statement) -> bool:
    if statement.type == StatementType.MULTI:  # DuckDB makes several statements of one that has a PIVOT.
        return statement.query.lstrip("( \t\r\n").lower().startswith(("pivot", "select", "from"))
    return statement.type == StatementType.SELECT


def _rows(connection: DuckDBPyConnection) -> Iterator[tuple[Any, ...]]:
    while batch := connection.fetchmany(2048):
        yield from batch
