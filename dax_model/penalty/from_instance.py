"""Filling the penalty search's arrays from an instance."""

from collections.abc import Sequence

import numpy as np

from dax_model.instance import Instance, Placement
from dax_model.instance.fleet import BreakSlots
from dax_model.penalty.arrays import (
    BREAK_DUE,
    CANDIDATE,
    CLEAN_LINES,
    LABEL,
    LOAD,
    MAX_CANDIDATES,
    N_STATES,
    RESOURCE,
    SHIFT,
    SOILED,
    TOTALS,
    TRIP,
    Routes,
)
from dax_model.search.arrays import NONE, Array, Data
from dax_model.search.from_instance import bays

PRICE_SHARE_IF_ALL_MAY_GO = 0.4


def make_routes(instance: Instance, data: Data, ranked: Sequence[Placement], seed: int) -> Routes:
    """Empty routes at the prices in `data`. They are to reach the ranks of the plan `ranked`."""
    n_slots, by_shift = instance.n_slots + 1, (len(instance.shifts), MAX_CANDIDATES)
    loads, line_use = _loads(instance, data, ranked), _line_use(instance, data)
    return Routes(
        trips=np.zeros(by_shift, dtype=TRIP),
        best_trips=np.zeros(by_shift, dtype=TRIP),
        shifts=_shifts(instance, data),
        loads=loads,
        load_use=_load_use(data, loads),
        line_use=line_use,
        clean_lines=np.zeros(n_slots, dtype=CLEAN_LINES),
        bay_room=bays(instance)[1],
        totals=_totals(instance, data, loads, line_use),
        random=np.random.SeedSequence(seed).generate_state(1, dtype=np.uint64),
        candidates=np.zeros(MAX_CANDIDATES, dtype=CANDIDATE),
        toggled=np.zeros(n_slots, dtype=np.int64),
        start_credit=np.zeros((3, n_slots)),
        end_cost=np.zeros((3, n_slots)),
        labels=np.zeros(n_slots * N_STATES, dtype=LABEL),
    )


def _loads(instance: Instance, data: Data, ranked: Sequence[Placement]) -> Array:
    """The plan's loads that add to a rank must go, and no later if a rank counts their delay."""
    table = np.zeros(len(instance.loads), dtype=LOAD)
    table["last_slot"] = data.loads["last_slot"]
    for rank in instance.ranks:
        for load, _, _, slot in ranked:
            table["is_required"][load] |= rank.gain[load] > 0
            if rank.delay_cost[load]:
                table["last_slot"][load] = slot
    return table


def _load_use(data: Data, loads: Array) -> Array:
    """Where all loads might go, each is priced at its whole value. No route would gain by taking one."""
    all_may_go = data.load_price.sum() >= 0.99 * data.loads["best_value"].clip(0).sum()
    price = data.load_price * (PRICE_SHARE_IF_ALL_MAY_GO if all_may_go else 1)
    return _resources(np.ones(len(loads)), price, np.where(loads["is_required"], -np.inf, 0))


def _line_use(instance: Instance, data: Data) -> Array:
    rooms = instance.line_rooms.reshape(len(instance.lines), instance.n_slots, -1).min(axis=2).sum(axis=0)
    return _resources(np.append(rooms, 0), np.append(np.diff(data.line_price_until), 0), 0.0)


def _resources(supply: Array, price: Array, least_price: Array | float) -> Array:
    table = np.zeros(len(supply), dtype=RESOURCE)
    table["supply"], table["least_price"] = supply, least_price
    table["price"] = table["first_price"] = np.maximum(price, least_price)
    return table


def _shifts(instance: Instance, data: Data) -> Array:
    """Pauses are rounded up to whole slots, and a truck that an earlier shift has used counts as soiled."""
    table, rules, used_trucks = np.zeros(len(instance.shifts), dtype=SHIFT), data.rules[0], set()
    table["cleanout_slots"] = instance.grid.slots_for(data.shifts["cleanout_min"])
    for shift in np.argsort(data.shifts["first_slot"], kind="stable").tolist():
        row, truck = table[shift], data.shifts["truck"][shift]
        if pause := _break_slots(instance, shift):
            row["first_state"], row["break_first"], row["break_last"], row["break_slots"] = BREAK_DUE, *pause
        if truck != NONE and rules["has_naturals"] and not rules["adjacent_only"]:
            row["soiling"] = rules["unclean"]
            row["first_state"] += SOILED * bool(data.shifts["starts_soiled"][shift] or truck in used_trucks)
            used_trucks.add(truck)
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


def _totals(instance: Instance, data: Data, loads: Array, line_use: Array) -> Array:
    totals, values = np.zeros(1, dtype=TOTALS), np.abs(data.loads["best_value"])
    totals["lines"], totals["left_out"] = line_use["supply"].max(), loads["is_required"].sum()
    totals["lines_starting_clean"] = sum(map(instance.starts_clean, instance.lines))
    worths = (values / data.loads["trip_min"])[values > 0]
    totals["minute_worth"] = np.median(worths) if len(worths) else instance.values.minute_worth
    totals["slot_worth"] = totals["minute_worth"] * instance.grid.slot_min / 5
    totals["trip_worth"] = totals["minute_worth"] * data.loads["trip_min"].mean()
    totals["best_value"] = -np.inf
    return totals
