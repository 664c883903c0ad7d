"""Changes to the drivers and their shifts."""

from dataclasses import replace

from dax_model.problem.errors import InputError
from dax_model.problem.wording import counted
from flows.scenarios.changes import NewShift
from flows.scenarios.editing.edit import Edit, named, require_known, unused_ids
from flows.scenarios.editing.new_shifts import shifts_for


def remove_drivers(edit: Edit, ids: list[str]) -> None:
    require_known("driver", ids, edit.plant.shifts_by_driver)
    kept = (shift for shift in edit.problem.shifts if shift.driver_id not in ids)
    edit.change(f"without {named('driver', ids)}", shifts=kept)


def lengthen_shifts_min(edit: Edit, extra_min: int) -> None:
    left = (shift for shift in edit.problem.shifts if shift.end + extra_min > shift.start)
    shifts = [replace(shift, end=shift.end + extra_min) for shift in left]
    edit.change(f"shifts end {abs(extra_min)} min {'later' if extra_min > 0 else 'sooner'}", shifts=shifts)
    if closed := len(shifts) - len(edit.problem.shifts):
        edit.notes.append(
            f"The longer shifts run into the next ones, which closes {counted(closed, 'break')}."
        )


def add_shifts(edit: Edit, new_shifts: list[NewShift]) -> None:
    known = edit.plant.shifts_by_driver
    unused = unused_ids("extra", {*known, *(new.driver_id for new in new_shifts)})
    for new in new_shifts:
        if new.driver_id and new.count > 1:
            raise InputError(f"Driver {new.driver_id!r} is one person. Leave out either driver_id or count.")
        drivers = [new.driver_id or next(unused) for _ in range(new.count)]
        shifts, when = shifts_for(drivers, new, edit.plant, edit.timezone)
        who = counted(len(drivers), "extra driver")
        if new.driver_id and drivers:
            who = f"{'' if new.driver_id in known else 'new '}driver {new.driver_id}"
        weight = f" at weight {new.weight:g}" if new.weight != 1 else ""
        edit.change(f"{who} {when}{weight}", shifts=(*edit.problem.shifts, *shifts))
