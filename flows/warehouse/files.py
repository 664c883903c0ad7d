"""Putting a finished file in the place of another."""

import time
from pathlib import Path

RETRY_S = 10.0


def replace_file(source: Path, target: Path) -> None:
    """Rename `source` to `target`, trying for some seconds.

    Windows refuses while another program, such as a virus scanner, has either file open.
    """
    deadline = time.monotonic() + RETRY_S
    while True:
        try:
            source.replace(target)
            return
        except PermissionError:
            if time.monotonic() > deadline:
                raise
            time.sleep(0.1)
