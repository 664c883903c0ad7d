"""The child process: runs each job that its parent sends, and sends back the answers."""

import ctypes
import gc
import os
import pickle
import queue
import signal
import sys
import tempfile
import threading
from functools import partial
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from typing import Any, BinaryIO


def main() -> None:
    gc.disable()
    _enter_the_package()
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # Solvers print.
    jobs = os.fdopen(os.dup(sys.stdin.fileno()), "rb")
    # On Windows, importing NumPy hangs while a thread waits on standard input.
    os.dup2(os.open(os.devnull, os.O_RDONLY), sys.stdin.fileno())
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(jobs, inbox), daemon=True).start()
    if sys.platform == "linux":
        # GLPK lets no other thread run, so the kernel must see to it that we end with the parent.
        pr_set_pdeathsig = 1
        ctypes.CDLL(None).prctl(pr_set_pdeathsig, signal.SIGKILL)
    try:
        import dax_model.mip.solvers.backends  # noqa: F401  # It is ready before the first job comes.

        while True:
            message = inbox.get()
            if isinstance(message, Path):
                tempfile.tempdir = os.environ["TMPDIR"] = str(message)
                continue
            if isinstance(message, partial):
                job, message = message(), None
                gc.collect(0)  # The collector is off during a job, and now has only the last one to look at.
            pickle.dump(job.send(message), answers)
            answers.flush()
    except Exception as error:
        print(f"{type(error).__name__}: {error}", file=sys.stderr, flush=True)
        os._exit(1)


def _enter_the_package() -> None:
    """Make the modules of this very `dax_model` importable, without running its `__init__`.

    That would import the whole library, which takes three times as long as all that a window needs.
    """
    spec = spec_from_file_location("dax_model", Path(__file__).parents[2] / "__init__.py")
    assert spec
    sys.modules["dax_model"] = module_from_spec(spec)


def _listen(jobs: BinaryIO, inbox: "queue.SimpleQueue[Any]") -> None:
    """When the pipe from the parent closes, this process ends with everything that it started."""
    try:
        while True:
            inbox.put(pickle.load(jobs))
    finally:
        if hasattr(os, "killpg"):
            os.killpg(os.getpid(), signal.SIGKILL)
        os._exit(1)


if __name__ == "__main__":
    main()
