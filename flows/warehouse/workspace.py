"""Writing the database: one run at a time, in a private copy that is published by renaming.

The `--db` file is the only state, and each run starts from a fresh copy of it. So a user can restore,
replace or delete that one file, and a client that has it open does not block a run.
"""

import logging
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

from dax_model.problem.errors import DaxError, InputError
from flows.warehouse.files import replace_file
from flows.warehouse.lock import copy_owner, write_lock
from flows.warehouse.published import (
    attach,
    attach_sql,
    can_attach,
    client_log,
    require_duckdb_file,
    unreadable,
)
from flows.warehouse.versions import current_format, format_of, migrate

log = logging.getLogger("dax.database")


class Workspace:
    """A private copy of the database. Nothing that is written to it counts until `publish`."""

    def __init__(self, db: Path, folder: Path, copy_folder: Path) -> None:
        self.db = db
        self._folder = folder
        self._copy = copy_folder / "working.duckdb"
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
        for leftover in self._copy.parent.iterdir():
            leftover.unlink()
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
            copy_owner(self.db, staged)
        replace_file(staged, target)
        with suppress(OSError):  # Not every file system can flush a folder.
            _flush(target.parent, os.O_RDONLY)

    def _set_client_log_aside(self) -> None:
        """A client's log belongs to the file that is being replaced, and would damage the new one."""
        if (unsaved := client_log(self.db)).exists():
            kept = unsaved.with_name(f"{unsaved.name}.set-aside")
            replace_file(unsaved, kept)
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
    try:
        with write_lock(db), _work_folders(db) as folders, closing(Workspace(db, *folders)) as workspace:
            yield workspace
    except (OSError, duckdb.OperationalError, duckdb.FatalException) as error:
        raise DaxError(f"Could not write {db}: {error}\nIt keeps its last complete state.") from error


@contextmanager
def _work_folders(db: Path) -> Iterator[tuple[Path, Path]]:
    """A folder beside the database that only this user can enter, and the folder for the working copy.

    They are the same, unless DuckDB cannot open a file there. The name is new each time, because the folder
    of another user's killed run cannot be removed.
    """
    name = f".{db.name}.work"
    for earlier in db.parent.iterdir():
        if re.fullmatch(rf"{re.escape(name)}(-\w+)?", earlier.name):
            shutil.rmtree(earlier, ignore_errors=True)
    with TemporaryDirectory(prefix=f"{name}-", dir=db.parent, ignore_cleanup_errors=True) as folder:
        if can_attach(Path(folder)):
            yield Path(folder), Path(folder)
        else:
            with TemporaryDirectory(prefix="dax-", ignore_cleanup_errors=True) as elsewhere:
                yield Path(folder), Path(elsewhere)


def _flush(path: Path, mode: int) -> None:
    descriptor = os.open(path, mode)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
