"""The life of `dax serve`: start or find a server, keep the plants served, and stop with all children."""

import logging
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, chdir, closing, contextmanager, redirect_stdout, suppress
from pathlib import Path

import psutil
from prefect.settings import get_current_settings

from dax_model.problem.errors import DaxError
from flows.board.plant import Location, Plant
from flows.board.web import Hosting
from flows.server.api import (
    configured_url,
    first_line,
    reporting_to,
    trouble_reaching,
    trouble_since_last_time,
)
from flows.server.board import serving_board
from flows.server.deployments import Served
from flows.server.home import announced, empty_folder, prefect_home
from flows.server.local import LocalServer
from flows.server.memory import freeze_loaded_objects, release_garbage
from flows.server.previews import PreviewProcess
from flows.server.runner import PlantRunner
from flows.server.settings import own_settings
from flows.server.watcher import Watcher

_CHECK_S = 2.0
_CANCEL_WAIT_S = 60.0

log = logging.getLogger("dax.prefect")


def serve(
    plants: Sequence[Served],
    port: int,
    on_ready: Callable[[str, str | None], None],
    watch: bool = False,
    hosting: Hosting | None = None,
) -> None:
    """Run until SIGINT or SIGTERM. `on_ready` is given the address of the UI, and that of any board."""
    with ExitStack() as stack:
        stop = stack.enter_context(_stop_signal())
        stack.callback(_kill_new_children, psutil.Process().children(recursive=True))
        previews = stack.enter_context(closing(PreviewProcess()))
        board = None
        if hosting:
            board = stack.enter_context(serving_board(list(map(_on_the_board, plants)), hosting, previews))
        if not (url := configured_url()):
            stack.enter_context(own_settings())
        os.environ["PREFECT_HOME"] = str(prefect_home())  # Children have another working folder.
        folder = Path.cwd() if url else empty_folder()  # The user's may hold settings for the user's server.
        watchers = [stack.enter_context(closing(Watcher(plant, folder))) for plant in plants if watch]
        own_server = None
        if url:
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
        stack.enter_context(announced(url, is_own=own_server is not None))
        # Prefect looks for a flow's module in the working folder first, where a flows/ would hide ours.
        stack.enter_context(chdir(empty_folder()))

        runners = [PlantRunner(plant) for plant in plants]
        stack.callback(_stop_runners, url, runners)
        if trouble := _start_runners(runners):
            raise DaxError(f"The Prefect server at {url} did not take the deployments: {trouble}")
        for watcher in watchers:
            stack.callback(watcher.close)  # Before the server stops, so that it hears of a cancelled run.
            watcher.report_to(url)
            while not watcher.is_ready(wait_s=0.2) and not stop.is_set():
                pass
        freeze_loaded_objects()
        if board:
            previews.start()
        on_ready(ui, board)

        # A runner that gives up prints its tracebacks to standard output.
        stack.enter_context(redirect_stdout(stack.enter_context(Path(os.devnull).open("w"))))
        while not stop.wait(_CHECK_S):  # On Windows a signal is seen only between waits.
            if own_server and own_server.restart_if_dead():
                trouble = "it was restarted"
            trouble = _check_server(url, runners, trouble)
            for watcher in watchers:
                watcher.restart_if_dead(url)
            release_garbage()


def _on_the_board(plant: Served) -> Plant:
    job = plant.job
    return Plant(plant.name, Location(job.folder, job.database, dict(job.overrides), job.rules_file))


def _check_server(url: str, runners: Sequence[PlantRunner], earlier_trouble: str | None) -> str | None:
    """Say when an outage begins and ends, and serve the plants again after it. Gives what is wrong now."""
    trouble = trouble_since_last_time(url)
    if not trouble and (earlier_trouble or not all(runner.is_running for runner in runners)):
        trouble = _start_runners(runners)
    if trouble and not earlier_trouble:
        log.warning(f"The Prefect server at {url} does not answer ({trouble}). Ticks wait until it is back.")
    if earlier_trouble and not trouble:
        log.info("The Prefect server is back.")
    return trouble


def _start_runners(runners: Sequence[PlantRunner]) -> str | None:
    """Gives what went wrong, if anything."""
    try:
        for runner in runners:
            runner.start()
    except Exception as error:  # Prefect wraps the errors of its HTTP client in several kinds of its own.
        return first_line(error)
    return None


def _stop_runners(url: str, runners: Sequence[PlantRunner]) -> None:
    for runner in runners:
        runner.cancel_runs()
    if trouble_reaching(url):
        log.warning("The Prefect server does not answer, so the schedules are not paused.")
        return
    for runner in runners:
        runner.pause_schedule()
        runner.wait(_CANCEL_WAIT_S)


def _kill_new_children(earlier: Sequence[psutil.Process]) -> None:
    """A runner cannot cancel its run while the server is away."""
    for child in set(psutil.Process().children(recursive=True)).difference(earlier):
        with suppress(psutil.Error):
            child.kill()


@contextmanager
def _stop_signal() -> Iterator[threading.Event]:
    stop = threading.Event()
    earlier = {each: signal.signal(each, lambda *_: stop.set()) for each in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield stop
    finally:
        for each, handler in earlier.items():
            signal.signal(each, handler)
