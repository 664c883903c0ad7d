"""A run's hold on a plant's database, and its row in `runs`."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import duckdb

from dax_model.problem.errors import DaxError, InputError
from dax_model.problem.settings import Settings
from flows import plant_clock
from flows.inputs.ingest.config import CONFIG_FILE, read_config
from flows.inputs.validate.findings import InvalidInput
from flows.pipeline.job import Job
from flows.pipeline.page import mark_page_as_old
from flows.warehouse import raw, runs, stored_settings
from flows.warehouse.workspace import Workspace, open_workspace
from flows.warehouse.zones import warn_if_zone_rules_differ

log = logging.getLogger("dax.run")


@dataclass(frozen=True)
class Run:
    """`crashed` has the Prefect ids of earlier runs that this one found dead."""

    job: Job
    workspace: Workspace
    run_id: int
    crashed: tuple[str, ...]

    @property
    def settings(self) -> Settings:
        return self.job.config.settings


@contextmanager
def open_run(job: Job, flow_run_id: str | None = None) -> Iterator[Run]:
    """Hold the database for a run. All that its stages do not publish is dropped."""
    with open_workspace(job.database) as workspace:
        with workspace.transaction() as connection:
            warn_if_zone_rules_differ(connection, job.config.settings.timezone)
            crashed = runs.mark_crashed(connection)
            run_id = runs.begin_run(
                connection, job.folder.resolve(), job.config.settings, flow_run_id, job.now
            )
        workspace.publish()
        for dead_id, _ in crashed:
            log.warning(f"Run {dead_id} never finished. The horizons that it completed are kept.")
        try:
            yield Run(job, workspace, run_id, tuple(each for _, each in crashed if each))
        except BaseException as error:
            with suppress(OSError, duckdb.Error):  # Then the next run closes this one.
                _record_failure(workspace, run_id, error)
            mark_page_as_old(workspace.connection, job.database, job.now)
            raise


def record_unreadable_settings(folder: str | Path, db: str | Path | None, error: InputError) -> None:
    """Record a failed run if `error`, which kept a run from starting, is the fault of dax.toml.

    A slip in the command leaves the plan as current as it was, so it is not recorded.
    """
    folder = Path(folder)
    database = Path(db) if db else folder / "dax.duckdb"
    if not (database.is_file() and _has_bad_settings(folder)):
        return
    with suppress(DaxError, OSError, duckdb.Error), open_workspace(database) as workspace:
        with workspace.transaction() as connection:
            settings = stored_settings(connection)
            now = plant_clock.now(settings.timezone)
            run_id = runs.begin_run(connection, folder.resolve(), settings, None, now)
            why = str(error) if CONFIG_FILE in str(error) else f"{CONFIG_FILE}: {error}"
            runs.end_run(connection, run_id, "failed", why)
        workspace.publish()
        mark_page_as_old(workspace.connection, database, now)


def _has_bad_settings(folder: Path) -> bool:
    try:
        read_config(folder)
    except InputError:
        return folder.is_dir()
    return False


def _record_failure(workspace: Workspace, run_id: int, error: BaseException) -> None:
    workspace.revert()
    with workspace.transaction() as connection:
        if isinstance(error, InvalidInput):
            raw.store_rejected(connection, run_id, error.rejected)
        if isinstance(error, Exception):
            runs.end_run(connection, run_id, "failed", str(error) or type(error).__name__)
        else:
            runs.end_run(connection, run_id, "cancelled", "It was interrupted.")
    workspace.publish()
