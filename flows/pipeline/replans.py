"""The settings of a replan that somebody is waiting for."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from dax_model.problem.errors import DaxError
from flows.inputs.ingest.config import read_config

FILE_TIME_LIMIT_S = 3.0
ENTRY_TIME_LIMIT_S = 0.5
"""An entry changes little, and the stored plan is a good start."""


def replan_settings(folder: Path, overrides: Mapping[str, Any], limit_s: float) -> dict[str, Any]:
    """It solves for `limit_s` in all, unless the plant sets `run_time_limit_s`."""
    with suppress(DaxError):  # The flow reads the settings too, and shows the mistake in the UI.
        limit_s = read_config(folder, overrides).settings.run_time_limit_s or limit_s
    return {**overrides, "replan": "on_change", "run_time_limit_s": limit_s}
