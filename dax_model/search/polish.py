"""The last touches: add every load that still fits, and start each trip as early as it can at no cost."""

import math

from dax_model.compiling import compiled, entry_point, inlined
from dax_model.search.arrays import NONE, Array, Data, Plan
from dax_model.search.editing import keep, place, rank_change, remove, trip_value, undo
from dax_model.search.fitting import (
    back_slot,
    bay_is_free,
    fits,
    gap_from,
    last_return_min,
    line_takes,
    may_drive,
    may_start,
)
from dax_model.search.preferences import clean_lines
from dax_model.search.repair import broken_trip
from dax_model.search.timetable.planned import timetable_takes


@entry_point
def restore(data: Data, plan: Plan, placements: Array) -> None:
    """Replace the plan by those of the placements that fit, taken in order."""
    for load in range(len(plan.trips)):
        if plan.trips[load].shift != NONE:
            remove(data, plan, load)
            keep(plan)
    plan.totals[0].value = 0.0
    for index in range(len(placements)):
        at = placements[index]
        if plan.trips[at.load].shift == NONE and fits(data, plan, at.load, at.shift, at.line, at.slot):
            place(data, plan, at.load, at.shift, at.line, at.slot)
            if _breaks_a_rule(data, plan):
                remove(data, plan, at.load)
            keep(plan)


@entry_point
def polish(data: Data, plan: Plan, order: Array) -> bool:
    """One pass over the loads in the given order. Tells whether another may change more."""
    changed = False
    for index in range(len(order)):
        if data.alarm[0].is_overdue:
            return False
        load = order[index]
        if plan.trips[load].shift == NONE:
            changed |= _add(data, plan, load)
        else:
            changed |= _put_back(data, plan, load) or _advance(data, plan, load)
    return changed


@inlined
def _add(data: Data, plan: Plan, load: int) -> bool:
    """Add a load if it fits, unless it would lower the objective and no rank asks for it."""
    facts = data.loads[load]
    least_value = -math.inf if facts.rank_bonus else 0.0
    for shift in range(len(data.shifts)):
        if _place_earliest(data, plan, load, shift, facts.last_slot, least_value, 0):
            return True
    return False


@inlined
def _put_back(data: Data, plan: Plan, load: int) -> bool:
    """Return a trip to its place in the previous plan, if that is free and worth more."""
    facts, trip = data.loads[load], plan.trips[load]
    if facts.old_shift == NONE:
        return False
    value = trip_value(data, load, trip.shift, trip.line, trip.slot)
    if trip_value(data, load, facts.old_shift, facts.old_line, facts.old_slot) <= value:
        return False
    remove(data, plan, load)
    if fits(data, plan, load, facts.old_shift, facts.old_line, facts.old_slot):
        place(data, plan, load, facts.old_shift, facts.old_line, facts.old_slot)
        if _keep_if_harmless(data, plan, 0):
            return True
    undo(data, plan)
    return False


@inlined
def _advance(data: Data, plan: Plan, load: int) -> bool:
    """Move a trip out of the look-ahead with any driver, or else to an earlier start with its own."""
    trip, commit_slot = plan.trips[load], data.rules[0].commit_slot
    own, slot = trip.shift, trip.slot
    value, clean = trip_value(data, load, own, trip.line, slot), clean_lines(data, plan)
    remove(data, plan, load)
    if slot >= commit_slot > data.loads[load].first_slot:
        for shift in range(len(data.shifts)):
            if _place_earliest(data, plan, load, shift, commit_slot - 1, value, 0):
                return True
    if _place_earliest(data, plan, load, own, slot - 1, value, clean):
        return True
    undo(data, plan)
    return False


@compiled
def _place_earliest(
    data: Data, plan: Plan, load: int, shift: int, latest: int, least_value: float, least_clean: int
) -> bool:
    """Place the load at its first start in the shift, up to `latest`, where it is worth enough."""
    if not may_drive(data, load, shift):
        return False
    facts, slot_min = data.loads[load], data.rules[0].slot_min
    first, end_min, following = gap_from(data, plan, shift, facts.first_slot)
    while first <= latest:
        last = (last_return_min(data, load, shift, end_min) - facts.trip_min) // slot_min
        for slot in range(max(first, facts.first_slot), min(latest, last) + 1):
            if data.alarm[0].is_overdue:
                return False
            if not may_start(data, load, slot) or not bay_is_free(data, plan.bay_room, load, slot):
                continue
            if not timetable_takes(data, plan, load, shift, slot):
                continue
            for line in range(plan.line_room.shape[0]):
                worth_it = trip_value(data, load, shift, line, slot) >= least_value
                if worth_it and line_takes(data, plan, load, line, slot):
                    place(data, plan, load, shift, line, slot)
                    if _keep_if_harmless(data, plan, least_clean):
                        return True
        if following == NONE:
            break
        first, end_min, following = gap_from(data, plan, shift, back_slot(data, plan, following) - 1)
    return False


@compiled
def _keep_if_harmless(data: Data, plan: Plan, least_clean: int) -> bool:
    """Keep the last placing, unless it costs a rank or a clean line, or harms another trip."""
    changes = plan.counts[0].changes
    if _breaks_a_rule(data, plan) or rank_change(data, plan) < 0 or clean_lines(data, plan) < least_clean:
        remove(data, plan, plan.journal[changes - 1].load)
        plan.counts[0].changes = changes - 1
        return False
    keep(plan)
    return True


@compiled
def _breaks_a_rule(data: Data, plan: Plan) -> bool:
    index = 0
    while index < plan.counts[0].changes and broken_trip(data, plan, index) == NONE:
        index += 1
    return index < plan.counts[0].changes
