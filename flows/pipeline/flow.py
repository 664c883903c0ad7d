"""The Prefect flow: each of the `stages` as a task, and what the run shows in the UI."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import replace
from pathlib import Path
from typing import Any
from uuid import UUID

import httpx
from prefect import Task, flow, get_run_logger, task
from prefect.cache_policies import NO_CACHE
from prefect.client.orchestration import get_client
from prefect.client.schemas.objects import State, TaskRun
from prefect.context import FlowRunContext
from prefect.exceptions import CancelledRun, ObjectNotFound
from prefect.runtime import flow_run
from prefect.states import Cancelled, Completed, Crashed

from dax_model.problem.errors import DaxError, InputError
from flows.inputs.ingest.quiet_files import StillBeingWritten
from flows.inputs.validate.findings import InvalidInput
from flows.pipeline import artifacts
from flows.pipeline.databases import CallFailed
from flows.pipeline.job import read_job
from flows.pipeline.logs import logs_to_prefect
from flows.pipeline.run import Run, open_run, record_unreadable_settings
from flows.pipeline.stages import Output, Report, run_stages
from flows.pipeline.summary import Summary
from flows.pipeline.ticks import later_ticks, request_of_tick

__all__ = ["plan_plant"]

AWAITED_TAG = "watch"
"""It marks the runs that a dispatcher waits for."""

_RETRY_DELAY_S = 2.0
_INTERRUPTED = "It was interrupted."
_cancels_at_interrupt = ContextVar("cancels at interrupt", default=False)

log = logging.getLogger("dax.run")


class UnsafePlan(DaxError):
    """The stored plan holds a trip that would be contaminated. `summary` says what the run did."""

    summary: Summary | None = None


@contextmanager
def cancelling_at_interrupt() -> Iterator[None]:
    """Inside this, Ctrl-C ends a run as Cancelled, where Prefect would say Crashed, and is raised again."""
    token = _cancels_at_interrupt.set(True)
    try:
        yield
    except CancelledRun as error:
        if _INTERRUPTED in str(error):
            raise KeyboardInterrupt from None
        raise
    finally:
        _cancels_at_interrupt.reset(token)


def _run_name() -> str:
    return f"Plan {Path(flow_run.get_parameters()['folder']).resolve().name}"


@flow(name="plan-plant", flow_run_name=_run_name, persist_result=False, retries=0)
def plan_plant(
    folder: str,
    db: str | None = None,
    start: str | None = None,
    until: str | None = None,
    strict: bool = False,
    settings: dict[str, Any] | None = None,
    rules: str | None = None,
) -> Summary | State:
    """Read a plant's files, plan horizon by horizon, and store the plan.

    A run that a schedule started plans one horizon from the time of its tick.

    Args:
        folder: The plant folder.
        db: The database file. By default dax.duckdb in the plant folder.
        start: Plan from this time, such as 2027-03-01 12:00, or now. By default where the last run ended.
        until: Plan up to this time. By default the end of the last shift.
        strict: Stop at any problem in the inputs.
        settings: Values that override dax.toml, by its keys.
        rules: A Python file with the plant's own rules.
    """
    with logs_to_prefect():
        try:
            job = read_job(folder, db, start, until, strict, settings, rules)
        except InputError as error:
            record_unreadable_settings(folder, db, error)
            raise
        context = FlowRunContext.get()
        if context and (tick := context.flow_run) and tick.auto_scheduled and not (start or until):
            if (request := request_of_tick(tick, later_ticks(tick), job.config.settings)) is None:
                return Completed(name="Skipped", message="A later tick is already due, and plans instead.")
            job = replace(job, request=request, now=request.start or job.now)

        try:
            with open_run(job, flow_run.get_id()) as run:
                _close_crashed_flow_runs(run)
                report = run_stages(run, _as_task, is_awaited=AWAITED_TAG in flow_run.get_tags())
        except InvalidInput as error:
            artifacts.show_rejected(job.name, error.rejected)
            raise
        except KeyboardInterrupt:
            if not _cancels_at_interrupt.get():
                raise
            return Cancelled(message=_INTERRUPTED)
        _show(job.name, report)
        if report.failure:
            unsafe = UnsafePlan(report.failure)
            unsafe.summary = report.summary
            raise unsafe
        return report.summary


def _as_task(name: str, stage: Callable[..., Output], *data: Any) -> Output:
    """The data is no parameter of the task, so that Prefect does not search every load for other results."""

    @task(
        name=stage.__name__.replace("_", " ").capitalize(),
        task_run_name=name,
        cache_policy=NO_CACHE,
        persist_result=False,
        retries=30,
        retry_delay_seconds=_RETRY_DELAY_S,
        retry_condition_fn=_is_worth_retrying,
    )
    def run_stage() -> Output:
        return stage(*data)

    return run_stage()


def _is_worth_retrying(_: Task, __: TaskRun, state: State) -> bool:
    if isinstance(state.data, StillBeingWritten):
        log.info(f"{state.data} Waiting for it.")
        return True
    return isinstance(state.data, CallFailed) and state.data.is_worth_retrying


def _show(plant: str, report: Report) -> None:
    artifacts.show_rejected(plant, report.rejected)
    if report.left_out is not None:
        artifacts.show_left_out(plant, report.left_out)
    if report.gantt:
        artifacts.show_gantt(plant, report.gantt)
    artifacts.show_summary(plant, report.summary)
    get_run_logger().info(str(report.summary))


def _close_crashed_flow_runs(run: Run) -> None:
    """A run that was killed could not tell Prefect either."""
    with get_client(sync_client=True) as client:
        for flow_run_id in map(UUID, run.crashed):
            with suppress(ObjectNotFound, httpx.HTTPError):  # It may have reported to another server.
                if (state := client.read_flow_run(flow_run_id).state) and state.is_running():
                    client.set_flow_run_state(flow_run_id, Crashed(message="It was killed."), force=True)
