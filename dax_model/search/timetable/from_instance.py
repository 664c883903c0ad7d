"""Filling each shift's timetable from an instance. Minutes count from slot 0."""

import numpy as np

from dax_model.instance import Instance
from dax_model.instance.fleet import BreakSlots, cleanout_from
from dax_model.problem.clock import FOREVER
from dax_model.search.arrays import Array, record
from dax_model.search.timetable.states import BREAK_DUE, SOILED

# `soiling` has the types after which the truck stays soiled. The second row is for paths in whole slots.
TIMETABLE = record(
    whole="soiling starts_soiled cleanout_min cleanout_from_min break_min break_first_min break_last_min "
    "first_state cleanout_slots break_slots break_first_slot break_last_slot"
)


def make_timetables(instance: Instance, rules: Array, shifts: Array) -> Array:
    """In whole slots, pauses are rounded up, and a truck that an earlier shift has used counts as soiled."""
    table, fleet, origin = np.zeros(len(shifts), dtype=TIMETABLE), instance.fleet, instance.grid.origin
    soiling = rules["unclean"][0] if rules["has_naturals"][0] and not rules["adjacent_only"][0] else 0
    table["cleanout_min"], used_trucks = FOREVER, set()
    for index in filter(fleet.restricts, np.argsort(shifts["first_slot"], kind="stable").tolist()):
        row, shift = table[index], instance.shifts[index]
        row["cleanout_from_min"] = cleanout_from(instance.problem, shift) - origin
        if (position := fleet.truck_of[index]) is not None:
            truck = fleet.trucks[position]
            row["soiling"], row["starts_soiled"] = soiling, not instance.starts_clean(truck)
            row["cleanout_min"] = FOREVER if truck.cleanout_min is None else truck.cleanout_min
            row["first_state"] = SOILED * bool(soiling and (row["starts_soiled"] or position in used_trucks))
            used_trucks.add(position)
        if window := fleet.break_windows[index]:
            row["break_min"] = shift.break_min
            row["break_first_min"], row["break_last_min"] = window.start - origin, window.end - origin
        if slots := _break_slots(instance, index):
            row["first_state"] += BREAK_DUE
            row["break_first_slot"], row["break_last_slot"], row["break_slots"] = slots
    table["cleanout_slots"] = instance.grid.slots_for(table["cleanout_min"])
    return table


def _break_slots(instance: Instance, shift: int) -> BreakSlots | None:
    """Idle slots in which the break surely fits. None if it fits before the first slot or after the last."""
    if (window := instance.fleet.break_windows[shift]) is None:
        return None
    grid, own = instance.grid, instance.shifts[shift]
    first_slot, done = instance.first_slot(own), grid.slot_from(window.start + own.break_min)
    if done <= first_slot or window.end >= instance.last_return(own):
        return None
    first, last = max(grid.slot_from(window.start), first_slot), max(grid.slot_until(window.end), first_slot)
    if first > last or window.end < grid.minute(first):  # No slot starts in the window.
        return BreakSlots(last, last, done - last)
    return BreakSlots(first, last, grid.slots_for(own.break_min))
