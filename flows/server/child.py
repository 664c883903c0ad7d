"""Child processes that end when their standard input closes, which happens even if the parent is killed."""

import os
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

_STOP_WAIT_S = 15


def start_child(module: str, *arguments: str, **options: Any) -> subprocess.Popen[bytes]:
    """Run a module in a process group of its own, so that Ctrl-C reaches only the parent."""
    if sys.platform == "win32":
        options["creationflags"] = subprocess.CREATE_NEW_PROCESS_GROUP
    else:
        options["start_new_session"] = True
    # -P keeps a flows/ folder in the working directory from hiding ours.
    command = [sys.executable, "-P", "-m", module, *arguments]
    return subprocess.Popen(command, stdin=subprocess.PIPE, **options)


def stop_child(process: subprocess.Popen[bytes]) -> None:
    """It does no harm to call this twice."""
    if process.stdin is None or process.stdin.closed:
        return
    with suppress(BrokenPipeError), process:
        try:
            process.communicate(timeout=_STOP_WAIT_S)
        except subprocess.TimeoutExpired:
            process.kill()


def stop_request() -> threading.Event:
    """In the child: an event that is set once the parent wants it to stop, or has died.

    The pipe ceases to be standard input. On Windows, loading a library such as NumPy, or starting a process,
    hangs for as long as a thread waits on that.
    """
    requested, pipe = threading.Event(), os.dup(0)
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), 0)

    def await_end_of_input() -> None:
        while os.read(pipe, 1):
            pass
        requested.set()

    threading.Thread(target=await_end_of_input, daemon=True).start()
    return requested
