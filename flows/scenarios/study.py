"""A plant and a scenario file as a list of problems to solve, with every mistake found beforehand."""

import math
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
from flows.scenarios.editing.cuts import cut_for_its_trucks
from flows.scenarios.editing.edit import Edit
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
_FOR_READING = (
    *("timezone", "truck_capacity", "quantity_tolerance", "loading_min", "unloading_min"),
    *("plant_location", "speed_kmh", "road_factor"),
)
"""The settings that change how the files are read."""
_SLOWEST_KMH, _FASTEST_KMH = 1, 200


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
    def read(values: tuple[Any, ...], with_legs: bool) -> Plant:
        pairs = zip(_FOR_READING, values, strict=True)
        own = {key: value for key, value in pairs if value != getattr(settings, key)}
        return read_plant(folder, {**flags, **own}, strict=strict, with_legs=with_legs)

    def plant_for(own: Settings) -> Plant:
        with_legs = any(each.combine_loads and each.max_stops > 1 for each in (own, settings))
        return read(tuple(getattr(own, key) for key in _FOR_READING), with_legs)

    findings = plant_for(settings).findings
    scenarios = []
    for draft in drafts:
        try:
            scenarios.append(_scenario(draft, settings, flags, lambda own: plant_for(own).problem))
        except InputError as error:
            mistakes += [f"[{draft.table}] {line}" for line in str(error).splitlines()]
    if mistakes:
        raise InputError(
            "\n  ".join([f"{file} cannot be used, and nothing was solved.", *dict.fromkeys(mistakes)])
        )
    return Study(folder.resolve().name, findings, tuple(scenarios))


def _scenario(
    draft: Draft, settings: Settings, flags: Mapping[str, Any], plant_for: Callable[[Settings], Problem]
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
        edit = apply_changes(plant_for(settings), changes, settings.timezone)
        cut_for_its_trucks(edit, settings, lambda: plant_for(settings.replace(quantity_tolerance=0)))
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
    speed_kmh = min(max(settings.speed_kmh / changes.scale_drive_times, _SLOWEST_KMH), _FASTEST_KMH)
    return Scenario(
        draft.name,
        edit.problem,
        settings.replace(speed_kmh=speed_kmh),
        description=changes.description,
        changes="; ".join([*edit.done, *(f"{key} = {as_written(value)}" for key, value in own.items())]),
        notes=(*edit.notes, *_notes_on_sizes(edit, settings, own), *_notes_on_settings(own, flags)),
    )


def _unfit_breaks(problem: Problem, settings: Settings) -> int:
    return sum(1 for shift in problem.shifts if shift.break_min and not shift.break_window(settings))


def _notes_on_sizes(edit: Edit, settings: Settings, own: Mapping[str, Any]) -> Iterator[str]:
    before, after = (
        any(math.isinf(size.capacity) for size in problem.rostered_sizes(settings))
        for problem in (edit.plant, edit.problem)
    )
    has_quantities = any(load.quantity is not None for load in edit.problem.loads)
    if after and not before and has_quantities:
        yield (
            "An added shift has no truck of known capacity, so it carries one load of any size at a time. "
            "Give it a truck_id, and that truck a capacity."
        )
    if own.get("max_stops", 1) != 1 and not settings.combine_loads:
        yield "max_stops has no effect without combine_loads = true."
    if own.get("combine_loads") and not has_quantities:
        yield "combine_loads has no effect here, because no order has a quantity."


def _notes_on_settings(own: Mapping[str, Any], flags: Mapping[str, Any]) -> Iterator[str]:
    for key, value in own.items():
        if key in _ONLY_FOR_RUNS:
            yield f"{key} has no effect here, because a study plans the whole folder afresh as one horizon."
        elif flags.get(key, value) != value:
            yield f"Its own {key} = {as_written(value)} is used, not the flag's {as_written(flags[key])}."
