"""An API for flows to report to: a running Prefect server if there is one, or else a temporary one."""

import gc
import logging
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module

from dax_model.problem.errors import DaxError
from flows.server.local import LocalServer, announced_url, prefect_home

log = logging.getLogger("dax.prefect")


@contextmanager
def prefect_api(*, first: Callable[[], object] = lambda: None, preload: Iterable[str] = ()) -> Iterator[str]:
    """Inside this, flows can be called. It gives the address of the API.

    A temporary server starts on another core while this process calls `first`, and imports Prefect and
    the modules in `preload`. It keeps its records in Prefect's home, for the UI of `dax serve` to show later.
    """
    with ExitStack() as stack:
        url = os.environ.get("PREFECT_API_URL") or announced_url()
        temporary = None if url else stack.enter_context(_start_temporary())
        with _no_garbage_collection():
            first()
            for module in ("prefect.main", *preload):
                import_module(module)
        url = url or configured_url()
        if url and (trouble := trouble_reaching(url)):
            log.warning(
                f"The Prefect server at {url} does not answer ({trouble}). This run will not show in it."
            )
            url = None
        if url:
            stack.close()
            log.info(f"Reporting to the Prefect server at {url}.")
        else:
            url = (temporary or stack.enter_context(_start_temporary())).wait_for_url()
        stack.enter_context(reporting_to(url))
        from httpx import HTTPError

        try:
            yield url
        except HTTPError as error:
            raise DaxError(
                f"The Prefect server at {url} has failed: {error}\nWhat was stored is kept."
            ) from error


def configured_url() -> str | None:
    """The server that the environment, or a profile or settings file of Prefect, names."""
    from prefect.settings import get_current_settings

    return os.environ.get("PREFECT_API_URL") or get_current_settings().api.url


def trouble_reaching(url: str) -> str | None:
    from prefect.client.orchestration import get_client
    from prefect.settings import PREFECT_API_URL, PREFECT_CLIENT_MAX_RETRIES, temporary_settings

    _bypass_proxies_for_this_machine()
    with temporary_settings({PREFECT_API_URL: url, PREFECT_CLIENT_MAX_RETRIES: 0}):
        try:
            with get_client({"timeout": 10}, sync_client=True) as client:
                client.hello()
        except Exception as error:
            return (str(error) or type(error).__name__).splitlines()[0]
    return None


@contextmanager
def reporting_to(url: str) -> Iterator[None]:
    """Point Prefect at `url`, with its own chatter and tracebacks kept off the terminal."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker, PrefectConsoleHandler
    from prefect.settings import PREFECT_API_URL, temporary_settings

    _bypass_proxies_for_this_machine()
    consoles = [each for each in logging.getLogger().handlers if isinstance(each, PrefectConsoleHandler)]
    wanted = "PREFECT_LOGGING_LEVEL" in os.environ

    def is_shown(record: logging.LogRecord) -> bool:
        return wanted or not record.name.startswith(("prefect", "EventsWorker", "APILogWorker"))

    for console in consoles:
        console.addFilter(is_shown)
    try:
        with temporary_settings({PREFECT_API_URL: url}):
            yield
    finally:
        APILogWorker.drain_all(timeout=10)
        EventsWorker.drain_all(timeout=10)
        for console in consoles:
            console.removeFilter(is_shown)


def _start_temporary() -> LocalServer:
    first_time = "" if (prefect_home() / "prefect.db").exists() else ", which takes longer the first time"
    log.info(f"Starting a temporary Prefect server{first_time}. (Runs skip this while `dax serve` is up.)")
    return LocalServer()


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """Importing makes many objects and no garbage, so collecting meanwhile is time lost."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def _bypass_proxies_for_this_machine() -> None:
    exempt = os.environ.get("no_proxy") or os.environ.get("NO_PROXY") or ""
    if "127.0.0.1" not in exempt and exempt != "*":
        os.environ["no_proxy"] = f"{exempt},127.0.0.1".lstrip(",")
