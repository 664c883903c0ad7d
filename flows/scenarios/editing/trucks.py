"""Changes to the trucks, and to the skills of trucks and drivers."""

from dataclasses import replace
from typing import Any, Literal

from dax_model.problem.errors import InputError
from dax_model.problem.plant import Truck
from dax_model.problem.problem import Problem
from dax_model.problem.settings import suggest
from dax_model.problem.tags import as_tags
from dax_model.problem.wording import amount, counted
from flows.scenarios.changes import ChangedTruck, NewSkills, NewTruck
from flows.scenarios.editing.edit import Edit, named, require_known


def trucks_of(problem: Problem) -> dict[str, Truck]:
    """Also those that only a shift names."""
    in_shifts = {shift.truck_id: Truck(shift.truck_id) for shift in problem.shifts if shift.truck_id}
    return dict(sorted((in_shifts | problem.truck_by_id).items()))


def remove_trucks(edit: Edit, ids: list[str]) -> None:
    """Their shifts go too, since a shift with no truck would be free of the rules on trucks."""
    require_known("truck", ids, trucks_of(edit.plant))
    shifts = [shift for shift in edit.problem.shifts if shift.truck_id not in ids]
    lost = counted(len(edit.problem.shifts) - len(shifts), "shift")
    trucks = (truck for truck in edit.problem.trucks if truck.truck_id not in ids)
    edit.change(f"without {named('truck', ids)} ({lost})", trucks=trucks, shifts=shifts)


def add_trucks(edit: Edit, new_trucks: list[NewTruck]) -> None:
    trucks = trucks_of(edit.problem)
    for new in new_trucks:
        if new.truck_id in trucks:
            raise InputError(f"There is a truck {new.truck_id!r} already. To replace it, remove it as well.")
        trucks[new.truck_id] = Truck(
            **new.model_dump(exclude=set() if new.compartments else {"compartments"})
        )
    edit.change(f"with {named('truck', (new.truck_id for new in new_trucks))}", trucks=trucks.values())


def change_trucks(edit: Edit, changed: list[ChangedTruck]) -> None:
    for new in changed:
        trucks, sizes, words = trucks_of(edit.problem), dict[str, Any](), []
        require_known("truck", new.truck_id, trucks)
        if new.capacity is not None:
            sizes["capacity"] = new.capacity
            words.append(f"a capacity of {amount(new.capacity)}")
        if new.compartments is not None:
            sizes["compartments"] = new.compartments or None
            words.append(counted(new.compartments, "compartment") if new.compartments else "no compartments")
        if not sizes:
            raise InputError("Give capacity or compartments in each table.")
        trucks |= {truck_id: replace(trucks[truck_id], **sizes) for truck_id in new.truck_id}
        edit.change(f"{named('truck', new.truck_id)} with {' and '.join(words)}", trucks=trucks.values())


def cleanout_min(edit: Edit, minutes: int | Literal["never"]) -> None:
    if not (trucks := trucks_of(edit.problem)):
        raise InputError("The plant has no trucks. Give its shifts a truck_id.")
    edit.change(
        "no truck is cleaned out" if minutes == "never" else f"a truck is cleaned out in {minutes} min",
        trucks=(
            replace(each, cleanout_min=None if minutes == "never" else minutes) for each in trucks.values()
        ),
    )


def add_skills(edit: Edit, new_skills: list[NewSkills]) -> None:
    needed = {tag for load in edit.plant.loads for tag in edit.plant.needs_of(load)}
    for new in new_skills:
        tags, trucks = as_tags(new.skills), trucks_of(edit.problem)
        if new.driver_id and not new.truck_id:
            require_known("driver", [new.driver_id], edit.problem.shifts_by_driver)
            shifts = (
                replace(shift, skills=shift.skills + tags) if shift.driver_id == new.driver_id else shift
                for shift in edit.problem.shifts
            )
            edit.change(f"driver {new.driver_id} has {', '.join(tags)}", shifts=shifts)
        elif new.truck_id and not new.driver_id:
            require_known("truck", [new.truck_id], trucks)
            trucks[new.truck_id] = replace(trucks[new.truck_id], skills=trucks[new.truck_id].skills + tags)
            edit.change(f"truck {new.truck_id} has {', '.join(tags)}", trucks=trucks.values())
        else:
            raise InputError("Give either driver_id or truck_id in each table.")
        edit.notes += [f"No load needs {tag!r}.{suggest(tag, needed)}" for tag in tags if tag not in needed]
