"""The lock that a run holds on its database. The operating system releases it when the run dies."""

import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout, lock_descriptor, unlock_descriptor

from dax_model.problem.errors import DaxError

LOCK_WAIT_S = 15.0

log = logging.getLogger("dax.database")


class DatabaseBusy(DaxError):
    """Another run holds the database."""


@contextmanager
def write_lock(db: Path) -> Iterator[None]:
    lock = FileLock(_lock_file(db))
    try:
        lock.acquire(timeout=min(0.2, LOCK_WAIT_S))  # A reader holds it for a moment in `is_locked`.
    except Timeout:
        log.info(f"Another run is using {db}. Waiting up to {LOCK_WAIT_S:g} s for it to end.")
        try:
            lock.acquire(timeout=LOCK_WAIT_S)
        except Timeout:
            raise DatabaseBusy(f"Another run is still using {db}. Try again when it has ended.") from None
    try:
        _share_lock_file(db)
        yield
    finally:
        _share_lock_file(db)  # The database may be new.
        lock.release()


def is_locked(db: Path, if_unknown: bool = True) -> bool:
    """Whether a run holds the database. Gives `if_unknown` if the lock cannot be tried."""
    try:
        with _lock_file(db).open("rb") as file:
            return not _can_lock_for_reading(file.fileno())
    except FileNotFoundError:
        return False
    except OSError:
        return if_unknown


def copy_owner(db: Path, target: Path) -> None:
    """Give `target` the database's group and owner, as far as this user may."""
    status = db.stat()
    with suppress(OSError, AttributeError):  # Windows has no chown.
        os.chown(target, -1, status.st_gid)
        os.chown(target, status.st_uid, -1)


def _can_lock_for_reading(descriptor: int) -> bool:
    """NFS gives an exclusive lock only on a file that is open for writing, and filelock has no shared one."""
    if sys.platform == "win32":
        if is_free := lock_descriptor(descriptor, blocking=False):
            unlock_descriptor(descriptor)
        return is_free
    import fcntl

    try:
        fcntl.flock(descriptor, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):  # A byte-range lock may answer with either.
        return False
    fcntl.flock(descriptor, fcntl.LOCK_UN)
    return True


def _share_lock_file(db: Path) -> None:
    """Let everyone who may read the database take its lock.

    A run replaces the database, so it needs to write to the folder but not to the file.
    """
    with suppress(OSError):  # There is no database yet, or the lock file is another user's.
        readers = db.stat().st_mode & 0o444
        copy_owner(db, _lock_file(db))
        _lock_file(db).chmod(readers | readers >> 1)


def _lock_file(db: Path) -> Path:
    db = db.resolve()
    return db.with_name(f".{db.name}.lock")
