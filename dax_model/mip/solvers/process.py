"""The parent's handle on a solver's process. Solvers overrun their time limits, and some crash."""

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from dax_model.instance import Instance
from dax_model.mip.solvers.choice import BUILT_IN
from dax_model.mip.solvers.messages import Done, Ended, Job, Report

# -P keeps the working folder off the path, and the last entry finds a checkout that is not installed.
_START = (
    "import gc, sys; gc.disable(); sys.path.append(sys.argv[1]); "
    "from dax_model.mip.solvers.worker import main; main()"
)
COMMAND = [sys.executable, "-P", "-c", _START, str(Path(__file__).parents[3])]
SHORT_LIMIT_S = 3
_LONGEST_WAIT_S = 0.2

_spare: ContextVar["list[SolverProcess] | None"] = ContextVar("spare solver process", default=None)


def own_process_group() -> dict[str, Any]:
    """The arguments of `Popen` that keep Ctrl-C from reaching the child."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}


@contextlib.contextmanager
def sharing_a_solver_process() -> Iterator[None]:
    """Within this, one process serves solve after solve, since starting one takes half a second."""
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


def start_solver_early(time_limit_s: float) -> None:
    """Start the shared process before the clock does, if that would take much of a short time limit."""
    if time_limit_s <= SHORT_LIMIT_S:
        with solver_process():
            pass


@contextlib.contextmanager
def solver_process() -> Iterator["SolverProcess"]:
    """A process to give jobs to. Afterwards it is gone, unless it is shared and soon free."""
    spare = _spare.get()
    process = spare.pop() if spare else SolverProcess()
    if not process.is_alive:
        process.close()
        process = SolverProcess()
    try:
        yield process
    finally:
        if spare is not None and process.give_up_job():
            spare.append(process)
        else:
            process.close()


class SolverProcess:
    """It takes one `job` at a time, and says `Done` after each."""

    def __init__(self) -> None:
        self.job: Job | None = None
        self._instance: Instance | None = None
        self._jobs_given_up = 0
        self._inbox: queue.SimpleQueue[Report] = queue.SimpleQueue()
        self._outbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        self._folder: tempfile.TemporaryDirectory[str] | None = None
        self._process = subprocess.Popen(
            COMMAND,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            **own_process_group(),
        )
        self._threads = [threading.Thread(target=work, daemon=True) for work in (self._listen, self._send)]
        for thread in self._threads:
            thread.start()

    @property
    def is_alive(self) -> bool:
        return self._process.returncode is None

    def close(self) -> None:
        """End the process and everything that it started, and remove their files."""
        if self.is_alive:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                if sys.platform == "win32":
                    self._process.kill()
                else:
                    os.killpg(self._process.pid, signal.SIGKILL)
        self._outbox.put(b"")
        for thread in self._threads:
            thread.join()
        with contextlib.suppress(OSError), self._errors, self._process:
            pass
        if self._folder:
            self._folder.cleanup()

    def start(self, job: Job) -> None:
        """The instance is sent only if the last job had another."""
        if job.solver not in BUILT_IN and not self._folder:
            # Such a solver works with files, and cannot remove them when it is killed.
            self._folder = tempfile.TemporaryDirectory(prefix="dax-solver-", ignore_cleanup_errors=True)
            self._outbox.put(pickle.dumps(Path(self._folder.name)))
        if job.instance is not self._instance:
            self._outbox.put(pickle.dumps(job.instance))
        self.job, self._instance = job, job.instance
        self._outbox.put(pickle.dumps(job[1:]))

    def answer(self, objective: float) -> None:
        self._outbox.put(pickle.dumps(objective))

    def give_up_job(self) -> bool:
        """Hear no more of the job. Tells whether the process will soon be free: only an exchange is short."""
        job, self.job = self.job, None
        self._jobs_given_up += job is not None
        return self.is_alive and (job is None or job.exchange is not None)

    def receive(self, wait_s: float = 0.0) -> Report | None:
        """The next report, if one comes in time. It waits in short turns, or Windows would miss Ctrl-C."""
        until = time.monotonic() + wait_s
        while True:
            left_s = max(until - time.monotonic(), 0.0)
            try:
                report = self._inbox.get(timeout=min(left_s, _LONGEST_WAIT_S))
            except queue.Empty:
                if left_s <= _LONGEST_WAIT_S:
                    return None
                continue
            if self._jobs_given_up and not isinstance(report, Ended):
                self._jobs_given_up -= isinstance(report, Done)
                continue
            if isinstance(report, Done | Ended):
                self.job = None
            return report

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
        self._inbox.put(Ended(": ".join([f"exit status {code}", *last_words])))
