"""Where DAX's servers keep their files, and how other commands find a running `dax serve`."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

DATABASE_VARIABLE = "DAX_PREFECT_DATABASE_URL"
DATABASE_FILE = "server.db"


def prefect_home() -> Path:
    """Prefect's folder, found without the second that importing Prefect takes."""
    return Path(os.environ.get("PREFECT_HOME") or "~/.prefect").expanduser().absolute()


def server_folder() -> Path:
    return prefect_home() / "dax"


def empty_folder() -> Path:
    """A folder in which Prefect finds no settings, and no package that would hide one of ours."""
    server_folder().mkdir(parents=True, exist_ok=True, mode=0o700)
    (folder := server_folder() / "empty").mkdir(exist_ok=True)
    return folder


def has_no_database_yet() -> bool:
    return not os.environ.get(DATABASE_VARIABLE) and not (server_folder() / DATABASE_FILE).exists()


@contextmanager
def announced(url: str, is_own: bool) -> Iterator[None]:
    """Let other commands find the server at `url` for as long as this process lives."""
    since = psutil.Process().create_time()
    note = json.dumps({"url": url, "is_own": is_own, "pid": os.getpid(), "since": since})
    path = _announcement()
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(note, encoding="utf-8")
    try:
        yield
    finally:
        with suppress(OSError):
            if path.read_text(encoding="utf-8") == note:
                path.unlink()


def announced_url(only_own: bool = False) -> str | None:
    """The server of a `dax serve` that is still alive. With `only_own`, only one that it has started."""
    with suppress(OSError, ValueError, KeyError, TypeError, psutil.Error):
        note = json.loads(_announcement().read_text(encoding="utf-8"))
        is_alive = abs(psutil.Process(note["pid"]).create_time() - note["since"]) < 5
        if is_alive and (not only_own or note["is_own"]):
            return str(note["url"])
    return None


def _announcement() -> Path:
    return prefect_home() / "dax-server.json"
