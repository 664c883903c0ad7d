"""A user's own query. It can change nothing, and reach nothing but the database."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime, timedelta, timezone
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import duckdb
from duckdb import DuckDBPyConnection, StatementType
from duckdb.sqltypes import DOUBLE, VARCHAR, DuckDBPyType

from dax_model.problem.errors import InputError
from flows.warehouse.published import open_published, stored_settings, use_all_cores
from flows.warehouse.zones import warn_if_zone_rules_differ

# Python's values for these mislead: a year has 360 days, 'infinity' is a day of 9999, and 1.1 is 1.10000002.
_FETCHED_AS_TEXT = ("interval", "date", "blob", "geometry", "float")
_INFINITIES = {datetime.max: "infinity", datetime.min: "-infinity"}


@contextmanager
def run_query(db: Path, query: str) -> Iterator[tuple[list[str], Iterator[tuple[Any, ...]]]]:
    """The names of the columns, and the rows as they come. Times are read and given in the plant's zone."""
    with open_published(db) as connection:
        zone = stored_settings(connection).timezone
        warn_if_zone_rules_differ(connection, zone)
        use_all_cores(connection)
        connection.execute("SET TimeZone = ?", [zone])
        # Without external access, a COPY inside a WITH could still write the database's log.
        connection.execute("SET enable_external_access = false; SET disabled_filesystems = 'LocalFileSystem'")
        connection.execute("SET lock_configuration = true")
        try:
            _require_one_reading_statement(connection, query)
            result = connection.sql(query)
            columns = [_fetched(place, kind) for place, kind in enumerate(result.types, 1)]
            rows = result.project(*columns).iter_rows()
            yield result.columns, (_in_zone(row, ZoneInfo(zone)) for row in rows)
        except duckdb.Error as error:
            raise InputError(str(error)) from None


def _require_one_reading_statement(connection: DuckDBPyConnection, query: str) -> None:
    statements = connection.extract_statements(query)
    if not all(_only_reads(connection, statement) for statement in statements):
        raise InputError("dax sql is read-only. Give a query, such as SELECT, DESCRIBE or SHOW TABLES.")
    if len(statements) != 1:
        raise InputError("Give one query, such as 'SELECT * FROM schedule'.")


def _only_reads(connection: DuckDBPyConnection, statement: duckdb.Statement) -> bool:
    """DuckDB's parser decides, so comments and options may stand wherever it allows them."""
    text = statement.query.encode()  # Tokens are found by the byte.
    starts = [at for at, kind in duckdb.tokenize(statement.query) if kind != duckdb.token_type.comment]
    if text[starts[0] :].lower().startswith(b"explain"):  # What it explains is the longest rest that parses.
        rests = (_parsed(connection, text[at:].decode()) for at in starts[1:])
        explained = next(filter(None, rests), None)
        return explained is not None and _only_reads(connection, explained)
    if statement.type == StatementType.MULTI:  # Any statement with a PIVOT. Only a query can be described.
        return _parsed(connection, f"DESCRIBE {statement.query}") is not None
    return statement.type == StatementType.SELECT


def _parsed(connection: DuckDBPyConnection, text: str) -> duckdb.Statement | None:
    with suppress(duckdb.ParserException):
        return next(iter(connection.extract_statements(text)), None)
    return None


def _fetched(place: int, kind: DuckDBPyType) -> duckdb.Expression:
    as_text = duckdb.SQLExpression(f"#{place}").cast(_with_text(kind, VARCHAR))
    return as_text.cast(_with_text(kind, DOUBLE))


def _with_text(kind: DuckDBPyType, for_float: DuckDBPyType) -> DuckDBPyType:
    """The type with text for each of `_FETCHED_AS_TEXT`, also inside lists, structs and maps."""
    if kind.id in _FETCHED_AS_TEXT:
        return for_float if kind.id == "float" else VARCHAR
    if kind.id not in ("list", "array", "map", "struct"):
        return kind
    parts = {
        name: _with_text(part, for_float) for name, part in kind.children if isinstance(part, DuckDBPyType)
    }
    if kind.id == "struct":
        return duckdb.struct_type(parts) if parts and all(parts) else kind
    return duckdb.map_type(*parts.values()) if kind.id == "map" else duckdb.list_type(*parts.values())


def _in_zone(value: Any, zone: ZoneInfo) -> Any:
    """DuckDB gives times by the rules of pytz, which has its own data and no summer time after 2037."""
    if isinstance(value, datetime) and not value.tzinfo:
        return _INFINITIES.get(value, value)
    if isinstance(value, datetime):
        return value.astimezone(timezone(value.astimezone(zone).utcoffset() or timedelta()))
    if isinstance(value, list | tuple):
        return type(value)(_in_zone(each, zone) for each in value)
    if isinstance(value, dict):
        return {_in_zone(key, zone): _in_zone(each, zone) for key, each in value.items()}
    return value
