"""A Dask scheduler and worker processes on 127.0.0.1, started with the commands that a user would give."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Self

from distributed import Client

_ON_THIS_MACHINE = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
_START_S = 120


class Cluster:
    """Each process works in an empty folder of its own under `folder`, and writes its log there."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.processes: list[subprocess.Popen[bytes]] = []

    def __enter__(self) -> Self:
        note = self.folder / "scheduler.json"
        try:
            scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", str(note))
            self._await(scheduler, lambda: note.exists() and note.read_text().strip().endswith("}"))
            self.address: str = json.loads(note.read_text())["address"]
            self.client = Client(self.address, set_as_default=False)
        except BaseException:
            self._stop()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.client.close()
        self._stop()

    def add_worker(self, **environment: str) -> subprocess.Popen[bytes]:
        """One thread, and no nanny to bring it back when it is killed."""
        worker = self._start("worker", self.address, "--nthreads", "1", "--no-nanny", **environment)
        self._await(worker, lambda: worker.pid in self.client.run(os.getpid).values())
        return worker

    def _start(self, *words: str, **environment: str) -> subprocess.Popen[bytes]:
        home = self.folder / f"{words[0]}-{len(self.processes)}"
        home.mkdir(parents=True)
        own = {
            "PREFECT_HOME": str(home / "prefect"),
            "DASK_TEMPORARY_DIRECTORY": str(home),
            "DO_NOT_TRACK": "1",
        }
        inherited = {key: value for key, value in os.environ.items() if not key.startswith("PREFECT_")}
        with (home / "log").open("wb") as log:
            command = [sys.executable, "-m", "dask", *words, *_ON_THIS_MACHINE]
            process = subprocess.Popen(
                command, cwd=home, env=inherited | own | environment, stdout=log, stderr=log
            )
        self.processes.append(process)
        return process

    def _await(self, process: subprocess.Popen[bytes], is_ready: Callable[[], bool]) -> None:
        deadline = time.monotonic() + _START_S
        while not is_ready():
            if process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"A Dask process did not start. See the logs in {self.folder}.")
            time.sleep(0.1)

    def _stop(self) -> None:
        for process in self.processes:
            process.kill()
            process.wait()
