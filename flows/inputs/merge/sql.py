"""The two statements from which every merge is built. Both write only the rows that change."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import pandas as pd
import pyarrow
from duckdb import DuckDBPyConnection


@contextmanager
def as_tables(connection: DuckDBPyConnection, **frames: pd.DataFrame) -> Iterator[None]:
    """Let SQL read each frame under its name."""
    connection.complete()
    for name, frame in frames.items():
        connection.register(name, pyarrow.Table.from_pandas(frame, preserve_index=False))
    yield
    for name in frames:
        connection.unregister(name)


def upsert(connection: DuckDBPyConnection, table: str, key: Sequence[str], rows: str) -> int:
    """Add the rows of a query, or put them in place of those with the same key. Gives how many differed.

    The query has all the columns of the table. The loads of a changed order lose their explanations.
    """
    is_empty = not connection.execute(f"FROM {table} LIMIT 1").fetchall()
    columns = [f'"{name}"' for name, *_ in connection.description]
    new = f"SELECT {', '.join(f'new.{name}' for name in columns)} FROM ({rows}) new"
    if is_empty:
        return int(connection.execute(f"INSERT INTO {table} {new}").fetchall()[0][0])
    differs = " OR ".join(f"new.{name} IS DISTINCT FROM old.{name}" for name in columns)
    [(count,)] = connection.execute(
        f"""CREATE OR REPLACE TEMP TABLE upserted AS
        {new} LEFT JOIN {table} old ON {same(key, "old", "new")} WHERE {differs}"""
    ).fetchall()
    if count:
        connection.execute(
            f"""DELETE FROM {table} old USING upserted new WHERE {same(key, "old", "new")};
            INSERT INTO {table} FROM upserted"""
        )
    if count and table == "orders":
        connection.execute("DELETE FROM explanations WHERE order_id IN (SELECT order_id FROM upserted)")
    return int(count)


def delete_others(
    connection: DuckDBPyConnection, table: str, key: Sequence[str], kept: str, where: str = "true"
) -> int:
    """Delete the rows, called `old` in `where`, whose key is not in the relation `kept`. Gives how many."""
    [(count,)] = connection.execute(
        f"""DELETE FROM {table} old
        WHERE {where} AND NOT EXISTS (FROM {kept} new WHERE {same(key, "old", "new")})"""
    ).fetchall()
    return int(count)


def same(columns: Sequence[str], left: str, right: str) -> str:
    return " AND ".join(f'{left}."{name}" = {right}."{name}"' for name in columns)
