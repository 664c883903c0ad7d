"""The loop of the search: ruin, recreate, and accept by annealing."""

import math

from dax_model.compiling import compiled, entry_point, inlined
from dax_model.search.arrays import NONE, Array, Data, Plan, Scratch
from dax_model.search.editing import keep, rank_change, undo
from dax_model.search.line_choice import choose_lines
from dax_model.search.preferences import preferences
from dax_model.search.random import below, uniform
from dax_model.search.refill import StepWeights, refill
from dax_model.search.repair import broken_trip
from dax_model.search.ruin import hand_over, open_up, ruin, take_out

SAME_VALUE = 1e-6
LOUD_NOISE = 30.0
HAND_OVER = 0.6  # The share of the settling steps that offer a trip to another driver.
BY_PRICES, PRICE_MARGIN = 0.8, 0.3  # The share of the steps that refill by prices first, and their markup.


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
    price_share: float,
    settling: bool,
) -> float:
    """Take steps at one temperature, and copy out each plan that is the best so far. No rank ever falls.

    A step is charged a share of the prices of what it takes, so one that frees scarce loads or line time is
    welcome even before another step has used them. When `settling`, the preferences decide between equal
    plans, and the result tells how far they have moved.
    """
    totals, best = plan.totals[0], best_totals[0]
    first = preferred = preferences(data, plan)
    for _ in range(steps):
        if data.alarm[0].is_late:
            break
        value, tie = totals.value, totals.tie
        totals.value = 0.0  # Summed apart from a large total, a small gain keeps its digits.
        if settling and uniform(plan) < HAND_OVER:
            hand_over(data, plan, scratch)
        else:
            ruin(data, plan, scratch)
        _recreate(data, plan, scratch, _draw_weights(plan, noise))
        tolerated = -temperature * math.log(1.0 - uniform(plan)) - price_share * _price_of_step(data, plan)
        ranked = rank_change(data, plan)
        verdict = ranked if ranked else _compare(totals.value + tolerated, totals.tie - tie)
        if settling and verdict >= 0:
            now = preferences(data, plan)
            if verdict == 0 and now < preferred:
                verdict = -1
            else:
                preferred = now
        if verdict < 0:
            undo(data, plan)
            totals.value = value
            continue
        keep(plan)
        totals.value += value
        if ranked or _compare(totals.value - best.value, totals.tie - best.tie) > 0:
            best.value, best.tie = totals.value, totals.tie
            for load in range(len(best_trips)):
                best_trips[load] = plan.trips[load]
    return abs(preferred[0] - first[0]) + abs(preferred[1] - first[1]) + abs(preferred[2] - first[2])


@entry_point
def construct(data: Data, plan: Plan, scratch: Scratch) -> None:
    """Fill the end of each shift in turn."""
    for shift in range(len(data.shifts)):
        if data.alarm[0].is_overdue:
            return
        plan.counts[0].opened = 0
        open_up(plan, scratch, shift, data.shifts[shift].end_slot)
        _recreate(
            data,
            plan,
            scratch,
            StepWeights(prices=0.0, noise=0.0, late_start_bonus=-1e-3, line_fit_bonus=1e-2, ranks=1.0),
        )
        keep(plan)


@inlined
def _price_of_step(data: Data, plan: Plan) -> float:
    """The price of the loads and line time that this step took, less that of what it gave back."""
    total = 0.0
    for index in range(plan.counts[0].changes):
        change = plan.journal[index]
        end = change.slot + data.loads[change.load].hold_slots
        price = data.load_price[change.load] + data.line_price_until[end] - data.line_price_until[change.slot]
        total += price if change.placed else -price
    return total


@inlined
def _compare(value_gain: float, tie_gain: int) -> int:
    """More than 0 for a better plan, 0 for an equal one, and less for a worse one."""
    if abs(value_gain) > SAME_VALUE:
        return 1 if value_gain > 0 else -1
    return tie_gain


@inlined
def _draw_weights(plan: Plan, noise: float) -> StepWeights:
    """One step in five ignores the prices, and one in fifty has far more noise."""
    return StepWeights(
        prices=0.0 if uniform(plan) < 0.2 else 0.12 + 0.76 * uniform(plan),
        noise=noise * uniform(plan) * (LOUD_NOISE if uniform(plan) < 0.02 else 1.4),
        late_start_bonus=noise * 0.035 * (uniform(plan) - 0.5),
        line_fit_bonus=noise * 0.6 * uniform(plan),
        ranks=1.0,
    )


@compiled
def _recreate(data: Data, plan: Plan, scratch: Scratch, weights: StepWeights) -> None:
    """Refill the openings in random order.

    A natural load that lost the regular load before it stays in place meanwhile, since another may take
    that spot. If none does, it is taken out, and its shift is refilled too. So is any other trip that the
    changes have left in breach of a rule.
    """
    choose_lines(plan, scratch)
    counts = plan.counts[0]
    if data.rules[0].values_are_costs and uniform(plan) < BY_PRICES:
        _refill_by_prices(data, plan, scratch, weights)
    for _ in range(2):
        checked = 0
        while counts.opened:
            counts.opened -= 1
            chosen, last = scratch.openings[below(plan, counts.opened + 1)], scratch.openings[counts.opened]
            shift, slot = chosen.shift, chosen.slot
            chosen.shift, chosen.slot = last.shift, last.slot
            if not data.alarm[0].is_overdue:
                refill(data, plan, scratch, shift, slot, weights)
        while data.rules[0].needs_repairs and checked < counts.changes:
            broken = broken_trip(data, plan, checked)
            if broken == NONE:
                checked += 1
            else:
                take_out(data, plan, scratch, broken)
        if not counts.opened:
            return


@inlined
def _refill_by_prices(data: Data, plan: Plan, scratch: Scratch, weights: StepWeights) -> None:
    """Offer the loads at about their prices, so that a dear shift takes only those that suit no cheap one.

    By the ranks' bonuses, the first shift would take all that it can. They are needed only if a rank falls.
    """
    counts, prices = plan.counts[0], 1.0 + PRICE_MARGIN * uniform(plan)
    by_prices = StepWeights(prices, weights.noise, weights.late_start_bonus, weights.line_fit_bonus, 0.0)
    first = below(plan, counts.opened)
    for index in range(counts.opened):
        opening = scratch.openings[(first + index) % counts.opened]
        if not data.alarm[0].is_overdue:
            refill(data, plan, scratch, opening.shift, opening.slot, by_prices)
    if counts.changes and rank_change(data, plan) >= 0:
        counts.opened = 0
