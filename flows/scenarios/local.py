"""Solving scenarios on this machine: in threads, since the search and the solvers run outside the GIL."""

import ctypes
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from dax_model.problem.settings import Settings

_solving: set[int] = set()


def cores_needed(settings: Settings) -> int:
    """One for the reference model or an iteration limit. Otherwise a solver runs beside the search."""
    if settings.model == "reference" or settings.iteration_limit is not None:
        return 1
    return max(settings.cores or 2, 2)


def scenarios_at_once(settings: Iterable[Settings], cores: int) -> int:
    return max(cores // max(map(cores_needed, settings)), 1)


@contextmanager
def interruptible() -> Iterator[None]:
    """Let `passing_on_interrupts` reach this thread."""
    _solving.add(thread := threading.get_ident())
    try:
        yield
    finally:
        _solving.discard(thread)


@contextmanager
def passing_on_interrupts() -> Iterator[None]:
    """Stop the solving threads on Ctrl-C, which Python gives to the main thread alone."""
    try:
        yield
    except BaseException:
        for thread in list(_solving):
            ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(SystemExit))
        raise
