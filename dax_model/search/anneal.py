"""The loop of the search: ruin, recreate, and accept by annealing."""

import math

from dax_model.search.arrays import NONE, Array, Data, Plan, Scratch
from dax_model.search.chance import below, uniform
from dax_model.search.compiling import compiled, entry_point, inlined
from dax_model.search.editing import keep, undo
from dax_model.search.fitting import exposed_natural
from dax_model.search.refill import Mood, choose_lines, refill
from dax_model.search.ruin import open_up, ruin, take_out
from dax_model.search.tune import P

SAME_VALUE = 1e-6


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
) -> None:
    """Take steps at one temperature, and copy out each plan that is the best so far."""
    totals, best = plan.totals[0], best_totals[0]
    for _ in range(steps):
        pins, value, tie = totals.pins, totals.value, totals.tie
        ruin(data, plan, scratch)
        _recreate(data, plan, scratch, _draw_mood(plan, noise))
        tolerated = -temperature * math.log(1.0 - uniform(plan))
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
        _recreate(data, plan, scratch, Mood(0.9, 0.9, 0.0, -1e-3, 1e-2))
        keep(plan)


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
def _draw_mood(plan: Plan, noise: float) -> Mood:
    prices = P[15] + (P[16] - P[15]) * uniform(plan)
    if uniform(plan) < P[17]:
        prices = 0.0
    wild = P[23] if uniform(plan) < P[22] else 1.0
    return Mood(
        load_prices=prices,
        line_prices=prices * P[21],
        noise=noise * P[18] * uniform(plan) * wild,
        lean=noise * P[19] * (uniform(plan) - 0.5),
        snug=noise * P[20] * uniform(plan),
    )


@compiled
def _recreate(data: Data, plan: Plan, scratch: Scratch, mood: Mood) -> None:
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
            refill(data, plan, scratch, shift, slot, mood)
        while data.rules[0].has_naturals and checked < counts.changes:
            change = plan.journal[checked]
            natural = NONE if change.placed else exposed_natural(data, plan, change.line, change.slot)
            if natural == NONE:
                checked += 1
            else:
                take_out(data, plan, scratch, natural)
        if not counts.opened:
            return
