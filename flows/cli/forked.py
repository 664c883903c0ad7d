"""Calling a function on a second core, in a copy of this process."""

import os
import pickle
import signal
import sys
import threading
import warnings
from collections.abc import Callable
from typing import NoReturn, TypeVar

from dax_model.problem.cores import usable_cores
from dax_model.problem.errors import DaxError

Value = TypeVar("Value")


def call_forked(function: Callable[[], Value], *, meanwhile: Callable[[], object]) -> Value:
    """Give the function's value, or raise its error. `meanwhile` is work that may as well be left undone.

    Where a fork is not safe or gains nothing, or if the copy fails, the function is called in this process.
    """
    if not _can_fork():
        return function()
    reading, writing = os.pipe()
    with os.fdopen(reading, "rb") as answers:
        with os.fdopen(writing, "wb"), warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # About the threads of BLAS, which allows it.
            try:
                child = os.fork()
            except OSError:
                return function()
            if not child:
                answers.close()
                _answer(function, writing)
        try:
            meanwhile()
            value, error = pickle.load(answers)
        except (EOFError, pickle.UnpicklingError):
            value, error = function(), None
        finally:
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)
    if error:
        raise error
    return value


def _can_fork() -> bool:
    """A copy has none of the other threads, and DuckDB starts some that Python does not count."""
    has_threads = threading.active_count() > 1 or "duckdb" in sys.modules
    return sys.platform == "linux" and not has_threads and usable_cores() > 1


def _answer(function: Callable[[], object], pipe: int) -> NoReturn:
    try:
        with os.fdopen(pipe, "wb") as answers:
            try:
                pickle.dump((function(), None), answers)
            except DaxError as error:
                pickle.dump((None, error), answers)
    finally:
        os._exit(0)
