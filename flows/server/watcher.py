"""The child process that watches one plant, as `dax serve` sees it."""

import json
import logging
import subprocess
import threading
from contextlib import suppress
from pathlib import Path

from flows.server.child import start_child, stop_child
from flows.server.deployments import Served

log = logging.getLogger("dax.watch")


class Watcher:
    """It loads its libraries at once, and begins to watch when it is told the server's address."""

    def __init__(self, plant: Served, working_folder: Path) -> None:
        self._plant, self._working_folder = plant, working_folder
        self._start()

    def report_to(self, url: str) -> None:
        assert self._process.stdin
        with suppress(OSError):  # It has died, and `restart_if_dead` will say so.
            self._process.stdin.write(f"{url}\n".encode())
            self._process.stdin.flush()

    def is_ready(self, wait_s: float) -> bool:
        self._loading.join(wait_s)
        return not self._loading.is_alive()

    def restart_if_dead(self, url: str) -> None:
        if self._process.poll() is not None:
            log.warning(f"The watcher of {self._plant.name} has stopped, and is started again.")
            self.close()
            self._start()
            self.report_to(url)

    def close(self) -> None:
        if not self.is_ready(0):
            self._process.kill()
            self._loading.join()
        stop_child(self._process)

    def _start(self) -> None:
        job = self._plant.job
        task = {
            "name": self._plant.name,
            "folder": str(job.folder),
            "db": str(job.database),
            "strict": job.strict,
            "settings": dict(job.overrides),
            "rules": job.rules_file and str(job.rules_file),
        }
        self._process = start_child(
            "flows.server.watching", json.dumps(task), stdout=subprocess.PIPE, cwd=self._working_folder
        )
        assert self._process.stdout
        self._loading = threading.Thread(target=self._process.stdout.readline, daemon=True)
        self._loading.start()
