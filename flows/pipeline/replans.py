"""The settings of a replan that somebody is waiting for."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from dax_model.problem.errors import DaxError
from flows.inputs.ingest.config import read_config

FILE_TIME_LIMIT_S = 3.0
# An entry changes little, and the stored plan is a good start.
ENTRY_TIME_LIMIT_S, ENTRY_TIME_LIMIT_WITH_BUILDING_S = 0.5, 1.0


def replan_settings(folder: Path, overrides: Mapping[str, Any], *, for_entries: bool) -> dict[str, Any]:
    """It solves for one of these limits in all, unless the plant sets `run_time_limit_s`."""
    limit_s = ENTRY_TIME_LIMIT_S if for_entries else FILE_TIME_LIMIT_S
    with suppress(DaxError):  # The flow reads the settings too, and shows the mistake in the UI.
        settings = read_config(folder, overrides).settings
        if for_entries and settings.combine_loads:
            limit_s = ENTRY_TIME_LIMIT_WITH_BUILDING_S
        limit_s = settings.run_time_limit_s or limit_s
    return {**overrides, "replan": "on_change", "run_time_limit_s": limit_s}
