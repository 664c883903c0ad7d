"""Opening the `--db` file. DAX never writes to it in place, so it always holds a complete state."""

import json
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
from duckdb import DuckDBPyConnection

from dax_model.problem.errors import DaxError, InputError
from dax_model.problem.settings import Settings
from flows.warehouse.lock import is_locked
from flows.warehouse.runs import mark_crashed
from flows.warehouse.versions import current_format, format_of, migrate

_MAGIC = slice(8, 12)


def connect() -> DuckDBPyConnection:
    """A connection that downloads nothing and shares no cached state with another.

    It has one thread, since more only slow the many small queries of a run. Large work may `use_all_cores`.
    """
    return duckdb.connect(
        config={
            "autoinstall_known_extensions": False,
            "autoload_known_extensions": False,
            "python_enable_replacements": False,
            "temp_directory": "",
            "threads": 1,
        }
    )


def use_all_cores(connection: DuckDBPyConnection) -> None:
    connection.execute("RESET threads")


def attach(path: Path, *, read_only: bool) -> DuckDBPyConnection:
    connection = connect()
    try:
        connection.execute(f"{attach_sql(path, read_only=read_only)}; SET TimeZone = 'UTC'")
    except duckdb.Error:
        connection.close()
        raise
    return connection


def attach_sql(path: Path, *, read_only: bool) -> str:
    """A new file gets the storage version that clients from DuckDB 1.0 on read. Another keeps its own."""
    quoted = str(path.absolute()).replace("'", "''")
    option = ", READ_ONLY" if read_only else "" if path.exists() else ", STORAGE_VERSION 'v1.0.0'"
    return f"ATTACH '{quoted}' AS dax (TYPE duckdb{option}); USE dax"


def can_attach(path: Path) -> bool:
    """DuckDB takes a `?` for the start of options and a backslash for a slash, and needs valid Unicode."""
    return not re.search(r"[?\\\ud800-\udfff]", path.resolve().as_posix())


def require_duckdb_file(db: Path) -> None:
    if not db.is_file():
        raise InputError(f"{db} is not a file. Name a database file, such as {db / 'dax.duckdb'}.")
    with db.open("rb") as file:
        if file.read(_MAGIC.stop)[_MAGIC] != b"DUCK":
            raise InputError(f"{db} is not a DuckDB database. Name another file with --db.")


def client_log(db: Path) -> Path:
    """Where a client that has opened the file for writing keeps its unsaved changes."""
    name, mark, rest = db.name.partition("?")
    return db.with_name(f"{name}.wal{mark}{rest}")


def unreadable(db: Path, error: duckdb.Error) -> DaxError:
    return DaxError(f"{db} cannot be read: {error}\nIf it is damaged, restore it from a backup.")


@contextmanager
def open_published(db: Path) -> Iterator[DuckDBPyConnection]:
    """A read-only connection to the last complete state of a plant's database. It never blocks a run.

    A file that another program has locked, that has an older format, or that shows a killed run as running,
    is read through a private copy, in which the format and the run's status are up to date.
    """
    if not db.exists():
        raise InputError(f"There is no database {db}. `dax run DIR` writes one, by default DIR/dax.duckdb.")
    require_duckdb_file(db)
    with ExitStack() as stack:
        try:
            connection = _in_place(db, stack) or _through_a_copy(db, stack)
        except duckdb.Error as error:
            raise unreadable(db, error) from error
        yield connection


def stored_settings(connection: DuckDBPyConnection) -> Settings:
    """The settings of the last run that stored something, or else of the last run."""
    last = connection.execute("SELECT settings FROM runs ORDER BY stored_inputs DESC, run_id DESC").fetchone()
    values = json.loads(last[0]) if last else {}
    return Settings(**{key: value for key, value in values.items() if key in Settings.model_fields})


def _in_place(db: Path, stack: ExitStack) -> DuckDBPyConnection | None:
    if not can_attach(db) or client_log(db.resolve()).exists():
        return None
    try:
        connection = stack.enter_context(attach(db.resolve(), read_only=True))
    except duckdb.Error:
        return None
    if format_of(connection, db) != current_format() or (_shows_a_run(connection) and not is_locked(db)):
        return None
    return connection


def _through_a_copy(db: Path, stack: ExitStack) -> DuckDBPyConnection:
    copy = Path(stack.enter_context(TemporaryDirectory(prefix="dax-"))) / "copy.duckdb"
    with db.open("rb") as source, copy.open("wb") as target:
        shutil.copyfileobj(source, target)
        # A run that has ended since the file was opened has replaced it, and was not killed.
        no_run_is_alive = not is_locked(db) and os.path.samestat(os.fstat(source.fileno()), db.stat())
    with attach(copy, read_only=False) as connection:
        if (found := format_of(connection, db)) < current_format():
            migrate(connection, found, current_format())
        if no_run_is_alive:
            mark_crashed(connection)
    return stack.enter_context(attach(copy, read_only=True))


def _shows_a_run(connection: DuckDBPyConnection) -> bool:
    return bool(connection.execute("SELECT run_id FROM runs WHERE status = 'running'").fetchall())
