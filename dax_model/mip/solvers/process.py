"""The parent's handle on a solver's process. Solvers overrun their time limits, and some crash."""

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

Answer = TypeVar("Answer")
Waiting: TypeAlias = Generator[None, None, Answer]
"""Work that pauses while it waits for a solver, and then gives an answer. Closing it gives the work up."""

# -P keeps the script's folder off the path.
COMMAND = [sys.executable, "-P", str(Path(__file__).with_name("worker.py"))]
SOON_FREE_S, LONGEST_SILENCE_S = 0.5, 3.0
"""A process whose job was given up is kept if the job is due to end soon, unless it has long been silent."""
_POLL_S = 0.01

_spare: ContextVar["list[SolverProcess] | None"] = ContextVar("spare solver process", default=None)


class SolverFailure(Exception):
    """The solver's process has ended. The text has its last words."""


def own_process_group() -> dict[str, Any]:
    """The arguments of `Popen` that keep Ctrl-C from reaching the child."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}


@contextlib.contextmanager
def sharing_a_solver_process() -> Iterator[None]:
    """Within this, one process serves solve after solve, since starting one takes a tenth of a second."""
    if _spare.get() is not None:
        yield
        return
    spare: list[SolverProcess] = []
    token = _spare.set(spare)
    try:
        yield
    finally:
        _spare.reset(token)
        for process in spare:
            process.close()


def start_solver_early() -> None:
    """See to it that a shared process is free, so that it is up when the next model is."""
    with solver_process():
        pass


@contextlib.contextmanager
def solver_process() -> Iterator["SolverProcess"]:
    """A process to give jobs to. Afterwards it is gone, unless it is shared and soon free."""
    spare = _spare.get()
    try:
        process = (spare or []).pop()
    except IndexError:
        process = SolverProcess()
    if not process.is_alive:
        process.close()
        process = SolverProcess()
    try:
        yield process
    finally:
        if spare is not None and process.is_soon_free:
            spare.append(process)
        else:
            process.close()


def until_time(work: Waiting[Answer], until: float) -> Waiting[Answer | None]:
    """The same work, but it is given up at that time, and then has no answer."""
    with contextlib.closing(work):
        while time.monotonic() < until:
            try:
                next(work)
            except StopIteration as end:
                answer: Answer = end.value
                return answer
            yield
    return None


def wait_for(work: Waiting[Answer]) -> Answer:
    while True:
        try:
            next(work)
        except StopIteration as end:
            answer: Answer = end.value
            return answer


class SolverProcess:
    """It runs one job at a time. A job is a generator, and each thing that it yields is an answer."""

    def __init__(self) -> None:
        self._unanswered, self._free_at, self._silent_since = 0, 0.0, 0.0
        self._inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._outbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        self._folder: tempfile.TemporaryDirectory[str] | None = None
        # Linux ends the child with the thread that started it, so that must be one that lasts.
        self._threads = ThreadPoolExecutor(2)
        self._process = self._threads.submit(self._start).result()
        for work in (self._listen, self._send):
            self._threads.submit(work)

    @property
    def is_alive(self) -> bool:
        return self._process.returncode is None

    @property
    def is_soon_free(self) -> bool:
        now = time.monotonic()
        ends_soon = self._free_at < now + SOON_FREE_S and now < self._silent_since + LONGEST_SILENCE_S
        return self.is_alive and (not self._unanswered or ends_soon)

    def close(self) -> None:
        """End the process and everything that it started, and remove their files."""
        if self.is_alive:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                if sys.platform == "win32":
                    self._process.kill()
                else:
                    os.killpg(self._process.pid, signal.SIGKILL)
        self._outbox.put(b"")
        self._threads.shutdown()
        with contextlib.suppress(OSError), self._errors, self._process:
            pass
        if self._folder:
            self._folder.cleanup()

    def allow_files(self) -> None:
        """Give it a temporary folder, since a solver that is killed cannot remove its own files."""
        if not self._folder:
            self._folder = tempfile.TemporaryDirectory(prefix="dax-solver-", ignore_cleanup_errors=True)
            self._outbox.put(pickle.dumps(Path(self._folder.name)))

    def ask(self, message: object, seconds: float) -> Waiting[Any]:
        """The next answer, which is due in this time. Raises `SolverFailure` if the process ends instead.

        A `functools.partial` starts a job. Any other message is sent into the job that is under way.
        """
        self._outbox.put(pickle.dumps(message))
        if not self._unanswered:
            self._silent_since = time.monotonic()
        self._unanswered, self._free_at = self._unanswered + 1, time.monotonic() + seconds
        while True:
            try:
                answer = self._inbox.get(timeout=_POLL_S)
            except queue.Empty:
                yield
                continue
            if isinstance(answer, SolverFailure):
                raise answer
            self._unanswered, self._silent_since = self._unanswered - 1, time.monotonic()
            if not self._unanswered:  # Any earlier answer was that of a job that was given up.
                return answer

    def _start(self) -> "subprocess.Popen[bytes]":
        return subprocess.Popen(
            COMMAND,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            **own_process_group(),
        )

    def _send(self) -> None:
        """On a thread, since a pipe takes little until the child has started."""
        assert self._process.stdin
        with contextlib.suppress(OSError):  # A dead child is reported by the listener.
            while message := self._outbox.get():
                self._process.stdin.write(message)
                self._process.stdin.flush()

    def _listen(self) -> None:
        assert self._process.stdout
        with contextlib.suppress(EOFError, pickle.UnpicklingError):
            while True:
                self._inbox.put(pickle.load(self._process.stdout))
        code = self._process.wait()
        self._errors.seek(0)
        last_words = self._errors.read().decode(errors="replace").strip().splitlines()[-1:]
        self._inbox.put(SolverFailure(": ".join([f"exit status {code}", *last_words])))
