"""An existing Dask cluster. Nothing here starts a scheduler, a worker or a dashboard."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import PackageNotFoundError, version
from importlib.util import find_spec
from typing import TYPE_CHECKING

from dax_model.errors import DaxError, InputError
from dax_model.explain.wording import counted

if TYPE_CHECKING:
    from distributed import Client
    from prefect_dask import DaskTaskRunner

log = logging.getLogger("dax.scenarios")

_DISTRIBUTION = "dax-dispatch"
_CONNECT_S = 4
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
        temporary_settings({"client.server_version_check_enabled": False}),
        DaskTaskRunner(address=address) as runner,
    ):
        threads = runner.client.nthreads()
        if threads:
            at_once = sum(threads.values())
            log.info(f"The cluster has {counted(len(threads), 'worker')}, for {at_once} at a time.")
        else:
            log.warning("The cluster has no workers yet. The study waits for one.")
        yield runner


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
        return Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, TypeError, ValueError) as error:
        raise DaxError(
            f"No Dask scheduler answers at {address} ({error.__cause__ or error}). {_EXAMPLE}"
        ) from None
