"""The loop of the search: ruin, recreate, and accept by annealing."""

import math

from dax_model.compiling import compiled, entry_point, inlined
from dax_model.search.arrays import NONE, Array, Data, Plan, Scratch
from dax_model.search.editing import keep, undo
from dax_model.search.fitting import exposed_natural
from dax_model.search.random import below, uniform
from dax_model.search.refill import StepWeights, choose_lines, refill
from dax_model.search.ruin import open_up, ruin, take_out

SAME_VALUE = 1e-6
WILD = 30.0


@entry_point
def anneal(
    data: Data,
    plan: Plan,
    scratch: Scratch,
    best_trips: Array,
    best_totals: Array,
    steps: int,
    temperature: float,
    noise: float,
    rent_share: float,
) -> None:
    """Take steps at one temperature, and copy out each plan that is the best so far.

    A step is judged after a share of its rent, so one that frees scarce loads or line time is welcome
    even before another step has used them.
    """
    totals, best = plan.totals[0], best_totals[0]
    for _ in range(steps):
        pins, value, tie = totals.pins, totals.value, totals.tie
        ruin(data, plan, scratch)
        _recreate(data, plan, scratch, _draw_weights(plan, noise))
        tolerated = -temperature * math.log(1.0 - uniform(plan)) - rent_share * _rent(data, plan)
        if _is_better(pins, value - tolerated, tie, totals.pins, totals.value, totals.tie):
            undo(data, plan)
            totals.value = value
            continue
        keep(plan)
        if _is_better(totals.pins, totals.value, totals.tie, best.pins, best.value, best.tie):
            best.pins, best.value, best.tie = totals.pins, totals.value, totals.tie
            for load in range(len(best_trips)):
                best_trips[load] = plan.trips[load]


@entry_point
def construct(data: Data, plan: Plan, scratch: Scratch) -> None:
    """Fill the end of each shift in turn."""
    for shift in range(len(data.shifts)):
        plan.counts[0].opened = 0
        open_up(plan, scratch, shift, data.shifts[shift].end_slot)
        _recreate(
            data,
            plan,
            scratch,
            StepWeights(prices=0.0, noise=0.0, late_start_bonus=-1e-3, line_fit_bonus=1e-2),
        )
        keep(plan)


@inlined
def _rent(data: Data, plan: Plan) -> float:
    """The price of the loads and line time that this step took, less that of what it gave back."""
    rent = 0.0
    for index in range(plan.counts[0].changes):
        change = plan.journal[index]
        end = change.slot + data.loads[change.load].hold_slots
        price = data.load_price[change.load] + data.line_price_until[end] - data.line_price_until[change.slot]
        rent += price if change.placed else -price
    return rent


@inlined
def _is_better(
    pins: int, value: float, tie: int, other_pins: int, other_value: float, other_tie: int
) -> bool:
    if pins != other_pins:
        return pins > other_pins
    if abs(value - other_value) > SAME_VALUE:
        return value > other_value
    return tie > other_tie


@inlined
def _draw_weights(plan: Plan, noise: float) -> StepWeights:
    """One step in five ignores the prices, and one in fifty is wild."""
    return StepWeights(
        prices=0.0 if uniform(plan) < 0.2 else 0.12 + 0.76 * uniform(plan),
        noise=noise * uniform(plan) * (WILD if uniform(plan) < 0.02 else 1.4),
        late_start_bonus=noise * 0.035 * (uniform(plan) - 0.5),
        line_fit_bonus=noise * 0.6 * uniform(plan),
    )


@compiled
def _recreate(data: Data, plan: Plan, scratch: Scratch, weights: StepWeights) -> None:
    """Refill the openings in random order.

    A natural load that lost the regular load before it stays in place meanwhile, since another may take
    that spot. If none does, it is taken out, and its shift is refilled too.
    """
    choose_lines(plan, scratch)
    counts = plan.counts[0]
    for _ in range(2):
        checked = 0
        while counts.opened:
            counts.opened -= 1
            chosen, last = scratch.openings[below(plan, counts.opened + 1)], scratch.openings[counts.opened]
            shift, slot = chosen.shift, chosen.slot
            chosen.shift, chosen.slot = last.shift, last.slot
            refill(data, plan, scratch, shift, slot, weights)
        while data.rules[0].has_naturals and checked < counts.changes:
            change = plan.journal[checked]
            natural = NONE if change.placed else exposed_natural(data, plan, change.line, change.slot)
            if natural == NONE:
                checked += 1
            else:
                take_out(data, plan, scratch, natural)
        if not counts.opened:
            return
