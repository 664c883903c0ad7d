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
from pathlib import Path
from typing import Any, Self

from dax_model.mip.solvers.messages import Ended, Job, Report

# -P keeps the working folder off the path, and the last entry finds a checkout that is not installed.
_START = "import sys; sys.path.append(sys.argv[1]); from dax_model.mip.solvers.worker import main; main()"
COMMAND = [sys.executable, "-P", "-c", _START, str(Path(__file__).parents[3])]
_LONGEST_WAIT_S = 0.2


def own_process_group() -> dict[str, Any]:
    """The arguments of `Popen` that keep Ctrl-C from reaching the child."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}


class SolverProcess:
    """A context manager. On leaving it, the process and everything that it started are gone."""

    def __init__(self, job: Job) -> None:
        self._job = pickle.dumps(job)
        self._messages: queue.SimpleQueue[Report] = queue.SimpleQueue()

    def __enter__(self) -> Self:
        self._errors = tempfile.TemporaryFile()
        self._process = subprocess.Popen(
            COMMAND,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            **own_process_group(),
        )
        self._listener = threading.Thread(target=self._converse, daemon=True)
        self._listener.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._process.returncode is None:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                if sys.platform == "win32":
                    self._process.kill()
                else:
                    os.killpg(self._process.pid, signal.SIGKILL)
        self._listener.join()
        with contextlib.suppress(OSError), self._errors, self._process:
            pass

    def receive(self, wait_s: float = 0.0) -> Report | None:
        """The next report, if one comes in time. It waits in short turns, or Windows would miss Ctrl-C."""
        until = time.monotonic() + wait_s
        while True:
            left_s = max(until - time.monotonic(), 0.0)
            with contextlib.suppress(queue.Empty):
                return self._messages.get(timeout=min(left_s, _LONGEST_WAIT_S))
            if left_s <= _LONGEST_WAIT_S:
                return None

    def answer(self, objective: float) -> None:
        self._send(pickle.dumps(objective))

    def _send(self, message: bytes) -> None:
        assert self._process.stdin
        with contextlib.suppress(OSError):  # A dead child is reported by the listener.
            self._process.stdin.write(message)
            self._process.stdin.flush()

    def _converse(self) -> None:
        assert self._process.stdout
        self._send(self._job)
        with contextlib.suppress(EOFError, pickle.UnpicklingError):
            while True:
                self._messages.put(pickle.load(self._process.stdout))
        code = self._process.wait()
        self._errors.seek(0)
        last_words = self._errors.read().decode(errors="replace").strip().splitlines()[-1:]
        self._messages.put(Ended(": ".join([f"exit status {code}", *last_words]) if code else None))
