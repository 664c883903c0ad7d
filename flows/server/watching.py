"""Replanning a plant whenever its inputs change, as a child program of `dax serve --watch`.

The process stays alive between runs, because importing the libraries takes longer than a replan. It prints a
line when it is ready, reads the server's address from its standard input, and stops when that closes.
"""

import json
import logging
import os
import signal
import sys
import threading
import time
from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext, suppress
from pathlib import Path
from typing import Any

from httpx import HTTPError
from prefect.exceptions import Abort, Pause

from dax_model import warm_up
from dax_model.mip.solvers.process import sharing_a_solver_process
from dax_model.problem.errors import DaxError
from flows.inputs.ingest.quiet_files import StillBeingWritten
from flows.inputs.plant import read_plant
from flows.outputs.console import set_up_console
from flows.pipeline.flow import UnsafePlan
from flows.pipeline.replans import replan_settings
from flows.server.api import first_line, prefect_api, reporting_to, trouble_since_last_time
from flows.server.changes import InputChanges
from flows.server.child import stop_request
from flows.server.deployments import run_here
from flows.server.memory import freeze_loaded_objects, release_garbage, use_one_heap
from flows.server.new_entries import NewEntries
from flows.warehouse.lock import DatabaseBusy, is_locked

_POLL_S = 0.05

log = logging.getLogger("dax.watch")


def main(name: str, folder: str, db: str, strict: bool, settings: dict[str, Any], rules: str | None) -> None:
    use_one_heap()
    set_up_console()
    warm_up()
    _rehearse(Path(folder), settings)
    changes, entries = InputChanges(Path(folder), Path(db)), NewEntries(Path(db))
    freeze_loaded_objects()
    print("Ready.", flush=True)
    if not (url := sys.stdin.readline().strip()):
        return
    _interrupt_at(stop_request())
    # Once for all runs: each `reporting_to` starts new senders of logs and events, which Prefect never frees.
    with reporting_to(url), sharing_a_solver_process():
        while True:
            files_are_due, entries_are_due = changes.are_due(), entries.are_due()
            # A run says what is wrong with a lock that cannot be tried.
            if (files_are_due or entries_are_due) and not is_locked(Path(db), if_unknown=False):
                if replan(url, name, Path(folder), strict, settings, rules, for_entries=not files_are_due):
                    changes.mark_planned()
                    entries.mark_planned()
                release_garbage()
            time.sleep(_POLL_S)


def replan(
    url: str,
    name: str,
    folder: Path,
    strict: bool,
    overrides: Mapping[str, Any],
    rules: str | None = None,
    for_entries: bool = False,
) -> bool:
    """Run the flow once. Gives False if it must be tried again on the same files."""
    log.info(f"The inputs of {folder.name} have changed.")
    try:
        parameters = {
            "folder": str(folder),
            "strict": strict,
            "settings": replan_settings(folder, overrides, for_entries=for_entries),
            "rules": rules,
        }
        with _api(url):
            log.info(run_here(name, parameters, tag="watch"))
    except (DatabaseBusy, StillBeingWritten, HTTPError) as error:
        log.warning(f"{first_line(error)} Trying again.")
        return False
    except UnsafePlan as error:
        log.warning(f"{error.summary}\n{error}")
    except (Exception, Abort, Pause) as error:  # The next save may mend it.
        cause = error if isinstance(error, DaxError | OSError) else repr(error)
        log.warning(f"{folder.name} was not planned again: {cause}")
    return True


def _rehearse(folder: Path, overrides: Mapping[str, Any]) -> None:
    """Read the folder once. Pandera and others load much of their code only when it is first used."""
    with suppress(DaxError, OSError):
        read_plant(folder, overrides)


def _api(url: str) -> AbstractContextManager[object]:
    """While the server is away, a run starts a temporary one, as `dax run` does."""
    os.environ["PREFECT_API_URL"] = url
    return prefect_api() if trouble_since_last_time(url) else nullcontext()


def _interrupt_at(stop: threading.Event) -> None:
    """Stop as at Ctrl-C, so that a run under way is recorded as cancelled."""

    def interrupt() -> None:
        stop.wait()
        signal.raise_signal(signal.SIGINT)

    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt, daemon=True).start()


if __name__ == "__main__":
    with suppress(KeyboardInterrupt):
        main(**json.loads(sys.argv[1]))
