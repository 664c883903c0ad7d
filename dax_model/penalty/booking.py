"""Counting what the routes use, and where they are in conflict."""

from dax_model.compiling import compiled, inlined
from dax_model.penalty.arrays import Routes
from dax_model.search.arrays import NATURAL, Data
from dax_model.search.editing import timing_value
from dax_model.search.fitting import bay_minutes


@compiled
def book(data: Data, routes: Routes, shift: int, sign: int) -> None:
    """Count a shift's trips in (1) or out (-1)."""
    totals = routes.totals[0]
    for index in range(routes.shifts[shift].trips):
        load, slot = routes.trips[shift, index].load, routes.trips[shift, index].slot
        facts, use = data.loads[load], routes.load_use[load]
        totals.value += sign * (timing_value(data, load, shift, slot) + data.shift_value[shift, facts.kind])
        if max(use.used, use.used + sign) > 1:
            totals.repeats += sign
        else:
            totals.left_out -= sign * routes.loads[load].is_required
            totals.value += sign * routes.loads[load].dearest_cost
        use.used += sign
        for held in range(slot, slot + facts.hold_slots):
            use = routes.line_use[held]
            totals.overlaps += sign * (max(use.used, use.used + sign) > use.supply)
            use.used += sign
        routes.clean_lines[slot].taken += sign * (facts.type == NATURAL)
        routes.clean_lines[slot + facts.hold_slots].given += sign * (facts.type & data.rules[0].unclean == 0)
        first, end = bay_minutes(data, load, slot)
        for minute in range(first, end):
            routes.bay_room[minute] -= sign


@compiled
def count_missing_clean_lines(data: Data, routes: Routes, first: int, last: int) -> int:
    """Go back from the last slot. Each natural load needs a line that stands clean since an earlier load."""
    if not data.rules[0].has_naturals or data.rules[0].adjacent_only:
        return 0
    needed = missing = 0
    for slot in range(last, first - 1, -1):
        clean = routes.clean_lines[slot]
        clean.needed = needed
        needed = max(needed + clean.taken - clean.given, 0)
        clean.missing = max(needed - lines_free_before(routes, slot), 0)
        needed, missing = needed - clean.missing, missing + clean.missing
    return missing


@inlined
def lines_free_before(routes: Routes, slot: int) -> int:
    """How many lines could stand clean up to the start of the slot."""
    totals = routes.totals[0]
    return max(totals.lines - routes.line_use[slot - 1].used, 0) if slot else totals.lines_starting_clean
