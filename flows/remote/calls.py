"""Giving work to the child process, and waiting for it no longer than its limits allow."""

import atexit
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple

from flows.remote.links import Link
from flows.remote.messages import CONNECTED, CONNECTING, Failure, Publication, Query, Request, Rows

_START_LIMIT_S = 60.0
"""For loading SQLAlchemy and the driver, which is not held against the database."""
_SHARE_TO_CONNECT = 0.25
"""The part of its limit in which a database that is known to be failing must accept the connection."""


class Call(NamedTuple):
    """With `is_awaited`, a dispatcher waits for the run. With `is_failing`, the last call failed."""

    link: Link
    work: Query | Publication
    is_awaited: bool = False
    is_failing: bool = False

    @property
    def limit_s(self) -> float:
        return (
            min(self.link.replan_wait_s, self.link.time_limit_s)
            if self.is_awaited
            else self.link.time_limit_s
        )

    @property
    def connect_limit_s(self) -> float:
        return self.limit_s * (_SHARE_TO_CONNECT if self.is_failing else 1)


def make_calls(calls: Mapping[str, Call], folder: Path) -> dict[str, Rows | Failure]:
    """Make the calls side by side. A publication that succeeds answers with no rows."""
    outcomes: dict[str, Rows | Failure] = {}
    requests = {}
    for key, call in calls.items():
        variable = call.link.url_env
        if url := os.environ.get(variable, "").strip():
            requests[key] = Request(url, variable, str(folder.resolve()), call.limit_s, call.work)
        else:
            outcomes[key] = Failure(f"The environment variable {variable} is not set. Set it to the URL.")
    if requests:
        child = _take_child()
        try:
            outcomes |= child.ask(requests, calls)
        except BaseException:
            child.stop()
            raise
        if child.is_stuck:
            child.stop()
            child = _Child()  # It loads while the run goes on.
        _idle.append(child)
    return outcomes


class _Child:
    """It is kept between calls, since it takes longer to start than most queries do."""

    def __init__(self) -> None:
        self.is_stuck = False
        self._messages: SimpleQueue[tuple[str, Any] | None] = SimpleQueue()
        # -P keeps a flows/ folder in the working directory from hiding ours.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "flows.remote.child"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,  # A driver may print its connection string.
        )
        threading.Thread(target=self._read_messages, daemon=True).start()

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def ask(self, requests: dict[str, Request], calls: Mapping[str, Call]) -> dict[str, Rows | Failure]:
        threading.Thread(target=self._send, args=[requests], daemon=True).start()
        outcomes: dict[str, Rows | Failure] = {}
        began = dict.fromkeys(requests, time.monotonic())
        phases = dict.fromkeys(requests, "")
        while phases:
            deadline, first = min((began[key] + _limit_s(calls[key], phases[key]), key) for key in phases)
            try:
                message = self._messages.get(timeout=min(max(deadline - time.monotonic(), 0), 0.5))
            except Empty:  # Windows sees Ctrl-C only between waits.
                if time.monotonic() >= deadline:
                    outcomes[first], self.is_stuck = _too_late(calls[first], phases.pop(first)), True
                continue
            if message is None:
                self.is_stuck = True
                return outcomes | dict.fromkeys(phases, Failure("The database's driver has crashed.", True))
            key, news = message
            if key not in phases:
                continue
            if news == CONNECTING:
                began[key] = time.monotonic()
            if isinstance(news, str):
                phases[key] = news
            else:
                outcomes[key] = news
                del phases[key]
        return outcomes

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()
        assert self._process.stdin
        with suppress(OSError):
            self._process.stdin.close()

    def _send(self, requests: dict[str, Request]) -> None:
        assert self._process.stdin
        with suppress(OSError, ValueError):  # It has ended, and `_read_messages` says so.
            pickle.dump(requests, self._process.stdin)
            self._process.stdin.flush()

    def _read_messages(self) -> None:
        assert self._process.stdout
        with self._process.stdout as answers, suppress(OSError, EOFError, pickle.UnpicklingError):
            while True:
                self._messages.put(pickle.load(answers))
        self._messages.put(None)


_idle: list[_Child] = []


def _take_child() -> _Child:
    with suppress(IndexError):
        if (child := _idle.pop()).is_alive:
            return child
        child.stop()
    return _Child()


@atexit.register
def _stop_idle_children() -> None:
    while _idle:
        _idle.pop().stop()


def _limit_s(call: Call, phase: str) -> float:
    return {CONNECTING: call.connect_limit_s, CONNECTED: call.limit_s}.get(phase, _START_LIMIT_S)


def _too_late(call: Call, phase: str) -> Failure:
    """It is not worth another try, which would double the wait."""
    if phase == CONNECTING:
        return Failure("The database did not accept a connection in time.")
    if phase == CONNECTED:
        key = "time_limit_s" if call.limit_s == call.link.time_limit_s else "replan_wait_s"
        return Failure(f"The database did not finish within {key} = {call.limit_s:g}.")
    return Failure(f"The database's driver did not load within {_START_LIMIT_S:g} s.")
