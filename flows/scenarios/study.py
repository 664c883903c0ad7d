"""A plant and a scenario file as a list of problems to solve, with every mistake found beforehand."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from dax_model.mip.solvers.choice import require_solver
from dax_model.problem.errors import InputError
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.problem.wording import counted
from flows.inputs.ingest.config import read_config
from flows.inputs.plant import Plant, read_plant
from flows.inputs.validate.findings import Findings
from flows.scenarios.changes import read_changes
from flows.scenarios.editing import apply_changes
from flows.scenarios.file import Draft, as_written, read_drafts

_ONLY_FOR_RUNS = (
    "horizon_hours",
    "lookahead_hours",
    "change_penalty_min",
    "replan",
    "shift_updates",
    "unreported",
    "learn_durations",
    "max_input_age_hours",
    "carry_days",
    "notice_min",
    "run_time_limit_s",
)


@dataclass(frozen=True)
class Scenario:
    """All that a worker needs. `changes` says in words how the problem differs from the plant."""

    name: str
    problem: Problem
    settings: Settings
    description: str = ""
    changes: str = ""
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Study:
    """The base is the first of the scenarios."""

    plant: str
    findings: Findings
    scenarios: tuple[Scenario, ...]


def read_study(folder: Path, file: Path, flags: Mapping[str, Any], *, strict: bool = False) -> Study:
    """Raises `InputError` with all the mistakes in the file. `flags` override the plant's dax.toml."""
    settings = read_config(folder, flags).settings
    require_solver(settings.solver)
    drafts, mistakes = read_drafts(file)

    @cache
    def plant_in(timezone: str) -> Plant:
        """The time zone is the one setting that changes how the files are read."""
        return read_plant(folder, {**flags, "timezone": timezone}, strict=strict)

    findings = plant_in(settings.timezone).findings
    scenarios = []
    for draft in drafts:
        try:
            scenarios.append(_scenario(draft, settings, flags, lambda timezone: plant_in(timezone).problem))
        except InputError as error:
            mistakes += [f"[{draft.table}] {line}" for line in str(error).splitlines()]
    if mistakes:
        raise InputError(
            "\n  ".join([f"{file} cannot be used, and nothing was solved.", *dict.fromkeys(mistakes)])
        )
    return Study(folder.resolve().name, findings, tuple(scenarios))


def _scenario(
    draft: Draft, settings: Settings, flags: Mapping[str, Any], plant_in: Callable[[str], Problem]
) -> Scenario:
    own = {key: value for key, value in draft.keys.items() if key in Settings.model_fields}
    mistakes, plants_settings = [], settings
    try:
        settings = settings.replace(**own)
        require_solver(settings.solver)
    except InputError as error:
        mistakes.append(str(error))
    try:
        changes = read_changes({key: value for key, value in draft.keys.items() if key not in own})
        edit = apply_changes(plant_in(settings.timezone), changes, settings.timezone)
    except InputError as error:
        mistakes.append(str(error))
    if mistakes:
        raise InputError("\n".join(mistakes))
    if (unfit := _unfit_breaks(edit.problem, settings)) > _unfit_breaks(edit.plant, plants_settings):
        edit.notes.append(f"The break cannot fit into {counted(unfit, 'shift')}, and is not planned there.")
    if (
        settings.goal == "cost"
        and settings.wage_per_hour is None
        and edit.problem.paid_min != edit.plant.paid_min
    ):
        edit.notes.append("Its paid minutes differ from the base's. Set wage_per_hour to count their wages.")
    return Scenario(
        draft.name,
        edit.problem,
        settings,
        description=changes.description,
        changes="; ".join([*edit.done, *(f"{key} = {as_written(value)}" for key, value in own.items())]),
        notes=(*edit.notes, *_notes_on_settings(own, flags)),
    )


def _unfit_breaks(problem: Problem, settings: Settings) -> int:
    return sum(1 for shift in problem.shifts if shift.break_min and not shift.break_window(settings))


def _notes_on_settings(own: Mapping[str, Any], flags: Mapping[str, Any]) -> Iterator[str]:
    for key, value in own.items():
        if key in _ONLY_FOR_RUNS:
            yield f"{key} has no effect here, because a study plans the whole folder afresh as one horizon."
        elif flags.get(key, value) != value:
            yield f"Its own {key} = {as_written(value)} is used, not the flag's {as_written(flags[key])}."
