"""One run on one plant's database, step by step. The flow makes a Prefect task of each step."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import duckdb

from dax_model.problem.clock import Minute, show, to_minute
from dax_model.problem.errors import InputError
from flows import plant_clock
from flows.intake import Intake, InvalidInput, RawPlant, validate, warn_about
from flows.pipeline import out_of_step
from flows.pipeline.job import Job
from flows.rolling.changes import Changes
from flows.rolling.planner import Planner, Solved
from flows.warehouse import inputs, plan, raw, runs, stored_settings
from flows.warehouse.touches import touches
from flows.warehouse.workspace import Workspace, open_workspace

log = logging.getLogger("dax.run")


class Run:
    """The new inputs are published with the first horizon, so a run that stops before it changes nothing.

    Under `--strict` a pin that cannot hold may stop the run at its very end, so nothing is published before.
    """

    def __init__(self, job: Job, workspace: Workspace, flow_run_id: str | None) -> None:
        self.job, self.settings, self.workspace = job, job.config.settings, workspace
        self.notices: list[tuple[str, str]] = []
        self.inputs_changed = False
        self._staleness: out_of_step.Staleness | None = None
        with workspace.transaction() as connection:
            self.crashed = runs.mark_crashed(connection)
            self.run_id = runs.begin_run(connection, job.folder.resolve(), self.settings, flow_run_id)
        workspace.publish()
        for run_id, _ in self.crashed:
            log.warning(f"Run {run_id} never finished. The horizons that it completed are kept.")

    def validate(self, files: RawPlant) -> Intake:
        stored = inputs.read_tables(self.workspace.connection)
        zone = None if stored is None else stored_settings(self.workspace.connection).timezone
        intake = validate(files, self.job.config, stored=stored, stored_timezone=zone, strict=self.job.strict)
        warn_about(intake)
        if count := len(intake.rejected.drop_duplicates(["file", "row_number"])):
            self.notices.append(("Rejected rows", f"{count}, not planned; see latest_rejected_rows"))
        return intake

    def store_inputs(self, files: RawPlant, intake: Intake) -> Planner:
        with self.workspace.transaction() as connection:
            raw.store_raw(connection, self.run_id, files)
            raw.store_rejected(connection, self.run_id, intake.rejected)
            self.inputs_changed = inputs.store_tables(connection, intake.tables)
            extent = plan.read_extent(connection)
            start = self.job.request.start or (extent.end if extent else self._first_midnight(intake))
            planner = Planner(connection, self.run_id, self.job.request, start, self.settings)
            if extent:
                self._find_changes(extent)
            self._accept_inputs(planner)
            if planner.next_horizon is None and self.inputs_changed:
                planner.explain()
        return planner

    def store_horizon(self, planner: Planner, solved: Solved) -> None:
        if planner.stays_open(solved):
            log.info("  No load can go, so this time is skipped.")
            with self.workspace.transaction():
                planner.skip(solved.horizon)
            return
        with self.workspace.transaction():
            planner.store(solved)
            self._accept_inputs(planner)
        if not self.job.strict:
            self.workspace.publish()

    def conclude(self, planner: Planner) -> Changes | None:
        """Warn of a stale plan and of pins that cannot hold, and give what became of any old plan."""
        conflicts = plan.pin_conflicts(self.workspace.connection)
        if conflicts and self.job.strict:
            raise InputError(
                "\n".join([*conflicts, "Under --strict this stops the run. Nothing was stored."])
            )
        self._warn_if_stale(planner)
        for conflict in conflicts:
            log.warning(conflict)
        if conflicts:
            self.notices.append(("Pins that fail", f"{len(conflicts)}; see unassigned"))
        if not planner.solved or not (planner.old_plan or planner.stretch.is_replan):
            return None
        new = [trip for trip in planner.trips if trip.load_start >= planner.stretch.start]
        changes = Changes.between(planner.old_plan, new, self.job.request.until)
        if changes.postponed:
            log.warning(
                f"The {len(changes.postponed)} trips that were planned after "
                f"{show(planner.planned_until, self.settings.timezone)} are withdrawn, to keep the plan "
                "consistent. The next run plans that time again, starting from them."
            )
        return changes

    def record_failure(self, error: BaseException) -> None:
        """Go back to the last published state, and add only how the run ended."""
        self.workspace.revert()
        with self.workspace.transaction() as connection:
            if isinstance(error, InvalidInput):
                raw.store_rejected(connection, self.run_id, error.rejected)
            if isinstance(error, Exception):
                runs.end_run(connection, self.run_id, "failed", str(error) or type(error).__name__)
            else:
                runs.end_run(connection, self.run_id, "cancelled", "It was interrupted.")
        self.workspace.publish()

    def _first_midnight(self, intake: Intake) -> Minute:
        starts = intake.tables.shifts.shift_start
        first = to_minute(starts.min()) if len(starts) else plant_clock.now(self.settings.timezone)
        return plant_clock.midnight_before(first, self.settings.timezone)

    def _find_changes(self, extent: plan.Extent) -> None:
        connection, now = self.workspace.connection, plant_clock.now(self.settings.timezone)
        found = touches(connection, extent, now) if self.inputs_changed else []
        self._staleness = out_of_step.Staleness(found, runs.pending_replan(connection), now)
        if (start := self.job.request.start) is not None:
            out_of_step.warn_of_started_trips(found, start, self.settings.timezone)

    def _accept_inputs(self, planner: Planner) -> None:
        replan_from = self._staleness.replan_from(planner) if self._staleness else None
        runs.accept_inputs(self.workspace.connection, self.run_id, replan_from)

    def _warn_if_stale(self, planner: Planner) -> None:
        if self._staleness is None or (start := self._staleness.replan_from(planner)) is None:
            return
        job = self.job
        command = out_of_step.replan_command(job.folder, job.db, start, self.settings.timezone, job.overrides)
        out_of_step.warn_of_stale_plan(self._staleness.left_alone(planner), command)
        self.notices.append(("To plan again", command))


@contextmanager
def open_run(job: Job, flow_run_id: str | None = None) -> Iterator[Run]:
    """Hold the plant's database for a run, and record in it how the run ends."""
    with open_workspace(job.database) as workspace:
        run = Run(job, workspace, flow_run_id)
        try:
            yield run
            runs.end_run(workspace.connection, run.run_id, "completed")
            workspace.publish()
        except BaseException as error:
            with suppress(OSError, duckdb.Error):  # Then the next run closes this one.
                run.record_failure(error)
            raise
