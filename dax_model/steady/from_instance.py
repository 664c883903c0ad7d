"""Filling the steady search's arrays from an instance."""

from collections.abc import Mapping
from functools import reduce
from itertools import count

import numpy as np

from dax_model.instance import Instance
from dax_model.search.arrays import NONE, Array, record
from dax_model.simulation.delays import DAYS_A_BLOCK, deviation_min, stated_stages, stop_numbers
from dax_model.simulation.gates import gate_opening, worth_shares
from dax_model.simulation.queues import NEVER, bay_periods, line_periods, make_queues
from dax_model.steady.arrays import (
    BACK,
    CANDIDATE,
    CONGESTION,
    COUNTS,
    LINE_STATE,
    LOAD,
    MOST_ROUTES,
    NODE,
    OPENING,
    ORDER,
    PART,
    RELINK,
    ROUTE,
    RULES,
    SAVED,
    SHIFT,
    Steady,
)
from dax_model.steady.tuning import TUNING

MOST_BLOCKS = 16
MOST_CANDIDATES = 48
MOST_DEPTH = 8
"""The search takes a line or a customer with room for more trucks than this to have no queue."""
LOOK_AHEAD_COST = 0.02
"""The share of its worth that a trip gives up in the look-ahead, so that a small risk does not put it off."""
SHARE_WEIGHT = 0.005
"""What `share_work` counts for. Moving a whole trip to an idle driver gains about half a minute."""

Heads = Mapping[tuple[str, str | None], int]


def sequence_heads(instance: Instance) -> Heads:
    """The node of each driver, truck, line and customer with limited bays, in that order."""
    names = [
        *(("driver", shift.driver_id) for shift in instance.shifts),
        *(("truck", shift.truck_id) for shift in instance.shifts if shift.truck_id is not None),
        *(("line", line.line_id) for line in instance.lines),
        *(("bays", one.customer_id) for one in instance.problem.customers if one.unload_bays is not None),
    ]
    return {name: node for node, name in enumerate(dict.fromkeys(names), len(instance.loads))}


def make_steady(instance: Instance) -> Steady:
    n_loads, heads = len(instance.loads), sequence_heads(instance)
    periods = [line_periods(line, instance.settings) for line in instance.lines]
    periods += [bay_periods(one) for one in instance.problem.customers if one.unload_bays is not None]
    queues = make_queues(periods, instance.grid.origin, MOST_DEPTH)
    rules = _rules(instance, heads, queues.queues["depth"])
    n_nodes, rows_a_node = n_loads + len(heads), int(rules["rows_a_node"][0])
    loads = _loads(instance, heads)
    parts, openings = _parts(instance, loads)

    days = _aligned_rows(MOST_BLOCKS * n_nodes * rows_a_node)
    days.reshape(MOST_BLOCKS, n_nodes, -1)[:, n_loads:] = -NEVER
    # A step lifts and places a load once at most, and plays it once in each block and once as it is placed.
    most_saved = (MOST_BLOCKS + 1) * n_loads
    return Steady(
        rules=rules,
        tuning=_tuning(instance),
        loads=loads,
        shifts=_shifts(instance, heads),
        parts=parts,
        openings=openings,
        queues=queues,
        congestion=np.zeros(instance.n_slots + 1, dtype=CONGESTION),
        links=np.zeros((n_nodes, ORDER + 1), dtype=np.int64),
        days=days,
        later_stops=_aligned_rows(MOST_BLOCKS * int(rules["later_rows"][0])),
        kept=np.zeros((MOST_BLOCKS, n_loads)),
        routes=np.zeros(MOST_ROUTES, dtype=ROUTE),
        route_loads=np.zeros((MOST_ROUTES + 1, n_loads + 1), dtype=np.int64),
        candidates=np.zeros(MOST_CANDIDATES, dtype=CANDIDATE),
        nodes=np.zeros(instance.n_slots + 1, dtype=NODE),
        counts=np.zeros(1, dtype=COUNTS),
        relinked=np.zeros(32 * n_loads, dtype=RELINK),
        touched=np.zeros(16 * n_loads, dtype=np.int64),
        waiting=np.zeros(n_loads + 1, dtype=np.int64),
        saved=np.zeros(most_saved, dtype=SAVED),
        saved_days=_aligned_rows(most_saved * (rows_a_node - BACK)),
    )


def _rules(instance: Instance, heads: Heads, depths: Array) -> Array:
    settings, rules = instance.settings, np.zeros(1, dtype=RULES)
    rules["n_loads"], rules["n_nodes"] = len(instance.loads), len(instance.loads) + len(heads)
    rules["first_line"] = heads["line", instance.lines[0].line_id]
    rules["bays_state"] = LINE_STATE + depths[: len(instance.lines)].max()
    rules["rows_a_node"] = rules["bays_state"] + depths[len(instance.lines) :].max(initial=0)
    rules["later_rows"] = sum(2 * (stop_numbers(load)[-1] - 1) for load in instance.loads)
    rules["late_until_unloaded"] = settings.gate_rule == "unloaded"
    rules["line_hold_min"] = settings.slot_min if settings.line_rule == "starts" else 0
    rules["lost_if_late"] = 0 if settings.goal == "cost" else 1 + settings.late_cost
    rules["look_ahead_cost"] = LOOK_AHEAD_COST
    sign = 1 if settings.share_work == "evenly" else -1
    rules["share_weight"] = sign * SHARE_WEIGHT * instance.values.minute_worth / 2
    return rules


def _tuning(instance: Instance) -> Array:
    worth = instance.values.minute_worth * np.mean([load.trip_min for load in instance.loads]) / 1000
    numbers = (
        number * (worth if name.endswith("_worth") else 1) for name, number in TUNING._asdict().items()
    )
    return np.array([tuple(numbers)], dtype=record(real=" ".join(TUNING._fields)))


def _loads(instance: Instance, heads: Heads) -> Array:
    """Trips queue for bays in the order of their starts, so a shared trip does so only at its first stop."""
    table, firsts = np.zeros(len(instance.loads), dtype=LOAD), (load.at_gates[0] for load in instance.loads)
    later = [len(load.parts) - 1 for load in instance.loads]
    table["end_later"] = len(table) + np.cumsum(later)
    table["first_later"] = table["end_later"] - later
    table["bays"] = [
        heads.get(("bays", one.customer_id), NONE) if one.unloading_min else NONE for one in firsts
    ]
    return table


def _parts(instance: Instance, loads: Array) -> tuple[Array, Array]:
    """Lateness sets in over one standard deviation of the way out, so that few days give a smooth mean."""
    problem, settings, values = instance.problem, instance.settings, instance.values
    least_weight = min(shift.busy_weight for shift in instance.shifts)
    late_rate = settings.late_per_hour / 60 if settings.goal == "cost" else 0.0
    table, later_rows = np.zeros(loads["end_later"][-1], dtype=PART), count(0, 2)
    openings: list[tuple[int, float, float]] = []
    for index, load in enumerate(instance.loads):
        stages, stops = stated_stages(problem, load, settings), stop_numbers(load)
        places = index, *range(loads["first_later"][index], loads["end_later"][index])
        shares, each_part = worth_shares(load, least_weight), _openings(instance, index)
        for number, (place, stop_no) in enumerate(zip(places, stops, strict=True)):
            part = table[place]
            part["first_opening"] = len(openings)
            openings += each_part[number]
            part["row"] = next(later_rows) if number and stop_no != stops[number - 1] else NONE
            part["worth"], part["share"] = shares[number] * values.on_time[index], 1 / len(stops)
            part["late_rate"] = late_rate * (values.weighted_min[index] > 0)
            part["late_slope"] = 1 / max(deviation_min(stages[: 2 * stop_no]), 0.01)
    return table, np.array(openings, dtype=OPENING)


def _openings(instance: Instance, index: int) -> list[list[tuple[int, float, float]]]:
    """The openings of each part of a load. A stop opens when it is open for all its parts."""
    load, slots, origin = instance.loads[index], instance.start_slots[index], instance.grid.origin
    starts, stops = instance.grid.minute(slots), stop_numbers(load)
    gates = [
        gate_opening(instance.problem, one, starts + one.outbound_min, instance.settings)
        for one in load.at_gates
    ]
    each_part = []
    for stop_no, (_, closes) in zip(stops, gates, strict=True):
        opens = reduce(np.maximum, (gate[0] for at, gate in zip(stops, gates, strict=True) if at == stop_no))
        lasts = [*(closes[:-1] != closes[1:]).nonzero()[0], -1]
        each_part.append([(slots[at], opens[at] - origin, closes[at] - origin) for at in lasts])
    return each_part


def _shifts(instance: Instance, heads: Heads) -> Array:
    table = np.zeros(len(instance.shifts), dtype=SHIFT)
    table["route"] = NONE
    table["driver"] = [heads["driver", shift.driver_id] for shift in instance.shifts]
    table["truck"] = [heads.get(("truck", shift.truck_id), NONE) for shift in instance.shifts]
    return table


def _aligned_rows(rows: int) -> Array:
    """Rows that begin on cache lines, which the processor reads and writes faster."""
    cells = np.zeros((rows + 1) * DAYS_A_BLOCK, dtype=np.float32)
    first = -cells.ctypes.data % 64 // cells.itemsize
    return cells[first : first + rows * DAYS_A_BLOCK].reshape(rows, DAYS_A_BLOCK)
