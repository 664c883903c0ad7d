"""The format version of a database, and bringing an older one up to date."""

from importlib.metadata import version
from pathlib import Path

from duckdb import CatalogException, DuckDBPyConnection

from dax_model.problem.errors import InputError
from schemas.migrations import Migration, migrations, remarks_in


def release() -> str:
    return version("dax-dispatch")


def current_format() -> int:
    return migrations()[-1].version


def format_of(connection: DuckDBPyConnection, db: Path) -> int:
    """The format of the open database, 0 if it is empty. Refuses one that is foreign or too new."""
    try:
        [(found,)] = connection.execute("SELECT max(version) FROM dax_format").fetchall()
    except CatalogException:
        if not connection.execute("SHOW TABLES").fetchall():
            return 0
        raise InputError(
            f"{db} is a DuckDB database, but not one of DAX. Name another file with --db."
        ) from None
    if found > current_format():
        raise InputError(
            f"{db} has format {found}, from a newer release of DAX. This release ({release()}) knows "
            f"formats up to {current_format()}, and has left the file untouched. Upgrade DAX."
        )
    return int(found)


def migrate(connection: DuckDBPyConnection, found: int, wanted: int) -> None:
    """Apply the migrations after `found`, up to `wanted`."""
    known = [migration for migration in migrations() if migration.version <= wanted]
    connection.begin()
    for migration in known:
        if migration.version > found:
            connection.execute(migration.sql)
            connection.execute("INSERT INTO dax_format VALUES (?, now(), ?)", [migration.version, release()])
    _store_comments(connection, known)
    connection.commit()


def _store_comments(connection: DuckDBPyConnection, applied: list[Migration]) -> None:
    remarks = remarks_in(applied)
    ours = "table_catalog = current_database() AND table_schema = 'main' AND table_name IN (SELECT unnest(?))"
    names = [list(remarks.tables)]
    tables = connection.execute(
        f"SELECT table_name, replace(table_type, 'BASE ', '') FROM information_schema.tables WHERE {ours}",
        names,
    ).fetchall()
    columns = connection.execute(
        f"SELECT table_name, column_name FROM information_schema.columns WHERE {ours}", names
    ).fetchall()
    comments = {f"{kind} {table}": remarks.tables[table] for table, kind in tables} | {
        f'COLUMN {table}."{column}"': remark
        for table, column in columns
        if (remark := remarks.on_column(table, column))
    }
    connection.execute(";".join(f"COMMENT ON {what} IS $${text}$$" for what, text in comments.items()))
