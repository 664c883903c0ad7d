"""The order in which a scenario's changes are made."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from dax_model.problem.errors import InputError
from dax_model.problem.problem import Problem
from flows.scenarios.changes import Changes
from flows.scenarios.editing import customers, lines, shifts, trucks
from flows.scenarios.editing.edit import Edit, named

_STEPS: tuple[Callable[[Edit, Any], None], ...] = (
    lines.remove_lines,
    shifts.remove_drivers,
    trucks.remove_trucks,
    lines.add_lines,
    trucks.add_trucks,
    trucks.change_trucks,
    shifts.lengthen_shifts_min,
    shifts.add_shifts,
    trucks.add_skills,
    lines.flush_min,
    trucks.cleanout_min,
    shifts.break_min,
    shifts.overtime_min,
    customers.change_customers,
    customers.grace_min,
    customers.widen_gates_min,
    customers.scale_drive_times,
)


def apply_changes(plant: Problem, changes: Changes, timezone: str) -> Edit:
    """Raises `InputError`, with a line for each mistake."""
    edit, mistakes = Edit(plant, plant, timezone), []
    for step in _STEPS:
        key = step.__name__
        try:
            if (value := getattr(changes, key)) != Changes.model_fields[key].default:
                step(edit, value)
        except InputError as error:
            mistakes += [f"{key}: {line}" for line in str(error).splitlines()]
    if mistakes:
        raise InputError("\n".join(mistakes))
    _release_pins(edit)
    _note_idle_trucks(edit, changes)
    return edit


def _note_idle_trucks(edit: Edit, changes: Changes) -> None:
    driven = {shift.truck_id for shift in edit.problem.shifts}
    if idle := [new.truck_id for new in changes.add_trucks if new.truck_id not in driven]:
        edit.notes.append(f"No shift has {named('truck', idle)}. Give one in add_shifts its truck_id.")


def _release_pins(edit: Edit) -> None:
    """A load pinned to a driver or line that is gone must still go out, and the rest of its pin stands."""
    plant = edit.plant
    gone_drivers = plant.shifts_by_driver.keys() - edit.problem.shifts_by_driver.keys()
    gone_lines = {line.line_id for line in plant.lines} - {line.line_id for line in edit.problem.lines}
    pins = []
    for pin in edit.problem.pins:
        pinned = f"Load {plant.load_by_key[pin.key].name} is pinned to"
        if pin.driver_id in gone_drivers:
            edit.notes.append(f"{pinned} driver {pin.driver_id}, and here may take any driver.")
            pin = replace(pin, driver_id=None)
        if pin.line_id in gone_lines:
            edit.notes.append(f"{pinned} line {pin.line_id}, and here may take any line.")
            pin = replace(pin, line_id=None)
        pins.append(pin)
    edit.problem = replace(edit.problem, pins=tuple(pins))
