"""What a run did, in a few figures and lines."""

from dataclasses import dataclass
from pathlib import Path

from dax_model.problem.clock import show
from dax_model.problem.plant import Period
from dax_model.problem.wording import counted
from flows.pipeline.run import Run
from flows.rolling.changes import Changes
from flows.rolling.planner import Planner
from flows.warehouse.plan import count_loads

_MOST_CHANGES_SHOWN = 200


@dataclass(frozen=True)
class Summary:
    """`lines` are a label and a text each. `changes` are the rows of `Changes`, after replanning."""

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


def summarise(run: Run, planner: Planner, changes: Changes | None, page: Path | None) -> Summary:
    planned, left = count_loads(run.workspace.connection)
    zone = run.settings.timezone
    if planner.solved:
        lines = _figures(planner, planned, left)
    else:
        reach = planner.stretch.planned_until
        why = f"the plan runs until {show(reach, zone)}" if reach else "no shift lies in that time"
        lines = [
            ("Planned", f"nothing new; {why}"),
            ("Loads planned", str(planned)),
            ("Loads left", str(left)),
        ]
    if changes:
        lines.append(("Changes", changes.headline()))
    lines += [*run.notices, ("Database", str(run.job.database))]
    if page:
        lines.append(("Report", str(page)))
    return Summary(lines, changes.rows(zone) if changes else [])


def _figures(planner: Planner, all_planned: int, all_left: int) -> list[tuple[str, str]]:
    zone, solved = planner.settings.timezone, planner.solved
    span = Period(solved[0].horizon.start, solved[-1].horizon.end)
    left = _part_of(len(planner.left_out), all_left)
    if waiting := sum(each.still_open for each in planner.left_out):
        left += f"; {waiting} can still go later"
    gap = max(0, *(each.result.gap for each in solved))
    proof = f"{gap:.2%}" + " in the worst horizon" * (len(solved) > 1)
    return [
        (
            "Planned",
            f"{show(span.start, zone)} to {show(span.end, zone)} ({zone}), {counted(len(solved), 'horizon')}",
        ),
        ("Loads planned", _part_of(sum(len(each.committed) for each in solved), all_planned)),
        ("Loads left", left),
        ("Driver utilisation", _utilisation(planner, span)),
        ("Proven gap", "0% (optimal)" if all(each.result.status == "optimal" for each in solved) else proof),
    ]


def _part_of(count: int, total: int) -> str:
    return str(count) if count == total else f"{count} ({total} in the whole plan)"


def _utilisation(planner: Planner, span: Period) -> str:
    """Of the shift minutes inside the span, the share that is spent on trips."""
    busy = paid = 0
    on_duty: dict[str, list[Period]] = {}
    for shift in planner.plant.shifts:
        if (part := Period(max(shift.start, span.start), min(shift.end, span.end))).start < part.end:
            on_duty.setdefault(shift.driver_id, []).append(part)
            paid += part.end - part.start
    for trip in planner.trips:
        for part in on_duty.get(trip.driver_id, ()):
            busy += max(min(trip.return_time, part.end) - max(trip.load_start, part.start), 0)
    return f"{busy / paid:.1%} ({busy:,} of {paid:,} paid minutes)" if paid else "there are no shifts"
