"""Starting and stopping a Prefect server of our own, and leaving word of it for other commands."""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryFile
from typing import Self

import psutil

from dax_model.problem.errors import DaxError

_STOP_WAIT_S = 15


def prefect_home() -> Path:
    """Prefect's folder, found without the second that importing Prefect takes."""
    return Path(os.environ.get("PREFECT_HOME") or "~/.prefect").expanduser().absolute()


class LocalServer:
    """A server in a child process. It starts in the background; `wait_for_url` waits until it answers."""

    def __init__(self, *, port: int = 0, with_ui: bool = False) -> None:
        self._errors = TemporaryFile()  # noqa: SIM115
        # -P keeps a flows/ folder in the working directory from hiding ours.
        command = [sys.executable, "-P", "-m", "flows.server.process", str(port)]
        self._process = subprocess.Popen(
            [*command, "--ui"] if with_ui else command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            # The default is inside site-packages, which may be read-only.
            env={"PREFECT_UI_STATIC_DIRECTORY": str(prefect_home() / "ui"), **os.environ},
            start_new_session=True,  # After Ctrl-C it must stay long enough to record how the run ended.
        )
        self._answers = False

    def wait_for_url(self) -> str:
        for line in self._process.stdout or ():
            if line.strip().isdigit():
                self._answers = True
                return f"http://127.0.0.1:{int(line)}/api"
        raise self.failure("did not start")

    @property
    def is_running(self) -> bool:
        return self._process.poll() is None

    def failure(self, what: str) -> DaxError:
        self._errors.seek(0)
        last_words = self._errors.read().decode(errors="replace").strip().splitlines()[-3:]
        return DaxError(
            "\n".join([f"The Prefect server {what}. Its files are in {prefect_home()}.", *last_words])
        )

    def stop(self) -> None:
        with self._process, self._errors:
            if not self._answers:
                self._process.terminate()
            try:
                self._process.communicate(timeout=_STOP_WAIT_S)
            except subprocess.TimeoutExpired:
                self._process.kill()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()


@contextmanager
def announced(url: str) -> Iterator[None]:
    """Let other commands find the server at `url` for as long as this process lives."""
    note = json.dumps({"url": url, "pid": os.getpid(), "since": psutil.Process().create_time()})
    _note().parent.mkdir(parents=True, exist_ok=True)
    _note().write_text(note)
    try:
        yield
    finally:
        with suppress(OSError):
            if _note().read_text() == note:
                _note().unlink()


def announced_url() -> str | None:
    """The address of the server of a `dax serve` that is still alive."""
    with suppress(OSError, ValueError, KeyError, TypeError, psutil.Error):
        note = json.loads(_note().read_text())
        if abs(psutil.Process(note["pid"]).create_time() - note["since"]) < 5:
            return str(note["url"])
    return None


def _note() -> Path:
    return prefect_home() / "dax-server.json"
