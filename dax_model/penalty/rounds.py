"""The loop of the penalty search: reroute some shifts, then adjust the prices and the penalties."""

from typing import Any

from dax_model.compiling import compiled, entry_point, inlined
from dax_model.penalty.arrays import LEAST_PENALTY, MOST_PENALTY, Routes
from dax_model.penalty.booking import count_missing_clean_lines
from dax_model.penalty.rerouting import reroute
from dax_model.search.arrays import Data
from dax_model.search.random import below

# What a round of conflict adds to a price and to a penalty, in minutes.
LOAD_STEP, LOAD_RISE = 1.0, 0.2
LINE_STEP, LINE_RISE = 0.3, 0.02
# Each round, a price goes this share of the way back to where it began, and a penalty fades by this share.
PRICE_RETURN, PENALTY_FADE = 6e-4, 3e-3
EASING = 0.4
# How many trips it may cost to resolve a conflict.
LINE_CONFLICT_TRIPS, LOAD_CONFLICT_TRIPS = 0.8, 2.0


@entry_point
def take_rounds(data: Data, routes: Routes, rounds: int, reroutes_a_round: int, growth: float) -> None:
    """The common penalty grows by a factor each round. Routes with no conflict ease all penalties again."""
    totals = routes.totals[0]
    for _ in range(rounds):
        for _ in range(reroutes_a_round):
            if data.alarm[0].is_late:
                return
            reroute(data, routes, below(routes, len(data.shifts)))
            _note_best(data, routes)
        conflicts = totals.overlaps + totals.repeats + totals.left_out
        kept = (
            1.0 if conflicts or count_missing_clean_lines(data, routes, 0, data.rules[0].n_slots) else EASING
        )
        totals.penalty = min(max(totals.penalty * growth * kept, LEAST_PENALTY), MOST_PENALTY)
        for slot in range(len(routes.line_use)):
            _adjust(routes.line_use[slot], totals.slot_worth, totals.penalty, LINE_STEP, LINE_RISE, kept)
        for load in range(len(routes.load_use)):
            _adjust(routes.load_use[load], totals.minute_worth, totals.penalty, LOAD_STEP, LOAD_RISE, kept)


@inlined
def _adjust(use: Any, worth: float, common: float, step: float, rise: float, kept: float) -> None:
    """The penalty rises where a resource is overused, or is left unused although it has a price."""
    excess = max(use.used - use.supply, -2)
    use.price += step * worth * excess + PRICE_RETURN * (use.first_price - use.price)
    use.price = max(use.price, use.least_price)
    is_wasted = excess < 0 and use.price - use.least_price > (common + use.penalty) * worth
    use.penalty = use.penalty * kept * (1 - PENALTY_FADE) + rise * (excess > 0 or is_wasted)


@compiled
def _note_best(data: Data, routes: Routes) -> None:
    """Keep the routes that are likely to be worth most once their conflicts are resolved."""
    totals = routes.totals[0]
    lost = LINE_CONFLICT_TRIPS * totals.overlaps + LOAD_CONFLICT_TRIPS * (totals.repeats + totals.left_out)
    if totals.value - lost * totals.trip_worth <= totals.best_value:
        return
    lost += LINE_CONFLICT_TRIPS * count_missing_clean_lines(data, routes, 0, data.rules[0].n_slots)
    if totals.value - lost * totals.trip_worth <= totals.best_value:
        return
    totals.best_value = totals.value - (lost - 1e-6) * totals.trip_worth  # An equal value is no gain.
    for shift in range(len(routes.shifts)):
        routes.shifts[shift].best_trips = routes.shifts[shift].trips
        for index in range(routes.shifts[shift].trips):
            routes.best_trips[shift, index] = routes.trips[shift, index]
