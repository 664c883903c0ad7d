"""Filling the penalty search's arrays from an instance."""

from collections.abc import Sequence

import numpy as np

from dax_model.instance import Instance, Placement
from dax_model.penalty.arrays import (
    CANDIDATE,
    CLEAN_LINES,
    LABEL,
    LOAD,
    MAX_CANDIDATES,
    RESOURCE,
    SHIFT,
    TOTALS,
    TRIP,
    Routes,
)
from dax_model.search.arrays import Array, Data
from dax_model.search.from_instance import bays
from dax_model.search.timetable.states import N_STATES

PRICE_SHARE_IF_ALL_MAY_GO = 0.4


def make_routes(instance: Instance, data: Data, ranked: Sequence[Placement], seed: int) -> Routes:
    """Empty routes at the prices in `data`. They are to reach the ranks of the plan `ranked`."""
    n_slots, by_shift = instance.n_slots + 1, (len(instance.shifts), MAX_CANDIDATES)
    loads, line_use = _loads(instance, data, ranked), _line_use(instance, data)
    return Routes(
        trips=np.zeros(by_shift, dtype=TRIP),
        best_trips=np.zeros(by_shift, dtype=TRIP),
        shifts=np.zeros(len(instance.shifts), dtype=SHIFT),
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
    dearest = instance.values.largest_extra - data.loads["best_value"]
    table["dearest_cost"] = dearest * (table["is_required"] & (data.loads["best_value"] < 0))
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


def _totals(instance: Instance, data: Data, loads: Array, line_use: Array) -> Array:
    totals, values = np.zeros(1, dtype=TOTALS), np.abs(data.loads["best_value"])
    totals["lines"], totals["left_out"] = line_use["supply"].max(), loads["is_required"].sum()
    totals["lines_starting_clean"] = sum(map(instance.starts_clean, instance.lines))
    worths = (values / data.loads["trip_min"])[values > 0]
    totals["minute_worth"] = np.median(worths) if len(worths) else instance.values.minute_worth
    totals["slot_worth"] = totals["minute_worth"] * instance.grid.slot_min / 5
    totals["trip_worth"] = totals["minute_worth"] * data.loads["trip_min"].mean()
    totals["value"], totals["best_value"] = -loads["dearest_cost"].sum(), -np.inf
    return totals
