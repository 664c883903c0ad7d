"""Keeping the memory of a process that runs for months from growing."""

import ctypes
import gc
import sys
from typing import Any

SQLITE_CACHE_KIB = 1000

_M_ARENA_MAX = -8
_libc = ctypes.CDLL(None) if sys.platform == "linux" else None
_glibc = _libc if hasattr(_libc, "malloc_trim") else None


def use_one_heap() -> None:
    """Call this before threads start. glibc would give each a heap, whose free end it does not hand back."""
    if _glibc:
        _glibc.mallopt(_M_ARENA_MAX, 1)


def freeze_loaded_objects() -> None:
    """Call this once the libraries are loaded. Collections then skip their objects, and take milliseconds."""
    gc.collect()
    gc.freeze()


def release_garbage() -> None:
    """Call this when a round of work is done.

    Python's collector counts objects and not bytes, so it is slow to free the few reference cycles that hold
    a solver's arrays or an HTTP client. And glibc keeps freed pages until it is asked for them.
    """
    gc.collect()
    if _glibc:
        _glibc.malloc_trim(0)


def limit_sqlite_caches() -> None:
    """Prefect lets each of its connections cache 80 MB of the run history, which the system caches anyway."""
    from sqlalchemy import Pool, event

    @event.listens_for(Pool, "checkout")  # "connect" would come before Prefect's own setting.
    def limit(connection: Any, record: Any, _: object) -> None:
        if "sqlite" in type(connection).__module__ and "is_limited" not in record.info:
            record.info["is_limited"] = True
            cursor = connection.cursor()
            cursor.execute(f"PRAGMA cache_size = -{SQLITE_CACHE_KIB}")
            cursor.close()
