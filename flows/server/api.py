"""An API for flows to report to: a running Prefect server if there is one, or else a temporary one."""

import gc
import logging
import os
import ssl
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from http.client import HTTPConnection, HTTPException
from importlib import import_module
from urllib.parse import urlsplit

from dax_model.problem.errors import DaxError
from flows.server.home import announced_url, has_no_database_yet
from flows.server.internals import send_queued_events
from flows.server.local import LocalServer
from flows.server.settings import own_settings

log = logging.getLogger("dax.prefect")


@contextmanager
def prefect_api(
    *,
    first: Callable[[], object] = lambda: None,
    preload: Iterable[str] = (),
    meanwhile: Callable[[], object] = lambda: None,
) -> Iterator[str]:
    """Inside this, flows can be called. It gives the address of the API.

    A temporary server starts on another core while this process calls `first`, imports Prefect and the
    modules in `preload`, and calls `meanwhile`. The UI of a later `dax serve` shows its runs.
    """
    with ExitStack() as stack:
        url = os.environ.get("PREFECT_API_URL") or announced_url()
        temporary = None if url else stack.enter_context(_start_temporary())
        with _no_garbage_collection():
            first()
            for module in ("prefect.main", *preload):
                import_module(module)
        url = url or configured_url()
        if is_own := url is not None and url == announced_url(only_own=True):
            stack.enter_context(own_settings())
        if url and (trouble := trouble_reaching(url)):
            log.warning(
                f"The Prefect server at {url} does not answer ({trouble}). This run will not show in it."
            )
            url = None
        if url:
            if temporary:
                stack.close()
            log.info(f"Reporting to the Prefect server at {url}.")
        else:
            temporary = temporary or stack.enter_context(_start_temporary())
            if not is_own:
                stack.enter_context(own_settings())
            meanwhile()
            url = temporary.wait_for_url()
        stack.enter_context(reporting_to(url))
        from httpx import HTTPError

        from flows.pipeline.flow import cancelling_at_interrupt

        stack.enter_context(cancelling_at_interrupt())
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
    """Why the server does not answer, or None if it does."""
    from prefect.client.orchestration import get_client
    from prefect.settings import PREFECT_API_URL, PREFECT_CLIENT_MAX_RETRIES, temporary_settings

    bypass_proxies_if_local(url)
    options: dict[str, object] = {"timeout": 10}
    if url.startswith("http://127.0.0.1:"):  # A client would load a megabyte of certificates, and use none.
        options["verify"] = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    with temporary_settings({PREFECT_API_URL: url, PREFECT_CLIENT_MAX_RETRIES: 0}):
        try:
            with get_client(options, sync_client=True) as client:
                client.hello()
        except Exception as error:
            return first_line(error)
    return None


def trouble_since_last_time(url: str) -> str | None:
    """The same, for a server that has answered before. A local one is asked without Prefect's client."""
    if (address := urlsplit(url)).scheme == "http" and address.hostname == "127.0.0.1":
        with suppress(OSError, HTTPException), closing(HTTPConnection(address.netloc, timeout=2)) as server:
            server.request("GET", f"{address.path}/health")
            if server.getresponse().status == 200:
                return None
    return trouble_reaching(url)


def first_line(error: Exception) -> str:
    return (str(error) or type(error).__name__).splitlines()[0]


@contextmanager
def reporting_to(url: str) -> Iterator[None]:
    """Point Prefect at `url`, and keep its own messages and tracebacks off the terminal."""
    from prefect.logging.handlers import PrefectConsoleHandler
    from prefect.settings import PREFECT_API_URL, temporary_settings

    bypass_proxies_if_local(url)
    consoles = [each for each in logging.getLogger().handlers if isinstance(each, PrefectConsoleHandler)]
    wanted = "PREFECT_LOGGING_LEVEL" in os.environ

    def is_shown(record: logging.LogRecord) -> bool:
        return wanted or not record.name.startswith(("prefect", "EventsWorker", "APILogWorker"))

    for console in consoles:
        console.addFilter(is_shown)
    send_queued_events()  # A thread that sends events stays with the server that it began with.
    try:
        with temporary_settings({PREFECT_API_URL: url}):
            yield
    finally:
        send_queued_events()
        for console in consoles:
            console.removeFilter(is_shown)


def _start_temporary() -> LocalServer:
    first_time = ", which takes longer the first time" if has_no_database_yet() else ""
    log.info(f"Starting a temporary Prefect server{first_time}. (Runs skip this while `dax serve` is up.)")
    return LocalServer()


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """Importing makes many objects and no garbage, so collecting meanwhile is time lost."""
    is_loaded = "prefect.main" in sys.modules
    gc.disable()
    try:
        yield
    finally:
        if not is_loaded:  # Freezing again would keep the objects of earlier runs for good.
            gc.freeze()
        gc.enable()


def bypass_proxies_if_local(url: str) -> None:
    """Exempt a server on this machine from proxies, and leave them in force for every other address."""
    from urllib.request import getproxies

    host, proxies = urlsplit(url).hostname, getproxies()
    exempt = proxies.pop("no", "")
    if host not in ("127.0.0.1", "localhost", "::1") or not proxies or {host, "*"} & {*exempt.split(",")}:
        return
    # On Windows and macOS, Python ignores the system's proxies once any proxy variable is set.
    for scheme, proxy in proxies.items():
        os.environ.setdefault(f"{scheme}_proxy", proxy)
    os.environ["no_proxy"] = f"{exempt},{host}".lstrip(",")
