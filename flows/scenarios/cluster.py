"""An existing Dask cluster. Nothing here starts a scheduler, a worker or a dashboard."""

import asyncio
import logging
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import copy_context
from importlib.metadata import PackageNotFoundError, version
from importlib.util import find_spec
from typing import TYPE_CHECKING

from dax_model.problem.errors import DaxError, InputError
from dax_model.problem.wording import counted

if TYPE_CHECKING:
    from distributed import Client
    from prefect_dask import DaskTaskRunner

log = logging.getLogger("dax.scenarios")

_DISTRIBUTION = "dax-dispatch"
_CONNECT_S = 3
_WATCH_S = 2
_EXAMPLE = "Give the scheduler's address, such as tcp://127.0.0.1:8786."


def require_cluster(address: str) -> None:
    """Raise unless a scheduler answers at `address`, and it and its workers have this version of DAX."""
    if not find_spec("prefect_dask"):
        raise InputError(f"--dask needs the extra [dask]. Install it: pip install '{_DISTRIBUTION}[dask]'")
    with _connect(address) as client:
        theirs = client.run(version, _DISTRIBUTION, on_error="return")
        try:
            theirs["the scheduler"] = client.run_on_scheduler(version, _DISTRIBUTION)
        except PackageNotFoundError:
            theirs["the scheduler"] = None
    ours = version(_DISTRIBUTION)
    if unfit := [
        f"{worker} has {found if isinstance(found, str) else 'none'}"
        for worker, found in sorted(theirs.items())
        if found != ours
    ]:
        raise DaxError(
            f"The whole Dask cluster needs {_DISTRIBUTION}[dask] {ours}, but {', '.join(unfit[:5])}."
        )


@contextmanager
def dask_runner(address: str) -> Iterator["DaskTaskRunner"]:
    """A task runner on the cluster. Workers that cannot reach the Prefect server still do their work."""
    from prefect.settings import temporary_settings
    from prefect_dask import DaskTaskRunner

    # Prefect fails a task whose worker cannot ask the server for its version.
    with (
        _without_dask_tracebacks(),
        temporary_settings({"client.server_version_check_enabled": False}),
        DaskTaskRunner(address=address) as runner,
    ):
        done = threading.Event()
        watch = threading.Thread(target=copy_context().run, args=(_watch, runner.client, done), daemon=True)
        watch.start()
        try:
            yield runner
        finally:
            done.set()


@contextmanager
def _without_dask_tracebacks() -> Iterator[None]:
    """When the scheduler dies, each unfinished scenario reports it in one line, so these would be noise."""

    def is_plain(record: logging.LogRecord) -> bool:
        return not record.exc_info

    (logger := logging.getLogger("distributed.client")).addFilter(is_plain)
    try:
        yield
    finally:
        logger.removeFilter(is_plain)


def _watch(client: "Client", done: threading.Event) -> None:
    """Say when workers come and go, above all when the study is waiting because there are none."""
    known = None
    while not done.is_set():
        try:
            threads = client.nthreads()
        except Exception:  # The scheduler is gone, which the tasks report themselves.
            return
        if len(threads) != known and not done.is_set():
            if known := len(threads):
                log.info(
                    f"The cluster has {counted(known, 'worker')}, for {sum(threads.values())} at a time."
                )
            else:
                log.warning("The cluster has no workers. The study waits for one.")
        done.wait(_WATCH_S)


def _connect(address: str) -> "Client":
    from distributed import Client
    from distributed.comm import get_address_host_port

    try:
        host, port = get_address_host_port(address)
    except (ValueError, NotImplementedError):
        host, port = "", 0
    if not host or not 0 < port < 2**16:
        raise InputError(f"--dask {address!r} is not an address. {_EXAMPLE}")
    try:
        with ThreadPoolExecutor(1) as apart:  # The caller's thread may have an event loop, as in a notebook.
            apart.submit(asyncio.run, _try_connecting(address)).result()
        return Client(address, set_as_default=False)
    except Exception as error:  # Whatever listens there instead can fail in any way.
        cause = str(error.__cause__ or error).rpartition(": ")[2] or "no reply"
        raise DaxError(f"No Dask scheduler answers at {address} ({cause}). {_EXAMPLE}") from None


async def _try_connecting(address: str) -> None:
    """Dask's own client would wait for ever on a port that is open but silent, such as its dashboard's."""
    from distributed import Security
    from distributed.comm import connect

    connecting = connect(address, timeout=_CONNECT_S, **Security().get_connection_args("client"))
    await (await asyncio.wait_for(connecting, _CONNECT_S + 2)).close()
