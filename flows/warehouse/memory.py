"""A database in memory, for the commands that store nothing."""

from pathlib import Path

from duckdb import DuckDBPyConnection

from flows.warehouse.frames import as_incoming
from flows.warehouse.published import connect, open_published
from schemas.migrations import migrations

_ARCHIVES = ("dax_format", "raw_files", "raw_rows", "rejected_rows", "actual_files")


def open_in_memory(like: Path | None = None) -> DuckDBPyConnection:
    """An empty database, or one with the inputs and plans of the file `like`, which is not changed."""
    connection = connect()
    connection.execute(";".join(["SET TimeZone = 'UTC'", *(migration.sql for migration in migrations())]))
    if like:
        tables = connection.execute("SELECT table_name FROM duckdb_tables()").fetchall()
        with open_published(like) as stored:
            for table in (name for (name,) in tables if name not in _ARCHIVES):
                with as_incoming(connection, stored.sql(f"FROM {table}").to_arrow_table()):
                    connection.execute(f"INSERT INTO {table} BY NAME FROM incoming")
    return connection
