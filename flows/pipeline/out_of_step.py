"""Telling the dispatcher when changed inputs reach into time that is already planned."""

import logging
import shlex
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dax_model.problem.clock import Minute, show
from flows.cli.flags import flags_for
from flows.plant_clock import as_argument
from flows.rolling.planner import Planner
from flows.warehouse.touches import Touch

_MOST_NAMED = 5

log = logging.getLogger("dax.run")


@dataclass(frozen=True)
class Staleness:
    """The changes that this run `found` in planned time, and the time that an earlier warning named."""

    found: list[Touch]
    pending: Minute | None
    now: Minute

    def left_alone(self, planner: Planner) -> list[Touch]:
        """The changes that the run has not taken in. Trips before a `--from` have a warning of their own."""
        start = planner.stretch.request.start
        return [
            touch
            for touch in self.found
            if start is None
            or (touch.end < start and not touch.of_a_trip)
            or (touch.start >= start and not _planned_again(touch.start, planner))
        ]

    def replan_from(self, planner: Planner) -> Minute | None:
        """From when the plan is out of step with the inputs, after what the run has stored so far."""
        starts = [touch.start for touch in self.left_alone(planner)]
        stretch = planner.stretch
        has_moved_on = stretch.request.start is None and planner.solved
        if self.pending is not None and not has_moved_on:
            is_over = self.now >= planner.planned_until
            start = self.pending if is_over else max(self.pending, self.now)
            if not _planned_again(start, planner):
                starts.append(start)
        return min(starts, default=None)


def _planned_again(minute: Minute, planner: Planner) -> bool:
    """Whether the old plan at that minute has been replaced or withdrawn."""
    stretch = planner.stretch
    if not planner.solved or minute < stretch.start:
        return False
    return not stretch.until <= minute < planner.planned_until


def replan_command(
    folder: Path, db: Path | None, start: Minute, timezone: str, overrides: Mapping[str, Any]
) -> str:
    words = ["dax", "run", str(folder), *(["--db", str(db)] if db else []), *flags_for(overrides)]
    return shlex.join([*words, "--from", as_argument(start, timezone)])


def warn_of_stale_plan(found: list[Touch], command: str) -> None:
    if found:
        what = f"The inputs have changed in time that is already planned:\n{_listed(found)}"
    else:
        what = "The inputs changed before an earlier run, in time that was already planned."
    log.warning(f"{what}\nThat part of the plan is left as it was. To plan it again:\n  {command}")


def warn_of_started_trips(found: list[Touch], start: Minute, timezone: str) -> None:
    """Planning from `start` cannot undo what started before it."""
    if started := [touch for touch in found if touch.of_a_trip and touch.end < start]:
        log.warning(
            f"Trips that start before {show(start, timezone)} stay as they are, although:\n{_listed(started)}"
        )


def _listed(found: list[Touch]) -> str:
    lines = [f"  - {touch.text}" for touch in found[:_MOST_NAMED]]
    return "\n".join(lines + [f"  - and {len(found) - len(lines)} more"] * (len(found) > len(lines)))
