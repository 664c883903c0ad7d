"""Starting and stopping a Prefect server of DAX's own."""

import logging
import subprocess
from tempfile import TemporaryFile
from typing import Self

from dax_model.problem.errors import DaxError
from flows.server.child import start_child, stop_child
from flows.server.home import DATABASE_VARIABLE, has_no_database_yet, prefect_home, server_folder

log = logging.getLogger("dax.prefect")


class LocalServer:
    """A server in a child process. It starts in the background; `wait_for_url` waits until it answers."""

    def __init__(self, *, port: int = 0, with_ui: bool = False) -> None:
        self._port, self._with_ui = port, with_ui
        self._is_first = has_no_database_yet()
        self._start()

    def wait_for_url(self) -> str:
        for line in map(bytes.decode, self._process.stdout or ()):
            if line.startswith("Warning: "):
                log.warning(line.removeprefix("Warning: ").strip())
            elif line.strip().isdigit():
                self._answers, self._port = True, int(line)
                self._mention_earlier_history()
                return f"http://127.0.0.1:{self._port}/api"
        raise DaxError(f"The Prefect server did not start. {self._details()}")

    def restart_if_dead(self) -> bool:
        """Gives whether it had to."""
        if is_dead := self._process.poll() is not None:
            log.warning(f"The Prefect server has stopped, and is started again. {self._details()}")
            self.stop()
            self._start()
            self.wait_for_url()
        return is_dead

    def stop(self) -> None:
        with self._errors:
            if not self._answers:
                self._process.terminate()
            stop_child(self._process)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def _start(self) -> None:
        self._errors = TemporaryFile()  # noqa: SIM115
        arguments = [str(self._port), "--ui"] if self._with_ui else [str(self._port)]
        self._process = start_child(
            "flows.server.process", *arguments, stdout=subprocess.PIPE, stderr=self._errors
        )
        self._answers = False

    def _details(self) -> str:
        self._errors.seek(0)
        last_lines = self._errors.read().decode(errors="replace").strip().splitlines()[-3:]
        return "\n".join([f"Its files are in {server_folder()}.", *last_lines])

    def _mention_earlier_history(self) -> None:
        if self._is_first and (earlier := prefect_home() / "prefect.db").exists():
            log.info(
                f"DAX keeps its Prefect history and automations in {server_folder()}, and leaves {earlier} "
                f"alone. To go on using that one, set {DATABASE_VARIABLE} (see docs/operations.md)."
            )
        self._is_first = False
