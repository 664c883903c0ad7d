"""What a run did, in a few figures and lines, with the alerts first."""

import logging
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from dax_model.explain import LeftOut
from dax_model.problem.clock import Minute, show
from dax_model.problem.plant import Period
from dax_model.problem.schedule import busy_min
from dax_model.problem.trips import Trip, one_per_trip
from dax_model.problem.wording import amount, counted, money
from dax_model.replanning import Progress
from dax_model.simulation.forecasting import Forecast
from flows.outputs.changes import (
    Change,
    alike_for_a_driver,
    alike_for_a_farm,
    arrivals,
    by_driver,
    by_farm,
    by_load,
    subjects,
)
from flows.outputs.extras import extras_of
from flows.outputs.plan_lines import call_lines, cost_lines
from flows.outputs.proof import proof_covers
from flows.outputs.shell import command_line
from flows.outputs.steady_advice import steady_advice
from flows.pipeline.alerts import Audit
from flows.pipeline.flags import flags_for
from flows.pipeline.job import Job
from flows.pipeline.run import Run
from flows.plant_clock import as_argument, stated_now
from flows.warehouse.plan import count_loads

_MOST_CHANGES_SHOWN = 200
_MOST_ALERTS_SHOWN = 20
_MOST_CAUSES_SHOWN = 5

log = logging.getLogger("dax.run")


class Completed(NamedTuple):
    """The reasons and the forecast, or None if nothing has changed them, and the pins that cannot hold."""

    left_out: tuple[LeftOut, ...] | None
    expected: Forecast | None
    pin_conflicts: list[str]


@dataclass(frozen=True)
class Summary:
    """`lines` are a label and a text each. The other fields are what has changed in time that was planned.

    | field | a row is |
    |---|---|
    | `changes` | what happened, to which load, and its place before and after |
    | `by_driver` | a driver, what happened, the loads or the break, and the sheet's words before and after |
    | `by_farm` | a customer, the loads, and their arrival before and after |
    """

    lines: list[tuple[str, str]]
    changes: list[tuple[str, str, str, str]]
    by_driver: list[tuple[str, str, str, str, str]] = field(default_factory=list)
    by_farm: list[tuple[str, str, str, str]] = field(default_factory=list)

    def __str__(self) -> str:
        drivers = [(who, f"{what:<12} {load}", *texts) for who, what, load, *texts in self.by_driver]
        figures = (f"{label + ':':<20}{text}" for label, text in self.lines)
        return "\n".join(
            [*_listed("Drivers to tell", drivers), *_listed("Farms to tell", self.by_farm), *figures]
        )


def _listed(title: str, rows: Sequence[tuple[str, ...]]) -> list[str]:
    """Each row has whom it concerns, its subject, and a text for before and for after."""
    lines = [f"{title}:"] if rows else []
    for who, own in groupby(rows[:_MOST_CHANGES_SHOWN], key=lambda row: row[0]):
        lines += [f"  {who}", *(f"    {what}  {' -> '.join(filter(None, texts))}" for _, what, *texts in own)]
    if (more := len(rows) - _MOST_CHANGES_SHOWN) > 0:
        lines.append(f"  ... and {more} more; plan_changes has them all.")
    return lines


def summarise(
    run: Run,
    progress: Progress,
    rejected: pd.DataFrame,
    completed: Completed,
    changes: Sequence[Change],
    audit: Audit,
    page: Path | None,
) -> Summary:
    """It also warns of a stale plan, and of each pin that cannot hold."""
    left_out, expected, pin_conflicts = completed
    lines = [("ALERT", f"{alert.kind}: {alert.detail}") for alert in audit.alerts[:_MOST_ALERTS_SHOWN]]
    if (more := len(audit.alerts) - len(lines)) > 0:
        lines.append(("ALERT", f"{more:,} more; see the table alerts"))
    lines += _figures(progress, left_out or (), *count_loads(run.workspace.connection))
    if expected and progress.stored:
        lines += _with_delays(progress, expected)
    if progress.range.is_replan or by_driver(changes):
        lines.append(("Changes", _headline(progress, changes)))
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
    zone = run.settings.timezone
    return Summary(
        lines,
        [(each.change, each.subject, each.was or "", each.now or "") for each in by_load(changes)],
        [
            (a.driver_id, a.change, subjects([a, *others]), a.was or "", a.now or "")
            for a, *others in alike_for_a_driver(by_driver(changes))
        ],
        [
            (each.customer_id or "", subjects([each, *others]), *arrivals(each, zone))
            for each, *others in alike_for_a_farm(by_farm(changes))
        ],
    )


def _headline(progress: Progress, changes: Sequence[Change]) -> str:
    loads = {each.subject: each.change for each in by_load(changes)}
    counts = Counter(loads.values())
    counts["kept"] = sum(trip.load.name not in loads for trip in progress.old_trips)
    words = [f"{counts[kind]} {kind}" for kind in ("kept", "moved", "dropped", "added")]
    others = Counter(each.order_id is None for each in by_driver(changes) if each.change == "instructions")
    words += [f"{others[False]} with new instructions"] * bool(others[False])
    words += [f"{counted(others[True], 'break')} changed"] * bool(others[True])
    return ", ".join(words)


def _replan_command(job: Job, start: Minute) -> str:
    """`now` stays right however late the command is run, and a time would not."""
    zone = job.config.settings.timezone
    words = [
        "dax",
        "run",
        str(job.folder),
        *(["--db", str(job.db)] if job.db else []),
        *flags_for(job.overrides),
        *(["--rules", str(job.rules_file)] if job.rules_file else []),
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
    if quantity := sum(each.load.quantity or 0 for each in left_out):
        left += f", a quantity of {amount(quantity)}"
    if waiting := sum(each.still_open for each in left_out):
        left += f"; {waiting} can still go later"
    gap = max(0, *(each.result.gap for each in stored))
    proof = f"{gap:.2%}" + " in the worst horizon" * (len(stored) > 1)
    is_optimal = all(each.result.status == "optimal" for each in stored)
    proof = "0% (optimal)" if is_optimal else proof
    proven = [("Proven gap", ", ".join(filter(None, [proof, proof_covers(progress.settings)])))]
    work = [
        (
            "Planned",
            f"{show(span.start, zone)} to {show(span.end, zone)} ({zone}), {counted(len(stored), 'horizon')}",
        ),
        ("Loads planned", _part_of(sum(len(each.added) for each in stored), all_planned)),
        ("Loads left", left),
        ("Driver utilisation", _utilisation(progress, span)),
    ]
    plant, trips, settings = progress.ordered, _stored_trips(progress), progress.settings
    costs = cost_lines(plant, trips, settings)
    figures = [*costs, *proven, *work] if settings.goal == "cost" else [*work, *proven, *costs]
    return figures + call_lines(plant, trips, settings)


def _stored_trips(progress: Progress) -> list[Trip]:
    """The planned trips of the horizons that this run has stored."""
    start, end = progress.stored[0].horizon.start, progress.stored[-1].horizon.end
    return [trip for trip in progress.trips if start <= trip.load_start < end]


def _with_delays(progress: Progress, expected: Forecast) -> list[tuple[str, str]]:
    trips, settings = _stored_trips(progress), progress.settings
    if not trips:
        return []
    own = expected.of(trips)
    on_time, overtime_min = own.expected_on_time, own.expected_overtime_min
    text = f"{on_time:,.1f} of {len(trips):,} on time, {overtime_min:,.0f} minutes of overtime"
    text += f", a cost of {money(own.expected_cost, settings.currency)}" * (settings.goal == "cost")
    extras = [each for _, each in extras_of(progress.ordered, trips, settings)]
    advice = steady_advice(extras, busy_min(trips), on_time, overtime_min, settings)
    return [("With delays", f"{text} (simulated)"), *([("Advice", advice)] if advice else [])]


def _part_of(count: int, total: int) -> str:
    return str(count) if count == total else f"{count} ({total} in the whole plan)"


def _utilisation(progress: Progress, span: Period) -> str:
    """Of the paid minutes inside the span, the share that is spent on trips."""
    busy = paid = 0
    on_duty: dict[str, list[Period]] = {}
    for shift in (shift for shift in progress.plant.shifts if not shift.hired):
        if (part := Period(max(shift.start, span.start), min(shift.end, span.end))).start < part.end:
            on_duty.setdefault(shift.driver_id, []).append(part)
            paid += part.end - part.start
    for trip in one_per_trip(progress.ordered.with_fixed(progress.trips)):
        for part in on_duty.get(trip.driver_id, ()):
            busy += max(min(trip.return_time, part.end) - max(trip.load_start, part.start), 0)
    return f"{busy / paid:.1%} ({busy:,} of {paid:,} paid minutes)" if paid else "there are no paid shifts"
