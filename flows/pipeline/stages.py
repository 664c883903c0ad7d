"""The stages of a run, in order. Each hands data to the next, and none needs Prefect."""

import logging
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Protocol, TypeVar

import pandas as pd

from dax_model.explain import LeftOut
from dax_model.mip.solvers import sharing_a_solver_process, start_solver_early
from dax_model.problem.clock import DAY_MIN, Minute, show
from dax_model.problem.errors import InputError
from dax_model.problem.wording import counted
from flows.inputs import ingest as ingesting
from flows.inputs import merge as merging
from flows.inputs.ingest.quiet_files import while_quiet
from flows.inputs.validate import stage as validating
from flows.inputs.validate.valid import Valid
from flows.pipeline.alerts import Audit, audit
from flows.pipeline.page import draw_plan
from flows.pipeline.run import Run
from flows.pipeline.summary import Summary, summarise
from flows.rolling import solving, storing
from flows.rolling.pauses import store_pauses
from flows.rolling.progress import Horizon, Progress, Solved
from flows.rolling.review import review
from flows.rolling.update import Merged, update_trips
from flows.warehouse import plan, raw, results, runs

Output = TypeVar("Output")

log = logging.getLogger("dax.run")


class Step(Protocol):
    """How a stage is called. The flow makes a Prefect task of it, under the given name."""

    def __call__(self, name: str, stage: Callable[..., Output], *data: Any) -> Output: ...


@dataclass(frozen=True)
class Report:
    """`failure` says why the run is red although its plan is stored. What has not changed is None."""

    summary: Summary
    rejected: pd.DataFrame
    left_out: tuple[LeftOut, ...] | None
    gantt: str | None
    failure: str | None


def call(name: str, stage: Callable[..., Output], *data: Any) -> Output:
    return stage(*data)


def run_stages(run: Run, step: Step = call) -> Report:
    with sharing_a_solver_process():
        if run.settings.iteration_limit is None:
            start_solver_early(min(run.settings.time_limit_s, run.settings.run_time_limit_s or math.inf))
        files = step("Ingest the files", ingest, run)
        valid = step("Validate the inputs", validate, run, files)
        merged = step("Merge the inputs and trip times", merge, run, valid)
        progress = step("Review the stored plan", review_plan, run, merged)
        while horizon := progress.next_horizon:
            when = show(horizon.start, run.settings.timezone)
            solved = step(f"Solve from {when}", solve_horizon, progress, horizon)
            progress = step(f"Check and store from {when}", store_horizon, run, merged, progress, solved)
    return step("Report", report, run, valid.rejected, merged, progress)


def ingest(run: Run) -> ingesting.Files:
    """The raw rows are published at once, so that they are kept even if the files are refused."""
    with run.workspace.transaction() as connection, while_quiet(run.job.folder):
        files = ingesting.ingest(connection, run.run_id, run.job.folder, run.job.config)
    run.workspace.publish()
    names = (f"{each.file} ({counted(each.row_count, 'row')})" for each in files.tables)
    unchanged = f" No change in {counted(len(files.unchanged), 'file')} of actuals." * bool(files.unchanged)
    log.info(f"Read {', '.join(names)}.{unchanged}")
    return files


def validate(run: Run, files: ingesting.Files) -> Valid:
    job = run.job
    with run.workspace.transaction() as connection:
        valid = validating.validate(connection, files, job.config, now=job.now, strict=job.strict)
        raw.store_rejected(connection, run.run_id, valid.rejected)
    return valid


def merge(run: Run, valid: Valid) -> Merged:
    """The new inputs are published with the first horizon, so a run that stops before it changes nothing."""
    job = run.job
    with run.workspace.transaction() as connection:
        changed = merging.merge(connection, run.run_id, valid)
        valid.findings.log()
        merged = update_trips(
            connection, run.run_id, job.request, job.now, run.settings, inputs_changed=changed
        )
        runs.accept_inputs(connection, run.run_id)
    return merged


def review_plan(run: Run, merged: Merged) -> Progress:
    request, now = run.job.request, run.job.now
    with run.workspace.transaction() as connection:
        if run.settings.replan == "on_change" and merged.inputs_changed and request.start is None:
            extent = plan.read_extent(connection)
            if extent and now < min(extent.end, request.until or extent.end):
                request = replace(request, start=max(now, extent.start))
        return review(connection, run.run_id, request, now, run.settings)


def solve_horizon(progress: Progress, horizon: Horizon) -> Solved:
    start, end = (show(minute, progress.settings.timezone) for minute in horizon[:2])
    log.info(f"Planning {start} to {end}{', with no planned trip moved' * horizon.adds_only} ...")
    solved = solving.solve_horizon(progress, horizon)
    result = solved.result
    if solved.horizon.end < horizon.end:
        end = show(solved.horizon.end, progress.settings.timezone)
        log.info(f"  The horizon ends at {end}, when a missed load is offered again.")
    log.info(
        f"  {counted(len(solved.added), 'trip')}, {result.status.replace('_', ' ')}, "
        f"gap {max(result.gap, 0):.2%}, {result.solver}, {result.seconds:.1f} s"
    )
    return solved


def store_horizon(run: Run, merged: Merged, before: Progress, solved: Solved) -> Progress:
    """Publish the horizon, unless the report is about to. Under `--strict`, a pin may still stop the run."""
    with run.workspace.transaction() as connection:
        progress = storing.store_horizon(connection, run.run_id, before, solved)
        is_stored = len(progress.stored) > len(before.stored)
        if publishes := is_stored and not run.job.strict and progress.next_horizon is not None:
            store_pauses(connection, run.run_id, progress)
            storing.store_forecast(connection, progress, solved.horizon.start)
            results.count_trips_in_horizons(connection, _changed_from(merged, before, solved))
            storing.store_carry_over(connection, progress, again=False)
            storing.store_explanations(connection, progress, only=plan.unexplained_loads(connection))
            if not before.stored:  # Later horizons break no rule, so they raise no alert.
                _audit(run, merged)
    if not is_stored:
        log.info("  No load can go, so this time is skipped.")
    if publishes:
        run.workspace.publish()
    return progress


def report(run: Run, rejected: pd.DataFrame, merged: Merged, progress: Progress) -> Report:
    """Complete the plan with its reasons and alerts, and write the page."""
    left_out = expected = None
    with run.workspace.transaction() as connection:
        has_changed = bool(
            merged.inputs_changed
            or merged.trips_changed_from
            or progress.stored
            or progress.offered
            or progress.range.is_replan
            or plan.lacks_a_forecast(connection, progress.since)
            or plan.has_missed_loads(connection, progress.since, run.settings.carry_days)
        )
        if has_changed:
            store_pauses(connection, run.run_id, progress)
            expected = storing.store_forecast(connection, progress, progress.since)
            results.count_trips_in_horizons(connection, _changed_from(merged, progress))
            if progress.range.is_replan:
                results.withdraw_empty_horizons(
                    connection, run.run_id, progress.range.start, run.job.request.until
                )
            storing.store_carry_over(connection, progress, again=True)
            left_out = storing.store_explanations(connection, progress)
        if (conflicts := plan.pin_conflicts(connection)) and run.job.strict:
            raise InputError(
                "\n".join([*conflicts, "Under --strict this stops the run. Nothing was stored."])
            )
        verdict = _audit(run, merged)
        failure = _failure(verdict)
        runs.end_run(connection, run.run_id, "failed" if failure else "completed", failure)
    page, gantt = draw_plan(run, has_changed)
    summary = summarise(run, progress, rejected, left_out or (), expected, conflicts, verdict, page)
    return Report(summary, rejected, left_out, gantt, failure)


def _changed_from(merged: Merged, progress: Progress, solved: Solved | None = None) -> Minute:
    """The time from which the figures of horizons may have changed."""
    if solved and progress.stored:
        return solved.horizon.start
    return min(
        merged.trips_changed_from or progress.since,
        progress.since - DAY_MIN,
        *(t.load_start for t in progress.old_trips[:1]),
    )


def _audit(run: Run, merged: Merged) -> Audit:
    connection = run.workspace.connection
    verdict = audit(connection, run.run_id, run.job.now, run.settings, merged.trips_changed_from)
    runs.note_replan_from(connection, run.run_id, verdict.replan_from)
    return verdict


def _failure(verdict: Audit) -> str | None:
    if not verdict.unsafe:
        return None
    names = ", ".join(dict.fromkeys(f"{alert.order_id}/{alert.load_no}" for alert in verdict.unsafe[:10]))
    return (
        f"Contamination: the stored plan holds {counted(len(verdict.unsafe), 'natural load')} that must "
        f"not be loaded as planned ({names}). The inputs and the plan are stored. Plan again with --from now."
    )
