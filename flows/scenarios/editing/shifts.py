"""Changes to the drivers and their shifts."""

from dataclasses import replace

from dax_model.problem.errors import InputError
from dax_model.problem.wording import counted, money
from flows.scenarios.changes import NewShift
from flows.scenarios.editing.edit import Edit, named, require_known, unused_ids
from flows.scenarios.editing.new_shifts import shifts_for
from flows.scenarios.editing.trucks import trucks_of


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
        if new.hired and new.cost_per_hour is None and new.cost_per_trip is None:
            raise InputError("A hired shift has no rate. Give it a cost_per_hour or a cost_per_trip.")
        _check_truck(edit, new)
        drivers = [new.driver_id or next(unused) for _ in range(new.count)]
        shifts, when = shifts_for(drivers, new, edit.plant, edit.timezone)
        noun = "haulier" if new.hired else "driver"
        who = counted(len(drivers), f"extra {noun}")
        if new.driver_id and drivers:
            who = f"{'' if new.driver_id in known else 'new '}{noun} {new.driver_id}"
        edit.change(f"{who} {when}{_particulars(new)}", shifts=(*edit.problem.shifts, *shifts))


def break_min(edit: Edit, minutes: int) -> None:
    shifts = (replace(shift, break_min=minutes) for shift in edit.problem.shifts)
    edit.change(
        f"each shift has a break of {minutes} min" if minutes else "no shift has a break", shifts=shifts
    )


def overtime_min(edit: Edit, minutes: int) -> None:
    """A haulier's hours are not the plant's to change."""
    shifts = (shift if shift.hired else replace(shift, overtime_min=minutes) for shift in edit.problem.shifts)
    edit.change(
        f"each own shift has {f'up to {minutes} min of' if minutes else 'no'} overtime", shifts=shifts
    )


def _check_truck(edit: Edit, new: NewShift) -> None:
    if new.truck_id:
        require_known("truck", [new.truck_id], trucks_of(edit.problem))
    elif new.count and not new.hired and any(shift.truck_id for shift in edit.plant.shifts):
        edit.notes.append("An added shift has no truck_id, so it counts as if its truck were always clean.")


def _particulars(new: NewShift) -> str:
    words = {
        f" in truck {new.truck_id}": new.truck_id,
        f" with {', '.join(new.skills)}": new.skills,
        f" with a break of {new.break_min} min": new.break_min,
        f" at weight {new.weight:g}": new.weight != 1,
        f" with up to {new.overtime_min} min of overtime": new.overtime_min,
    }
    rates = {
        "an hour": new.cost_per_hour,
        "a trip": new.cost_per_trip,
        "an hour of overtime": new.overtime_per_hour,
    }
    stated = " and ".join(
        f"{money(rate, digits=None)} {unit}" for unit, rate in rates.items() if rate is not None
    )
    words[f" at {stated}"] = stated
    return "".join(text for text, is_given in words.items() if is_given)
