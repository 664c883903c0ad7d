"""A folder as one problem, for the commands that keep no database."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dax_model.problem.plant import Problem
from dax_model.problem.settings import Settings
from flows.intake.config import PlantConfig, read_config
from flows.intake.findings import SHOWN_PROBLEMS, count_rows, counted, describe
from flows.intake.folder import read_raw
from flows.intake.tables import to_problem
from flows.intake.validation import Intake, validate

log = logging.getLogger("dax.intake")


@dataclass(frozen=True)
class Plant:
    config: PlantConfig
    intake: Intake
    problem: Problem

    @property
    def settings(self) -> Settings:
        return self.config.settings


def load_plant(folder: Path, overrides: Mapping[str, Any] | None = None, *, strict: bool = False) -> Plant:
    config = read_config(folder, overrides)
    intake = validate(read_raw(folder, config), config, strict=strict)
    warn_about(intake)
    return Plant(config, intake, to_problem(intake.tables))


def warn_about(intake: Intake) -> None:
    """Log the notes, the warnings, and last, where they are seen best, the rejected rows."""
    for note in intake.notes:
        log.info("%s", note)
    for warning in intake.warnings:
        log.warning("%s", warning)
    if len(intake.rejected):
        rows = counted(count_rows(intake.rejected), "input row")
        lines = "\n  ".join(describe(intake.rejected, SHOWN_PROBLEMS))
        log.warning("%s REJECTED and not used. A stored version, if there is one, stays.\n  %s", rows, lines)
