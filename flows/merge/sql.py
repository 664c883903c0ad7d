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


def upsert(connection: DuckDBPyConnection, table: str, key: Sequence[str], rows: str, *values: object) -> int:
    """Add the rows of a query, or put them in place of those with the same key. Gives how many differed.

    Those stay in the temporary table `upserted`. The query has all the columns of the table.
    """
    columns = connection.table(table).columns
    differs = " OR ".join(f'new."{name}" IS DISTINCT FROM old."{name}"' for name in columns)
    [(count,)] = connection.execute(
        f"""CREATE OR REPLACE TEMP TABLE upserted AS SELECT {", ".join(f'new."{name}"' for name in columns)}
        FROM ({rows}) new LEFT JOIN {table} old ON {same(key, "old", "new")} WHERE {differs}""",
        values,
    ).fetchall()
    if count:
        connection.execute(
            f"""DELETE FROM {table} old USING upserted new WHERE {same(key, "old", "new")};
            INSERT INTO {table} FROM upserted"""
        )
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
