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
from pathlib import Path
from typing import Self

from dax_model.mip.solvers.messages import BestSoFar, Ended, Job, Report

# -P keeps the working folder off the path, and the last entry finds a checkout that is not installed.
_START = "import sys; sys.path.append(sys.argv[1]); from dax_model.mip.solvers.worker import main; main()"
COMMAND = [sys.executable, "-P", "-c", _START, str(Path(__file__).parents[3])]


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
            start_new_session=True,
        )
        self._listener = threading.Thread(target=self._converse, daemon=True)
        self._listener.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._process.returncode is None:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL) if hasattr(
                    os, "killpg"
                ) else self._process.kill()
        self._listener.join()
        with contextlib.suppress(OSError), self._errors, self._process:
            pass

    def receive(self, wait_s: float = 0.0) -> Report | None:
        try:
            return self._messages.get(timeout=max(wait_s, 0.0))
        except queue.Empty:
            return None

    def answer(self, incumbent: BestSoFar) -> None:
        self._send(pickle.dumps(incumbent))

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
