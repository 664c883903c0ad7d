"""Keeping the memory of a process that runs for months from growing."""

import ctypes
import gc
import sys
from typing import Any

SQLITE_CACHE_KIB = 1000

_malloc_trim = getattr(ctypes.CDLL(None), "malloc_trim", None) if sys.platform == "linux" else None


def freeze_loaded_objects() -> None:
    """Call this once the libraries are loaded. Collections then skip their objects, and take milliseconds."""
    gc.collect()
    gc.freeze()


def release_garbage() -> None:
    """Call this when a round of work is done.

    Python's collector counts objects and not bytes, so it is slow to free the few reference cycles that hold
    a solver's arrays or an HTTP client. And glibc keeps what is freed, in a heap for each of many threads.
    """
    gc.collect()
    if _malloc_trim:
        _malloc_trim(0)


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
