"""A user's own query. It can change nothing, and reach nothing but the database."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta, timezone
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import duckdb
from duckdb import DuckDBPyConnection, StatementType

from dax_model.problem.errors import InputError
from flows.warehouse.published import open_published, stored_settings
from flows.warehouse.zones import warn_if_zone_rules_differ

_EXPLAIN = re.compile(r"\s*explain\s+(analy[sz]e\s+)?", re.IGNORECASE)


@contextmanager
def run_query(db: Path, query: str) -> Iterator[tuple[list[str], Iterator[tuple[Any, ...]]]]:
    """The names of the columns, and the rows as they come. Times are read and given in the plant's zone."""
    with open_published(db) as connection:
        zone = stored_settings(connection).timezone
        warn_if_zone_rules_differ(connection, zone)
        connection.execute("SET TimeZone = ?", [zone])
        connection.execute("SET enable_external_access = false; SET lock_configuration = true")
        try:
            _require_one_reading_statement(connection, query)
            connection.execute(query)
            yield [column[0] for column in connection.description], _rows(connection, ZoneInfo(zone))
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


def _rows(connection: DuckDBPyConnection, zone: ZoneInfo) -> Iterator[tuple[Any, ...]]:
    while batch := connection.fetchmany(2048):
        yield from (_in_zone(row, zone) for row in batch)


def _in_zone(value: Any, zone: ZoneInfo) -> Any:
    """DuckDB gives times by the rules of pytz, which has its own data and no summer time after 2037."""
    if isinstance(value, datetime) and value.tzinfo:
        return value.astimezone(timezone(value.astimezone(zone).utcoffset() or timedelta()))
    if isinstance(value, list | tuple):
        return type(value)(_in_zone(each, zone) for each in value)
    if isinstance(value, dict):
        return {_in_zone(key, zone): _in_zone(each, zone) for key, each in value.items()}
    return value
