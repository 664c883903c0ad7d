"""A Prefect server on 127.0.0.1, as a child program: `python -m flows.server.process PORT [--ui]`.

It prints its port once it answers, and stops when its standard input closes.
"""

import gc
import os
import runpy
import signal
import socket
import sys
import threading
import time
from collections.abc import Callable
from contextlib import redirect_stdout, suppress
from typing import Any

from flows.server import internals
from flows.server.child import stop_request
from flows.server.home import DATABASE_FILE, DATABASE_VARIABLE, server_folder
from flows.server.memory import limit_sqlite_caches, release_garbage, use_one_heap
from flows.server.settings import use_own_environment

_RELEASE_S = 5.0


def main(port: int, with_ui: bool) -> None:
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        sys.exit(f"Port {port} cannot be used ({os.strerror(error.errno or 0)}). Choose another with --port.")
    port = listener.getsockname()[1]
    use_one_heap()
    stop = stop_request()

    gc.disable()  # Starting makes many objects and no garbage.
    use_own_environment()
    _use_own_files()
    _configure(port, with_ui)
    _reload_settings()
    limit_sqlite_caches()
    try:
        app = internals.create_app(with_ui)
    except Exception as error:
        print(f"Warning: Prefect starts in its own, slower way, because of {error!a}.", flush=True)
        listener.close()
        _run_prefects_command(port, with_ui, stop)
    else:
        if not stop.is_set():
            _run_app(app, listener, stop)


def _run_app(app: Callable[..., Any], listener: socket.socket, stop: threading.Event) -> None:
    import uvicorn

    # Without this, each small answer waits 40 ms for the client to acknowledge its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    server = uvicorn.Server(
        uvicorn.Config(app, log_level="error", lifespan="on", timeout_graceful_shutdown=3)
    )

    def supervise() -> None:
        while not server.started:
            time.sleep(0.01)
        gc.freeze()
        gc.enable()
        try:
            print(listener.getsockname()[1], flush=True)
            _release_garbage_until(stop)
            internals.await_recorded_events(server.server_state.tasks)
        finally:
            server.should_exit = True

    threading.Thread(target=supervise, daemon=True).start()
    server.run([listener])


def _run_prefects_command(port: int, with_ui: bool, stop: threading.Event) -> None:
    """Run `prefect server start` in this process."""

    def supervise() -> None:
        try:
            while not stop.wait(0.1) and not _is_listening(port):
                pass
            gc.freeze()
            print(port, file=sys.__stdout__, flush=True)
            _release_garbage_until(stop)
            time.sleep(internals.BLIND_WAIT_S)
        finally:
            signal.raise_signal(signal.SIGTERM)

    gc.enable()
    threading.Thread(target=supervise, daemon=True).start()
    sys.argv = ["prefect", "server", "start", "--host", "127.0.0.1", "--port", str(port)]
    sys.argv.append("--ui" if with_ui else "--no-ui")
    with redirect_stdout(sys.stderr):
        runpy.run_module("prefect", run_name="__main__")


def _release_garbage_until(stop: threading.Event) -> None:
    while not stop.wait(_RELEASE_S):
        release_garbage()


def _is_listening(port: int) -> bool:
    with suppress(OSError), socket.create_connection(("127.0.0.1", port), timeout=1):
        return True
    return False


def _use_own_files() -> None:
    """A server migrates the database that it starts on, so it must not get that of the user's own Prefect.

    The URL has a relative path, because Prefect and SQLAlchemy misread `?` and `%` in a folder's name.
    """
    folder = server_folder()
    os.chdir(folder)
    url = os.environ.get(DATABASE_VARIABLE) or f"sqlite+aiosqlite:///{DATABASE_FILE}"
    os.environ["PREFECT_SERVER_DATABASE_CONNECTION_URL"] = url
    os.environ["PREFECT_SERVER_MEMO_STORE_PATH"] = str(folder / "memo_store.toml")
    # The default is inside site-packages, which may be read-only.
    os.environ["PREFECT_UI_STATIC_DIRECTORY"] = str(folder / "ui")


def _configure(port: int, with_ui: bool) -> None:
    os.environ["PREFECT_API_URL"] = f"http://127.0.0.1:{port}/api"
    if with_ui:
        os.environ["PREFECT_SERVER_UI_API_URL"] = "/api"
        os.environ["PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT"] = "false"
    else:
        # A server that lives for one run starts sooner without automations, an event feed and blocks.
        os.environ["PREFECT_SERVER_SERVICES_TRIGGERS_ENABLED"] = "false"
        os.environ["PREFECT_SERVER_SERVICES_EVENT_PERSISTER_ENABLED"] = "false"
        os.environ["PREFECT_API_BLOCKS_REGISTER_ON_START"] = "false"
        # Prefect would otherwise note that the blocks are registered, and a later server would skip them.
        os.environ["PREFECT_MEMOIZE_BLOCK_AUTO_REGISTRATION"] = "false"


def _reload_settings() -> None:
    """Prefect took the user's settings when it was imported to read them."""
    from prefect.context import refresh_global_settings_context

    refresh_global_settings_context()


if __name__ == "__main__":
    main(int(sys.argv[1]), "--ui" in sys.argv)
    sys.stderr.flush()
    os._exit(0)  # Everything is saved, and a normal exit would add a second to each run.
