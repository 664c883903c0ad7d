"""What a run did, in a few figures and lines, with the alerts first."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from dax_model.explain import LeftOut
from dax_model.problem.clock import Minute, show
from dax_model.problem.plant import Period
from dax_model.problem.schedule import busy_min
from dax_model.problem.wording import counted
from dax_model.simulation.forecasting import Forecast
from flows.history.trips import is_planned
from flows.outputs.shell import command_line
from flows.outputs.steady_advice import steady_advice
from flows.pipeline.alerts import Audit
from flows.pipeline.flags import flags_for
from flows.pipeline.job import Job
from flows.pipeline.run import Run
from flows.plant_clock import as_argument, stated_now
from flows.rolling.changes import Changes
from flows.rolling.progress import Progress
from flows.warehouse.plan import count_loads

_MOST_CHANGES_SHOWN = 200
_MOST_ALERTS_SHOWN = 20
_MOST_CAUSES_SHOWN = 5

log = logging.getLogger("dax.run")


@dataclass(frozen=True)
class Summary:
    """`lines` are a label and a text each. `changes` are the rows of `Changes`."""

    lines: list[tuple[str, str]]
    changes: list[tuple[str, str, str, str]]

    def __str__(self) -> str:
        changed = [
            f"{what:<8} {load}  {' -> '.join(filter(None, places))}"
            for what, load, *places in self.changes[:_MOST_CHANGES_SHOWN]
        ]
        if (more := len(self.changes) - len(changed)) > 0:
            changed.append(f"... and {more} more; schedule_history has the old plan.")
        return "\n".join([*changed, *(f"{label + ':':<20}{text}" for label, text in self.lines)])


def summarise(
    run: Run,
    progress: Progress,
    rejected: pd.DataFrame,
    left_out: Sequence[LeftOut],
    expected: Forecast | None,
    pin_conflicts: Sequence[str],
    audit: Audit,
    page: Path | None,
) -> Summary:
    """It also warns of a stale plan, and of each pin that cannot hold."""
    lines = [("ALERT", f"{alert.kind}: {alert.detail}") for alert in audit.alerts[:_MOST_ALERTS_SHOWN]]
    if (more := len(audit.alerts) - len(lines)) > 0:
        lines.append(("ALERT", f"{more:,} more; see the table alerts"))
    lines += _figures(progress, left_out, *count_loads(run.workspace.connection))
    if expected and progress.stored:
        lines += _with_delays(progress, expected)
    if changes := _changes(progress):
        lines.append(("Changes", changes.headline()))
    if count := len(rejected.drop_duplicates(["file", "row_number"])):
        lines.append(("Rejected rows", f"{count}, not planned; see latest_rejected_rows"))
    if audit.replan_from is not None:
        lines.append(("To plan again", command := _replan_command(run.job, audit.replan_from)))
        _warn_of_stale_plan(audit.stale, command)
    for conflict in pin_conflicts:
        log.warning(conflict)
    if pin_conflicts:
        lines.append(("Pins that fail", f"{len(pin_conflicts)}; see unassigned"))
    lines.append(("Database", str(run.job.database)))
    if page:
        lines.append(("Report", str(page)))
    return Summary(lines, changes.rows(run.settings.timezone) if changes else [])


def _changes(progress: Progress) -> Changes | None:
    """What a replan has changed, or what a plain run has added to time that was planned before."""
    if progress.range.is_replan:
        new = [
            trip for trip in progress.trips if is_planned(trip) and trip.load_start >= progress.range.start
        ]
        return Changes.between(progress.old_trips, new)
    added = [trip for each in progress.stored if each.horizon.adds_only for trip in each.added]
    return Changes.between(progress.old_trips, [*progress.old_trips, *added]) if added else None


def _replan_command(job: Job, start: Minute) -> str:
    """`now` stays right however late the command is run, and a time would not."""
    zone = job.config.settings.timezone
    words = [
        "dax",
        "run",
        str(job.folder),
        *(["--db", str(job.db)] if job.db else []),
        *flags_for(job.overrides),
    ]
    if stated_now(zone):
        words += ["--now", as_argument(job.now, zone)]
    return command_line([*words, "--from", as_argument(start, zone) if start > job.now else "now"])


def _warn_of_stale_plan(causes: Sequence[str], command: str) -> None:
    listed = [f"  - {cause}" for cause in causes[:_MOST_CAUSES_SHOWN]]
    listed += [f"  - and {len(causes) - len(listed)} more"] * (len(causes) > len(listed))
    what = "\n".join(["The inputs have changed in time that is already planned:", *listed])
    log.warning(f"{what}\nThat part of the plan is left as it was. To plan it again:\n  {command}")


def _figures(
    progress: Progress, left_out: Sequence[LeftOut], all_planned: int, all_left: int
) -> list[tuple[str, str]]:
    zone, stored = progress.settings.timezone, progress.stored
    if not stored:
        reach = progress.range.planned_until
        why = f"the plan runs until {show(reach, zone)}" if reach else "no shift lies in that time"
        return [
            ("Planned", f"nothing new; {why}"),
            ("Loads planned", str(all_planned)),
            ("Loads left", str(all_left)),
        ]
    span = Period(stored[0].horizon.start, stored[-1].horizon.end)
    left = _part_of(len(left_out), all_left)
    if waiting := sum(each.still_open for each in left_out):
        left += f"; {waiting} can still go later"
    gap = max(0, *(each.result.gap for each in stored))
    proof = f"{gap:.2%}" + " in the worst horizon" * (len(stored) > 1)
    return [
        (
            "Planned",
            f"{show(span.start, zone)} to {show(span.end, zone)} ({zone}), {counted(len(stored), 'horizon')}",
        ),
        ("Loads planned", _part_of(sum(len(each.added) for each in stored), all_planned)),
        ("Loads left", left),
        ("Driver utilisation", _utilisation(progress, span)),
        ("Proven gap", "0% (optimal)" if all(each.result.status == "optimal" for each in stored) else proof),
    ]


def _with_delays(progress: Progress, expected: Forecast) -> list[tuple[str, str]]:
    """The forecast for the trips of the horizons that this run has stored."""
    start, end = progress.stored[0].horizon.start, progress.stored[-1].horizon.end
    trips = [trip for trip in progress.trips if is_planned(trip) and start <= trip.load_start < end]
    if not trips:
        return []
    own = expected.of(trips)
    on_time, overtime_min = own.expected_on_time, own.expected_overtime_min
    text = f"{on_time:,.1f} of {len(trips):,} on time, {overtime_min:,.0f} minutes of overtime (simulated)"
    advice = steady_advice(len(trips), busy_min(trips), on_time, overtime_min, progress.settings)
    return [("With delays", text), *([("Advice", advice)] if advice else [])]


def _part_of(count: int, total: int) -> str:
    return str(count) if count == total else f"{count} ({total} in the whole plan)"


def _utilisation(progress: Progress, span: Period) -> str:
    """Of the shift minutes inside the span, the share that is spent on trips."""
    busy = paid = 0
    on_duty: dict[str, list[Period]] = {}
    for shift in progress.plant.shifts:
        if (part := Period(max(shift.start, span.start), min(shift.end, span.end))).start < part.end:
            on_duty.setdefault(shift.driver_id, []).append(part)
            paid += part.end - part.start
    for trip in progress.trips:
        for part in on_duty.get(trip.driver_id, ()):
            busy += max(min(trip.return_time, part.end) - max(trip.load_start, part.start), 0)
    return f"{busy / paid:.1%} ({busy:,} of {paid:,} paid minutes)" if paid else "there are no shifts"
