"""Telling when the inputs in a plant folder have changed, and have then stood still."""

import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from dax_model.problem.errors import DaxError
from flows.inputs.ingest.config import read_config
from flows.inputs.ingest.folder import input_files, read_tables
from flows.inputs.ingest.quiet_files import QUIET_S
from flows.inputs.ingest.raw import Files
from flows.warehouse import open_published

Stamps = dict[str, tuple[int, int, int]]


class InputChanges:
    """Call `are_due` some times a second. It lists the folder, and reads files only after one was written.

    Listing also works on a network share, where the system sends no notice of a change.
    """

    def __init__(self, folder: Path, db: Path) -> None:
        self._folder = folder
        self._listing: Stamps = {}
        self._inputs, self._changed_at = self._input_stamps(), time.monotonic() - QUIET_S
        self._content: object = self._read_content()
        self._planned = self._content if _has_run_since(db, self._inputs) else None

    def are_due(self) -> bool:
        if (listing := _stamps(self._entries())) != self._listing:
            self._listing = listing
            if (inputs := self._input_stamps()) != self._inputs:
                self._inputs, self._changed_at, self._content = inputs, time.monotonic(), None
        quiet_s = time.monotonic() - self._changed_at
        if self._content is None and quiet_s >= QUIET_S / 2:  # Reading takes none of the run's time.
            self._content = self._read_content()
        return quiet_s >= QUIET_S and self._content != self._planned

    def mark_planned(self) -> None:
        """Call this after a run. If a file was saved meanwhile, what the run has read is not known."""
        self._planned = self._content if self._input_stamps() == self._inputs else None

    def _entries(self) -> list[Path]:
        with suppress(OSError):
            return list(self._folder.iterdir())
        return []

    def _input_stamps(self) -> Stamps:
        settings = [path for path in self._entries() if path.name.lower() in ("dax.toml", "dax.toml.txt")]
        with suppress(OSError, DaxError):
            return _stamps([*settings, *input_files(self._folder)])
        return {}

    def _read_content(self) -> object:
        """What a run would read. An exported plan, or a file that is saved unchanged, makes no difference."""
        try:
            config, files = read_config(self._folder), Files()
            tables = [(table.file, table.digest) for table, _ in read_tables(self._folder, config, files)]
        except (OSError, DaxError) as error:
            return str(error)
        return config, tables, files.unreadable


def _stamps(paths: Iterable[Path]) -> Stamps:
    stamps = {}
    for path in paths:
        with suppress(OSError):
            status = path.stat()
            stamps[path.name] = status.st_mtime_ns, status.st_ctime_ns, status.st_size
    return stamps


def _has_run_since(db: Path, inputs: Stamps) -> bool:
    """Whether a run that began after the last save has stored its inputs and come to its end."""
    query = (
        "SELECT epoch_ns(max(started_at)) FROM runs WHERE stored_inputs AND status IN ('completed', 'failed')"
    )
    with suppress(OSError, DaxError), open_published(db) as connection:
        [(started,)] = connection.execute(query).fetchall()
        return all(saved < (started or 0) for saved, _, _ in inputs.values())
    return False
