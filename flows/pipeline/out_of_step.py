"""Telling the dispatcher when changed inputs reach into time that is already planned."""

import logging
import shlex
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from dax_model.clock import Minute, show
from flows.cli.flags import flags_for
from flows.pipeline.plant_clock import as_argument
from flows.warehouse.touches import Touch

_MOST_NAMED = 5

log = logging.getLogger("dax.run")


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
