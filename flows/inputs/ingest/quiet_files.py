"""Reading a plant folder only while nothing is writing to it."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from dax_model.problem.errors import DaxError
from flows.inputs.ingest.folder import input_files

QUIET_S = 2.0
"""A file counts as complete when it has not changed for this long."""

_FRESH_S = 60.0
"""A file that is this new, and that a program on this machine has open for writing, is not complete."""


class StillBeingWritten(DaxError):
    def __init__(self, name: str) -> None:
        super().__init__(name)

    def __str__(self) -> str:
        return f"{self.args[0]} is still being written."


@contextmanager
def while_quiet(folder: Path) -> Iterator[None]:
    """Wait until the files have stood still. Raises `StillBeingWritten` if one changes before the end."""
    before = _marks(folder)
    ages = {path: abs(time.time() - changed) for path, (changed, _) in before.items()}
    time.sleep(max(QUIET_S - min(ages.values(), default=QUIET_S), 0))
    if writing := _open_for_writing({path for path, age in ages.items() if age < _FRESH_S}):
        raise StillBeingWritten(writing.name)
    try:
        yield
    finally:
        if changed := before.items() ^ _marks(folder).items():
            raise StillBeingWritten(min(changed)[0].name)


def _marks(folder: Path) -> dict[Path, tuple[float, int]]:
    marks = {}
    for path in input_files(folder):
        with suppress(FileNotFoundError):
            status = path.stat()
            marks[path.resolve()] = status.st_mtime, status.st_size
    return marks


def _open_for_writing(paths: set[Path]) -> Path | None:
    """Only Linux tells how a file is open. A spreadsheet holds its file to read and write, and passes."""
    for process in psutil.process_iter() if paths and psutil.LINUX else ():
        with suppress(psutil.Error, OSError):
            for file in process.open_files():
                if Path(file.path) in paths and file.mode in ("w", "a"):
                    return Path(file.path)
    return None
