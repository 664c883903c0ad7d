"""Filling the steady search's arrays from an instance."""

import math
from collections.abc import Mapping

import numpy as np

from dax_model.instance import Instance
from dax_model.search.arrays import NONE, Array, record
from dax_model.simulation.delays import DAYS_A_BLOCK, spread_of
from dax_model.simulation.gates import gate_opening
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
    loads, openings = _loads(instance, heads)

    days = _aligned_rows(MOST_BLOCKS * n_nodes * rows_a_node)
    days.reshape(MOST_BLOCKS, n_nodes, -1)[:, n_loads:] = -NEVER
    # A step lifts and places a load once at most, and plays it once in each block and once as it is placed.
    most_saved = (MOST_BLOCKS + 1) * n_loads
    return Steady(
        rules=rules,
        tuning=_tuning(instance),
        loads=loads,
        shifts=_shifts(instance, heads),
        openings=openings,
        queues=queues,
        congestion=np.zeros(instance.n_slots + 1, dtype=CONGESTION),
        links=np.zeros((n_nodes, ORDER + 1), dtype=np.int64),
        days=days,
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


def _loads(instance: Instance, heads: Heads) -> tuple[Array, Array]:
    """Lateness sets in over one standard deviation of the way out, so that few days give a smooth mean."""
    problem, settings, origin = instance.problem, instance.settings, instance.grid.origin
    table = np.zeros(len(instance.loads), dtype=LOAD)
    openings: list[tuple[int, float, float]] = []
    table["worth"] = instance.values.on_time
    if settings.goal == "cost":
        table["late_rate"] = settings.late_per_hour / 60 * (instance.values.weighted_min > 0)
    for row, load, slots in zip(table, instance.loads, instance.start_slots, strict=True):
        arrivals = instance.grid.minute(slots) + load.outbound_min
        opens, closes = gate_opening(problem, load, arrivals, settings)
        row["first_opening"] = len(openings)
        lasts = [*(closes[:-1] != closes[1:]).nonzero()[0], -1]
        openings += [(slots[at], opens[at] - origin, closes[at] - origin) for at in lasts]
        deviation = spread_of(problem, load, settings) * math.hypot(load.loading_min, load.drive_min)
        row["late_slope"] = 1 / max(deviation, 0.01)
        row["bays"] = heads.get(("bays", load.customer_id), NONE) if load.unloading_min else NONE
    return table, np.array(openings, dtype=OPENING)


def _shifts(instance: Instance, heads: Heads) -> Array:
    table = np.zeros(len(instance.shifts), dtype=SHIFT)
    table["route"] = NONE
    table["driver"] = [heads["driver", shift.driver_id] for shift in instance.shifts]
    table["truck"] = [heads.get(("truck", shift.truck_id), NONE) for shift in instance.shifts]
    return table


def _aligned_rows(count: int) -> Array:
    """Rows that begin on cache lines, which the processor reads and writes faster."""
    cells = np.zeros((count + 1) * DAYS_A_BLOCK, dtype=np.float32)
    first = -cells.ctypes.data % 64 // cells.itemsize
    return cells[first : first + count * DAYS_A_BLOCK].reshape(count, DAYS_A_BLOCK)
