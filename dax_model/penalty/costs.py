"""What one more trip pays for its load, its time on a line, and its place in the order of loads."""

from typing import Any

from dax_model.compiling import inlined
from dax_model.penalty.arrays import Routes
from dax_model.penalty.booking import count_missing_clean_lines, lines_free_before
from dax_model.search.arrays import MEDICAL, NATURAL, REGULAR, Data
from dax_model.search.random import uniform

FREE_LOAD_SHARE = 0.25  # of its penalty, by which a load that no shift has is cheaper
CLEAN_LINE_PENALTIES = 4.0
LOAD_NOISE, LINE_NOISE = 0.45, 0.14  # in minutes


@inlined
def load_cost(routes: Routes, load: int) -> float:
    totals, use = routes.totals[0], routes.load_use[load]
    penalty = (totals.penalty + use.penalty) * (1.0 if use.used else FREE_LOAD_SHARE)
    return _cost(use, penalty * totals.minute_worth) - LOAD_NOISE * totals.minute_worth * uniform(routes)


@inlined
def set_line_costs(data: Data, routes: Routes, first: int, last: int) -> None:
    """Fill `start_credit` and `end_cost` for these slots."""
    totals, rules = routes.totals[0], data.rules[0]
    penalty = CLEAN_LINE_PENALTIES * totals.penalty * totals.minute_worth
    count_missing_clean_lines(
        data, routes, max(first - 1, 0), min(last + rules.typical_trip_slots, rules.n_slots)
    )
    held = taking = giving = 0.0
    for slot in range(first, last + 1):
        clean, free = routes.clean_lines[slot], lines_free_before(routes, slot)
        needed = routes.clean_lines[slot - 1].needed if slot else 0
        # What it costs to take a clean line now, and what it saves to give one, reach on from earlier slots.
        if clean.given > clean.taken + clean.needed or rules.adjacent_only:
            taking = 0.0
        elif free <= needed:
            taking = penalty
        giving = penalty if clean.missing else giving if needed else 0.0
        soiling = penalty - giving if 0 < needed >= free else 0.0
        for load_type in (REGULAR, MEDICAL, NATURAL):
            routes.start_credit[load_type // 2, slot] = held - taking * (load_type == NATURAL)
            routes.end_cost[load_type // 2, slot] = held + (soiling if load_type & rules.unclean else -giving)
        use = routes.line_use[slot]
        held += _cost(use, (totals.penalty + use.penalty) * totals.slot_worth)
        held += LINE_NOISE * totals.slot_worth * uniform(routes)


@inlined
def _cost(use: Any, penalty: float) -> float:
    """The price of one more, and what it adds to a penalty on the square of the excess."""
    cost: float = max(use.price + penalty * (2 * (use.used - use.supply) + 1), use.least_price)
    return cost
