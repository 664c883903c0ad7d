"""Writing the database: one run at a time, in a private copy that is published by renaming.

The `--db` file is the only state. Each run starts from a fresh copy of it, so whoever restores, replaces
or deletes that one file gets what they expect, and whoever has it open is never in a run's way.
"""

import logging
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import duckdb
from filelock import FileLock, Timeout

from dax_model.problem.errors import DaxError, InputError
from flows.warehouse.published import attach, attach_sql, client_log, require_duckdb_file, unreadable
from flows.warehouse.versions import current_format, format_of, migrate

LOCK_WAIT_S = 15.0

log = logging.getLogger("dax.database")


class Workspace:
    """A private copy of the database. Nothing that is written to it counts until `publish`."""

    def __init__(self, db: Path, folder: Path) -> None:
        self.db = db
        self._folder = folder
        self._copy = folder / "working.duckdb"
        self._open()

    def publish(self) -> None:
        """Make everything that was committed so far the state that readers see, all at once."""
        self.connection.execute("CHECKPOINT dax; USE memory; DETACH dax")
        self._set_client_log_aside()
        self._copy_durably(self._copy, self.db)
        self.connection.execute(attach_sql(self._copy, read_only=False))

    @contextmanager
    def transaction(self) -> Iterator[duckdb.DuckDBPyConnection]:
        self.connection.begin()
        try:
            yield self.connection
        except BaseException:
            with suppress(duckdb.Error):
                self.connection.rollback()
            raise
        self.connection.commit()

    def revert(self) -> None:
        """Forget everything since the last `publish`."""
        self.close()
        self._open()

    def close(self) -> None:
        with suppress(duckdb.Error):
            self.connection.close()

    def _open(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)
        self._folder.mkdir()
        if self.db.is_dir() or (self.db.exists() and self.db.stat().st_size):
            require_duckdb_file(self.db)
            shutil.copyfile(self.db, self._copy)
        try:
            self.connection = attach(self._copy, read_only=False)
        except duckdb.Error as error:
            if not self.db.exists():
                raise
            raise unreadable(self.db, error) from error
        try:
            self._bring_up_to_date()
        except BaseException:
            self.close()
            raise

    def _bring_up_to_date(self) -> None:
        found, wanted = format_of(self.connection, self.db), current_format()
        if 0 < found < wanted:
            backup = self.db.with_name(f"{self.db.stem}.format-{found}{self.db.suffix}")
            self._copy_durably(self.db, backup)
            log.info(f"Moving the database from format {found} to {wanted}. The old one is kept as {backup}.")
        if found < wanted:
            migrate(self.connection, found, wanted)

    def _copy_durably(self, source: Path, target: Path) -> None:
        staged = self._folder / "staged.duckdb"
        shutil.copyfile(source, staged)
        _flush(staged, os.O_RDWR)
        if self.db.exists():
            shutil.copymode(self.db, staged)
            with suppress(OSError, AttributeError):  # Only a member of the group may, and not on Windows.
                os.chown(staged, -1, self.db.stat().st_gid)
        staged.replace(target)
        with suppress(OSError):  # Not every file system can flush a folder.
            _flush(target.parent, os.O_RDONLY)

    def _set_client_log_aside(self) -> None:
        """A client's log belongs to the file that is being replaced, and would damage the new one."""
        if (unsaved := client_log(self.db)).exists():
            kept = unsaved.replace(unsaved.with_name(f"{unsaved.name}.set-aside"))
            log.warning(
                f"Another program has unsaved changes to {self.db}, which are not taken over. They are in "
                f"{kept}. Open the database read-only, and keep tables of your own in another file."
            )


@contextmanager
def open_workspace(db: Path) -> Iterator[Workspace]:
    """Take the database for one run. A write that fails, as on a full disk, becomes a `DaxError`."""
    db = db.resolve()
    if db.parent.exists() and not db.parent.is_dir():
        raise InputError(f"{db.parent} is not a folder, so it cannot hold the database {db.name}.")
    folder = db.with_name(f".{db.name}.work")
    try:
        with _only_writer(db):
            try:
                workspace = Workspace(db, folder)
                try:
                    yield workspace
                finally:
                    workspace.close()
            finally:
                shutil.rmtree(folder, ignore_errors=True)
    except (OSError, duckdb.OperationalError, duckdb.FatalException) as error:
        raise DaxError(f"Could not write {db}: {error}\nIt keeps its last complete state.") from error


@contextmanager
def _only_writer(db: Path) -> Iterator[None]:
    """The operating system releases this lock when its holder dies, so it is never stale."""
    lock = FileLock(db.with_name(f".{db.name}.lock"))
    try:
        lock.acquire(blocking=False)
    except Timeout:
        log.info(f"Another run is using {db}. Waiting up to {LOCK_WAIT_S:g} s for it to end.")
        try:
            lock.acquire(timeout=LOCK_WAIT_S)
        except Timeout:
            raise DaxError(f"Another run is still using {db}. Try again when it has ended.") from None
    try:
        yield
    finally:
        lock.release()


def _flush(path: Path, mode: int) -> None:
    descriptor = os.open(path, mode)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
