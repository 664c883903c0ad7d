"""The life of `dax serve`: start or find a server, run the deployments, and stop with all children."""

import asyncio
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, chdir, contextmanager
from contextvars import copy_context
from typing import cast
from uuid import UUID

from prefect.runner import Runner
from prefect.settings import get_current_settings

from dax_model.problem.errors import DaxError
from flows.server.api import configured_url, reporting_to, trouble_reaching
from flows.server.deployments import Served, cancel_missed_ticks
from flows.server.local import LocalServer, announced, prefect_home

_POLL_S = 3


def serve(plants: Sequence[Served], port: int, on_ready: Callable[[str], None]) -> None:
    """Run until SIGINT or SIGTERM. `on_ready` is given the address of the UI."""
    with ExitStack() as stack:
        stop = stack.enter_context(_stop_signal())
        own_server = None
        if url := configured_url():
            if trouble := trouble_reaching(url):
                raise DaxError(
                    f"PREFECT_API_URL names {url}, which does not answer ({trouble}). "
                    "Start that server, or unset it."
                )
            ui = get_current_settings().ui_url or url.removesuffix("/api")
        else:
            own_server = stack.enter_context(LocalServer(port=port, with_ui=True))
            url = own_server.wait_for_url()
            ui = url.removesuffix("/api")
        stack.enter_context(reporting_to(url))
        stack.enter_context(announced(url))
        stack.enter_context(_in_an_empty_folder())

        # A runner for each plant, each with room for one run. Unlike a concurrency limit in the server,
        # this leaves no slot taken after a kill.
        runners = [Runner(name=plant.name, limit=1, query_seconds=_POLL_S) for plant in plants]
        for runner, plant in zip(runners, plants, strict=True):
            cancel_missed_ticks(cast(UUID, runner.add_deployment(plant.deployment())))
        on_ready(ui)

        def goes_on() -> bool:
            return not stop.is_set() and (own_server is None or own_server.is_running)

        # In the main thread, each runner would take the signals for itself alone.
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(copy_context().run, asyncio.run, _run(runners, goes_on))
            failure = running.exception()
        if own_server and not own_server.is_running:
            raise own_server.failure("has stopped")
        if failure:
            raise DaxError(f"Serving has stopped: {failure}") from failure


async def _run(runners: Sequence[Runner], goes_on: Callable[[], bool]) -> None:
    polling = [asyncio.create_task(runner.start()) for runner in runners]
    while not any(task.done() for task in polling) and (
        goes_on() or not all(each.started for each in runners)
    ):
        await asyncio.sleep(0.1)
    await asyncio.gather(*(runner.astop() for runner in runners if runner.started))
    await asyncio.gather(*polling)


@contextmanager
def _in_an_empty_folder() -> Iterator[None]:
    """Prefect looks for a flow's module in the working directory first, where a flows/ would hide ours."""
    folder = prefect_home() / "dax-workdir"
    folder.mkdir(exist_ok=True)
    os.environ["PREFECT_HOME"] = str(folder.parent)
    with chdir(folder):
        yield


@contextmanager
def _stop_signal() -> Iterator[threading.Event]:
    stop = threading.Event()
    earlier = {each: signal.signal(each, lambda *_: stop.set()) for each in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield stop
    finally:
        for each, handler in earlier.items():
            signal.signal(each, handler)
