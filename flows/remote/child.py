"""The child program: it does each request in a thread of its own, and ends when its standard input closes."""

import os
import pickle
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import BinaryIO

from sqlalchemy import exc

from flows.remote.engines import describe, limit_on_the_server, open_engine
from flows.remote.messages import CONNECTED, CONNECTING, Failure, Query, Refused, Request, Rows
from flows.remote.reading import read_rows
from flows.remote.writing import replace_tables

_loading = threading.Lock()
_sending = threading.Lock()


def main() -> None:
    requests, answers = _own_pipes()
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            for key, request in pickle.load(requests).items():
                threading.Thread(target=_serve, args=[request, partial(_send, answers, key)]).start()
    os._exit(0)  # A thread may be waiting for a database.


def _own_pipes() -> tuple[BinaryIO, BinaryIO]:
    """Take both pipes out of the reach of drivers, which may print, or ask for a password.

    On Windows, loading a driver could also hang while a thread waits on standard input.
    """
    pipes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    return pipes


def _send(answers: BinaryIO, key: str, news: object) -> None:
    with _sending:
        pickle.dump((key, news), answers)
        answers.flush()


def _serve(request: Request, send: Callable[[object], None]) -> None:
    outcome: Rows | Failure
    try:
        outcome = _work(request, send)
    except Refused as error:
        outcome = Failure(str(error))
    except Exception as error:
        may_pass = isinstance(error, exc.OperationalError | exc.InterfaceError | OSError)
        outcome = Failure(describe(error, request.url), may_pass)
    send(outcome)


def _work(request: Request, send: Callable[[object], None]) -> Rows:
    with _loading:  # Threads that import one driver at once may each see half of it.
        engine = open_engine(request)
    send(CONNECTING)
    with engine.connect() as connection:
        send(CONNECTED)
        limit_on_the_server(connection, request.limit_s)
        if isinstance(request.work, Query):
            return read_rows(connection, request.work)
        replace_tables(connection, request.work)
        return Rows([], [])


if __name__ == "__main__":
    main()
