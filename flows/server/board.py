"""The board's web server, in a thread of `dax serve`."""

import logging
import socket
import threading
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress

import uvicorn

from dax_model.problem.errors import DaxError, InputError
from flows.board.plant import Plant
from flows.board.preview import Previewer
from flows.board.web import Hosting, create_app
from flows.inputs.desk import Action, Entry
from flows.outputs.page.pages import compile_templates

log = logging.getLogger("dax.board")


@contextmanager
def serving_board(plants: Sequence[Plant], hosting: Hosting, previewer: Previewer) -> Iterator[str]:
    """Gives the board's address. It takes entries at once, whether or not anything plans yet."""
    _require_users(plants, hosting)
    with closing(_listening(hosting)) as listener:
        config = uvicorn.Config(
            create_app(plants, hosting, previewer),
            log_config=None,
            access_log=False,  # A driver's link is a secret.
            server_header=False,
            lifespan="off",
            ws="none",
            proxy_headers=hosting.needs_login,
            timeout_graceful_shutdown=3,
        )
        server = uvicorn.Server(config)
        thread = threading.Thread(target=server.run, args=([listener],), name="Board", daemon=True)
        host = {"0.0.0.0": socket.gethostname(), "::": socket.gethostname()}.get(hosting.host, hosting.host)
        address = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
        thread.start()
        threading.Thread(target=_rehearse, args=(plants[0],), daemon=True).start()
        try:
            yield hosting.url or address
        finally:
            server.should_exit = True
            thread.join(5)


def _rehearse(plant: Plant) -> None:
    """The templates and Pandera load their code when it is first used. Nothing is stored."""
    compile_templates("flows.board")
    with suppress(DaxError):
        plant.check(Action([Entry("lines", {"line_id": "L"})]), "")


def _require_users(plants: Sequence[Plant], hosting: Hosting) -> None:
    for plant in plants if hosting.needs_login else ():
        if not plant.access.users():
            raise InputError(
                f"On a network the board needs a login, and {plant.name} has no user. "
                f"Make one with `dax user add {plant.location.folder} NAME`."
            )
    if hosting.needs_login and not (hosting.url or "").startswith("https:"):
        log.warning("Without TLS, passwords cross the network as they are. See --board-url.")


def _listening(hosting: Hosting) -> socket.socket:
    family = socket.AF_INET6 if ":" in hosting.host else socket.AF_INET
    try:
        listener = socket.create_server((hosting.host, hosting.port), family=family, backlog=512)
    except OSError as error:
        raise DaxError(
            f"The board cannot listen on {hosting.host}, port {hosting.port}: {error.strerror or error}. "
            "Give another port after --board."
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
