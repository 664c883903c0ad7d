"""The stages of a run, in order. Each hands data to the next, and none needs Prefect."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Protocol, TypeVar

import pandas as pd

from dax_model import replanning
from dax_model.explain import LeftOut
from dax_model.mip.solvers.process import sharing_a_solver_process, start_solver_early
from dax_model.problem.clock import DAY_MIN, Minute, show
from dax_model.problem.errors import InputError
from dax_model.problem.plant import LoadKey
from dax_model.problem.trips import one_per_trip
from dax_model.problem.wording import counted, trips_and_loads
from dax_model.replanning import Horizon, Progress, Solved
from dax_model.replanning.review import LOOK_BACK_MIN
from flows.inputs import ingest as ingesting
from flows.inputs import merge as merging
from flows.inputs.ingest.quiet_files import while_quiet
from flows.inputs.validate import stage as validating
from flows.inputs.validate.valid import Valid
from flows.outputs.changes import Change
from flows.pipeline.alerts import Audit, audit
from flows.pipeline.databases import publish_plan, read_sources
from flows.pipeline.page import draw_plan
from flows.pipeline.planning import storing
from flows.pipeline.planning.pauses import store_pauses
from flows.pipeline.planning.repair import repair_of
from flows.pipeline.planning.review import read_stored_plan, review_plan
from flows.pipeline.run import Run
from flows.pipeline.sheets import Sheets, read_sheets, record_changes
from flows.pipeline.summary import Completed, Summary, summarise
from flows.pipeline.timeline import Happened, restate_timeline, update_timeline
from flows.plant_clock import as_argument
from flows.warehouse import entries, plan, rates, raw, results, runs
from flows.warehouse.journal import Journal

Output = TypeVar("Output")

log = logging.getLogger("dax.run")


class Step(Protocol):
    """How a stage is called. The flow makes a Prefect task of it, under the given name."""

    def __call__(self, name: str, stage: Callable[..., Output], *data: Any) -> Output: ...


@dataclass(frozen=True)
class Merged:
    """Whether any input has changed, and the drivers' sheets as the run found them."""

    inputs_changed: bool
    old_sheets: Sheets


@dataclass(frozen=True)
class Reviewed:
    """The point from which the run plans. `unsafe` has the loads that the old sheets would contaminate."""

    merged: Merged
    happened: Happened
    progress: Progress
    unsafe: set[LoadKey]


class Stored(NamedTuple):
    """What a run has read, planned and found, once its plan is published."""

    rejected: pd.DataFrame
    progress: Progress
    completed: Completed
    changes: list[Change]
    verdict: Audit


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


def run_stages(run: Run, step: Step = call, *, is_awaited: bool = False) -> Report:
    """With `is_awaited`, a dispatcher waits for the plan, so other databases get little time."""
    stored = plan_and_store(run, read_sources(run, step, is_awaited), step)
    shown = step("Report", report, run, stored)
    if (alerts := publish_plan(run, step, is_awaited)) is not None:
        stored = stored._replace(verdict=replace(stored.verdict, alerts=alerts))
        shown = step("Report the new alerts", report, run, stored)
    return shown


def plan_and_store(run: Run, answers: ingesting.Answers, step: Step = call) -> Stored:
    def solving(progress: Progress, horizon: Horizon) -> Solved:
        return step(
            f"Solve from {show(horizon.start, run.settings.timezone)}", solve_horizon, progress, horizon
        )

    with sharing_a_solver_process():
        if run.settings.iteration_limit is None:
            start_solver_early()
        valid, reviewed = take_in_and_review(run, answers, step)
        progress = reviewed.progress
        for solved, progress in replanning.replan(reviewed.progress, solving):
            when = show(solved.horizon.start, run.settings.timezone)
            step(f"Store from {when}", store_horizon, run, reviewed, solved, progress)
    completed = step("Store the forecast and the reasons", complete_plan, run, reviewed, progress)
    changes, verdict = step("Record changes and alerts", check_plan, run, reviewed)
    return Stored(valid.rejected, progress, completed, changes, verdict)


def take_in_and_review(run: Run, answers: ingesting.Answers, step: Step = call) -> tuple[Valid, Reviewed]:
    files = step("Ingest the files", ingest, run, answers)
    valid = step("Validate the inputs", validate, run, files)
    merged = step("Merge the inputs and trip times", merge, run, valid)
    happened = step("Work out what has happened", follow_the_day, run, merged)
    return valid, step("Review the stored plan", review, run, merged, happened)


def ingest(run: Run, answers: ingesting.Answers) -> ingesting.Files:
    """New raw rows are published at once, so that they are kept even if the files are refused."""
    with run.workspace.transaction() as connection, while_quiet(run.job.folder):
        files = ingesting.ingest(connection, run.run_id, run.job.folder, run.job.config, answers=answers)
        entries.take_in(connection, entries.new_lines(connection, Journal(run.job.database)))
    if raw.has_new_files(run.workspace.connection, after=run.run_id - 1):
        run.workspace.publish()
    names = (f"{each.file} ({counted(each.row_count, 'row')})" for each in files.tables)
    unchanged = f" No change in {counted(len(files.unchanged), 'file')} of actuals." * bool(files.unchanged)
    log.info(f"Read {', '.join(names)}.{unchanged}")
    return files


def validate(run: Run, files: ingesting.Files) -> Valid:
    job = run.job
    with run.workspace.transaction() as connection:
        merging.apply_new_entries(connection, run.run_id, run.settings.timezone, job.now)
        valid = validating.validate(connection, files, job.config, now=job.now, strict=job.strict)
        raw.store_rejected(connection, run.run_id, valid.rejected)
    return valid


def merge(run: Run, valid: Valid) -> Merged:
    """The new inputs are published with the first horizon, so a run that stops before it changes nothing."""
    now = run.job.now
    with run.workspace.transaction() as connection:
        extent = plan.read_extent(connection)
        since = min(now - LOOK_BACK_MIN, run.job.request.start or extent.end) if extent else 0
        old_sheets = read_sheets(connection, since, now)
        changed = merging.merge(connection, run.run_id, valid)
        first = 0 if plan.is_replay(connection, now) else min(now, run.job.request.start or now)
        changed |= rates.store_rates(connection, run.run_id, run.settings, first)
        valid.findings.log()
        runs.accept_inputs(connection, run.run_id)
    return Merged(changed, old_sheets)


def follow_the_day(run: Run, merged: Merged) -> Happened:
    now, settings = run.job.now, run.settings
    with run.workspace.transaction() as connection:
        present, _, since = read_stored_plan(connection, now).times_of(
            run.job.request, now, settings.timezone
        )
        return update_timeline(
            connection,
            run.run_id,
            now,
            settings,
            present=present,
            needed_from=since,
            inputs_changed=merged.inputs_changed,
        )


def review(run: Run, merged: Merged, happened: Happened) -> Reviewed:
    request, now = run.job.request, run.job.now
    with run.workspace.transaction() as connection:
        if run.settings.replan == "on_change" and merged.inputs_changed and request.start is None:
            extent = plan.read_extent(connection)
            if extent and now < min(extent.end, request.until or extent.end):
                request = replace(request, start=max(now, extent.start))
        progress, unsafe = review_plan(connection, run.run_id, happened.timeline, request)
        if request != run.job.request:
            progress = replace(progress, repair=repair_of(connection, progress))
    return Reviewed(merged, happened, replace(progress, rules_function=run.job.rules), unsafe)


def solve_horizon(progress: Progress, horizon: Horizon) -> Solved:
    start, end = (show(minute, progress.settings.timezone) for minute in horizon[:2])
    log.info(f"Planning {start} to {end}{', with no planned trip moved' * horizon.adds_only} ...")
    solved = replanning.solve_horizon(progress, horizon)
    result = solved.result
    for note in result.notes:
        log.warning(note)
    if solved.horizon.end < horizon.end:
        end = show(solved.horizon.end, progress.settings.timezone)
        log.info(f"  The horizon ends at {end}, when a missed load is offered again.")
    added = trips_and_loads(len(one_per_trip(solved.added)), len(solved.added))
    log.info(
        f"  {added}, {result.status.replace('_', ' ')}, "
        f"gap {max(result.gap, 0):.2%}, {result.solver}, {result.seconds:.1f} s"
    )
    return solved


def store_horizon(run: Run, reviewed: Reviewed, solved: Solved, progress: Progress) -> None:
    """Store the horizon. Complete and publish it unless it is the last, or the run is strict or a repair."""
    if not progress.stored or progress.stored[-1] is not solved:
        log.info("  No load can go, so this time is skipped.")
        return
    publishes = not (run.job.strict or progress.repair) and progress.next_horizon is not None
    with run.workspace.transaction() as connection:
        storing.store_horizon(connection, run.run_id, solved)
        if not publishes:
            return
        is_first = len(progress.stored) == 1
        store_pauses(connection, run.run_id, progress)
        storing.store_extras(connection, progress)
        storing.store_forecast(connection, progress, solved.horizon.start)
        results.count_trips_in_horizons(
            connection, _changed_from(reviewed) if is_first else solved.horizon.start
        )
        storing.store_carry_over(connection, progress, again=False)
        storing.store_explanations(connection, progress, only=plan.unexplained_loads(connection))
        _record_changes_and_alerts(run, reviewed)
    run.workspace.publish()


def complete_plan(run: Run, reviewed: Reviewed, progress: Progress) -> Completed:
    """Store all that follows from the trips: cleanings, breaks, the forecast, carry-over and reasons."""
    _say_where_it_stopped(progress)
    left_out = expected = None
    with run.workspace.transaction() as connection:
        store_pauses(connection, run.run_id, progress)
        storing.store_extras(connection, progress)
        if (
            reviewed.merged.inputs_changed
            or reviewed.happened.changed_from
            or progress.stored
            or progress.offered
            or progress.range.is_replan
            or plan.lacks_a_forecast(connection, progress.since)
            or plan.has_missed_loads(connection, progress.since, run.settings)
        ):
            expected = storing.store_forecast(connection, progress, progress.since)
            results.count_trips_in_horizons(connection, _changed_from(reviewed))
            if progress.range.is_replan and not progress.repair:
                until = run.job.request.until
                results.withdraw_empty_horizons(connection, run.run_id, progress.range.start, until)
            storing.store_carry_over(connection, progress, again=True)
            left_out = storing.store_explanations(connection, progress)
        if (conflicts := plan.pin_conflicts(connection)) and run.job.strict:
            raise InputError(
                "\n".join([*conflicts, "Under --strict this stops the run. Nothing was stored."])
            )
    return Completed(left_out, expected, conflicts)


def check_plan(run: Run, reviewed: Reviewed) -> tuple[list[Change], Audit]:
    with run.workspace.transaction() as connection:
        changes, verdict = _record_changes_and_alerts(run, reviewed)
        runs.end_run(connection, run.run_id, "failed" if verdict.failure else "completed", verdict.failure)
    run.workspace.publish()
    return changes, verdict


def report(run: Run, stored: Stored) -> Report:
    """Write the page and the summary. It stores nothing."""
    rejected, progress, completed, changes, verdict = stored
    page, gantt = draw_plan(run, has_changed=completed.left_out is not None or bool(changes))
    summary = summarise(run, progress, rejected, completed, changes, verdict, page)
    return Report(summary, rejected, completed.left_out, gantt, verdict.failure)


def _record_changes_and_alerts(run: Run, reviewed: Reviewed) -> tuple[list[Change], Audit]:
    """Both come from the plan as it is stored, and not from what the run meant to store."""
    connection, now, settings = run.workspace.connection, run.job.now, run.settings
    timeline = restate_timeline(connection, reviewed.happened.timeline)
    old_sheets = reviewed.merged.old_sheets
    changes = record_changes(connection, run.run_id, old_sheets, reviewed.unsafe, now, settings.timezone)
    verdict = audit(connection, run.run_id, timeline)
    runs.note_replan_from(connection, run.run_id, verdict.replan_from)
    return changes, verdict


def _changed_from(reviewed: Reviewed) -> Minute:
    """The time from which the figures of horizons may have changed."""
    progress = reviewed.progress
    return min(
        reviewed.happened.changed_from or progress.since,
        progress.since - DAY_MIN,
        *(trip.load_start for trip in progress.old_trips),
    )


def _say_where_it_stopped(progress: Progress) -> None:
    if pause := progress.long_pause:
        zone = progress.settings.timezone
        log.warning(
            f"There is nothing to plan from {show(pause.start, zone)} to {show(pause.end, zone)}, so the run "
            f"stops. Check the year of that shift. If it is right, use --from {as_argument(pause.end, zone)}."
        )
