"""The Prefect flow: ingest, validate, then for each horizon solve and store, and report."""

import logging
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any
from uuid import UUID

from prefect import Task, flow, get_run_logger, task
from prefect.cache_policies import NO_CACHE
from prefect.client.orchestration import get_client
from prefect.client.schemas.objects import State, TaskRun
from prefect.context import FlowRunContext
from prefect.exceptions import ObjectNotFound
from prefect.runtime import flow_run
from prefect.states import Completed, Crashed
from prefect.utilities.annotations import quote

from dax_model.problem.clock import show
from dax_model.problem.plant import Period
from dax_model.problem.wording import counted
from flows.ingest.quiet_files import StillBeingWritten, read_when_quiet
from flows.intake import Intake, InvalidInput, RawPlant
from flows.pipeline import artifacts
from flows.pipeline.job import read_job
from flows.pipeline.logs import logs_to_prefect
from flows.pipeline.page import draw_plan
from flows.pipeline.run import Run, open_run
from flows.pipeline.summary import Summary, summarise
from flows.pipeline.ticks import later_ticks, request_of_tick
from flows.rolling.planner import Planner, Solved

__all__ = ["plan_plant"]

log = logging.getLogger("dax.run")

step = partial(task, cache_policy=NO_CACHE, persist_result=False)


def _run_name() -> str:
    return f"Plan {Path(flow_run.get_parameters()['folder']).resolve().name}"


@flow(name="plan-plant", flow_run_name=_run_name, persist_result=False)
def plan_plant(
    folder: str,
    db: str | None = None,
    start: str | None = None,
    until: str | None = None,
    strict: bool = False,
    settings: dict[str, Any] | None = None,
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
    """
    with logs_to_prefect():
        job = read_job(folder, db, start, until, strict, settings)
        context = FlowRunContext.get()
        if context and (tick := context.flow_run) and tick.auto_scheduled and not (start or until):
            if (request := request_of_tick(tick, later_ticks(tick), job.config.settings)) is None:
                return Completed(name="Skipped", message="A later tick is already due, and plans instead.")
            job = replace(job, request=request)

        with open_run(job, flow_run.get_id()) as run:
            _close_crashed_flow_runs(run)
            # `quote` keeps Prefect from searching through every load for the results of other tasks.
            files = ingest(run)
            intake = validate(run, quote(files))
            planner = store_inputs(run, quote(files), quote(intake))
            while horizon := planner.next_horizon:
                when = show(horizon.start, run.settings.timezone)
                solved = solve_horizon(quote(planner), quote(horizon), when)
                store_horizon(run, quote(planner), quote(solved), when)
            return report(run, quote(planner))


def _is_worth_retrying(_: Task, __: TaskRun, state: State) -> bool:
    return isinstance(state.data, StillBeingWritten)


@step(
    name="Ingest",
    task_run_name="Ingest the files",
    retries=30,
    retry_delay_seconds=2,
    retry_condition_fn=_is_worth_retrying,
)
def ingest(run: Run) -> RawPlant:
    try:
        files = read_when_quiet(run.job.folder, run.job.config)
    except StillBeingWritten as error:
        log.info(f"{error} Waiting for it.")
        raise
    log.info(
        "Read "
        + ", ".join(f"{table.file} ({counted(len(table.cells), 'row')})" for table in files.tables)
        + "."
    )
    return files


@step(name="Validate", task_run_name="Validate the inputs")
def validate(run: Run, files: RawPlant) -> Intake:
    try:
        intake = run.validate(files)
    except InvalidInput as error:
        artifacts.show_rejected(run.job.name, error.rejected)
        raise
    artifacts.show_rejected(run.job.name, intake.rejected)
    return intake


@step(name="Store inputs", task_run_name="Store the inputs and trip times")
def store_inputs(run: Run, files: RawPlant, intake: Intake) -> Planner:
    return run.store_inputs(files, intake)


@step(name="Solve horizon", task_run_name="Solve from {when}")
def solve_horizon(planner: Planner, horizon: Period, when: str) -> Solved:
    log.info(f"Planning {when} to {show(horizon.end, planner.settings.timezone)} ...")
    solved = planner.solve(horizon)
    result = solved.result
    log.info(
        f"  {counted(len(solved.committed), 'trip')}, {result.status.replace('_', ' ')}, "
        f"gap {max(result.gap, 0):.2%}, {result.solver}, {result.seconds:.1f} s"
    )
    return solved


@step(name="Store horizon", task_run_name="Check and store from {when}")
def store_horizon(run: Run, planner: Planner, solved: Solved, when: str) -> None:
    run.store_horizon(planner, solved)


@step(name="Report", task_run_name="Report")
def report(run: Run, planner: Planner) -> Summary:
    changes = run.conclude(planner)
    page, gantt = draw_plan(run, planner)
    summary = summarise(run, planner, changes, page)
    if planner.solved or run.inputs_changed:
        artifacts.show_left_out(run.job.name, planner.left_out)
    if gantt:
        artifacts.show_gantt(run.job.name, gantt)
    artifacts.show_summary(run.job.name, summary)
    get_run_logger().info(str(summary))
    return summary


def _close_crashed_flow_runs(run: Run) -> None:
    """A run that was killed could not tell Prefect either."""
    with get_client(sync_client=True) as client:
        for flow_run_id in (UUID(each) for _, each in run.crashed if each):
            with suppress(ObjectNotFound):  # It reported to another server.
                if (state := client.read_flow_run(flow_run_id).state) and state.is_running():
                    client.set_flow_run_state(flow_run_id, Crashed(message="It was killed."), force=True)
