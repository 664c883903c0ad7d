"""A Prefect server on 127.0.0.1, as a program: `python -m flows.server.process PORT [--ui]`.

It prints its port once it answers. It stops when its standard input closes, which happens even when the
process that started it is killed.
"""

import gc
import os
import socket
import sys
import threading
import time
from collections.abc import Sized


def main(port: int, with_ui: bool) -> None:
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        sys.exit(f"Port {port} cannot be used ({os.strerror(error.errno or 0)}). Choose another with --port.")
    # Without this, each small answer waits 40 ms for the client to acknowledge its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    port = listener.getsockname()[1]
    abandoned = threading.Event()
    threading.Thread(target=_await_end_of_input, args=(abandoned,), daemon=True).start()
    _configure(port, with_ui)

    gc.disable()  # Starting makes many objects and no garbage.
    import uvicorn
    from prefect.server.api.server import create_app

    from flows.server.database import create_if_missing

    use_bundled_catalogues()
    create_if_missing()
    if abandoned.is_set():
        return
    app = create_app(ephemeral=not with_ui)
    server = uvicorn.Server(
        uvicorn.Config(app, log_level="error", lifespan="on", timeout_graceful_shutdown=3)
    )

    def supervise() -> None:
        while not server.started:
            time.sleep(0.01)
        gc.freeze()
        gc.enable()
        try:
            print(port, flush=True)
            abandoned.wait()
            _await_recorded_events(server.server_state.tasks)
        finally:
            server.should_exit = True

    threading.Thread(target=supervise, daemon=True).start()
    server.run([listener])


def use_bundled_catalogues() -> None:
    """Prefect downloads its list of worker types for the UI, and uses its own copy only if that fails."""
    from prefect.server.api.collections import KNOWN_VIEWS

    KNOWN_VIEWS.update(dict.fromkeys(KNOWN_VIEWS, ""))


def _configure(port: int, with_ui: bool) -> None:
    os.environ["PREFECT_API_URL"] = f"http://127.0.0.1:{port}/api"
    if with_ui:
        os.environ.setdefault("PREFECT_SERVER_UI_API_URL", "/api")
        os.environ.setdefault("PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT", "false")
    else:
        # A server that lives for one run starts sooner without automations, an event feed and blocks.
        os.environ["PREFECT_SERVER_SERVICES_TRIGGERS_ENABLED"] = "false"
        os.environ["PREFECT_SERVER_SERVICES_EVENT_PERSISTER_ENABLED"] = "false"
        os.environ["PREFECT_API_BLOCKS_REGISTER_ON_START"] = "false"
        # Prefect would otherwise note that the blocks are registered, and a later server would skip them.
        os.environ["PREFECT_MEMOIZE_BLOCK_AUTO_REGISTRATION"] = "false"


def _await_recorded_events(requests: Sized) -> None:
    """Task states come as events, and Prefect drops those that are still queued when it stops."""
    from prefect.server.utilities.messaging.memory import Topic

    deadline, quiet_checks = time.monotonic() + 5, 0
    while quiet_checks < 3 and time.monotonic() < deadline:
        queued = any(each._queue.qsize() for each in Topic.by_name("events")._subscriptions)
        quiet_checks = 0 if queued or len(requests) else quiet_checks + 1
        time.sleep(0.04)


def _await_end_of_input(ended: threading.Event) -> None:
    while os.read(sys.stdin.fileno(), 1):
        pass
    ended.set()


if __name__ == "__main__":
    main(int(sys.argv[1]), "--ui" in sys.argv)
    sys.stderr.flush()
    os._exit(0)  # Everything is saved, and taking the interpreter apart would add a second to each run.
