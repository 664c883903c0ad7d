"""Filling the search's arrays from an instance."""

import numpy as np

from dax_model.instance import Instance
from dax_model.instance.availability import bay_room
from dax_model.instance.crews import Crews
from dax_model.instance.eligibility import as_mask
from dax_model.problem.clock import FOREVER
from dax_model.problem.plant import LoadType
from dax_model.search.arrays import (
    CANDIDATE,
    CHANGE,
    COUNTS,
    LABEL,
    LINE,
    LOAD,
    MAX_CANDIDATES,
    MAX_LINES_TRIED,
    MEDICAL,
    NATURAL,
    NONE,
    OPENING,
    RANK,
    REGULAR,
    RULES,
    SHIFT,
    START,
    TOTALS,
    TRIP,
    Array,
    Data,
    Plan,
    Scratch,
)
from dax_model.search.timetable.from_instance import make_timetables
from dax_model.search.timetable.states import N_STATES

TYPE_BITS = {LoadType.REGULAR: REGULAR, LoadType.MEDICAL: MEDICAL, LoadType.NATURAL: NATURAL}


def make_data(instance: Instance) -> Data:
    crews = Crews(instance)
    checkpoints = np.append(instance.line_checkpoints, instance.n_slots * instance.grid.slot_min)
    line_sets = {lines: index for index, lines in enumerate(dict.fromkeys(instance.lines_of))}
    loads = _loads(instance, crews, line_sets)
    ranks = np.zeros((len(instance.ranks), len(loads)), dtype=RANK)
    for row, rank in zip(ranks, instance.ranks, strict=True):
        row["gain"], row["delay_cost"] = rank.gain, rank.delay_cost
    rules, shifts = _rules(instance, loads), _shifts(instance)
    return Data(
        rules=rules,
        loads=loads,
        shifts=shifts,
        timetables=make_timetables(instance, rules, shifts),
        lines=_lines(instance),
        start_value=_start_values(instance, loads),
        shift_value=crews.shift_value,
        end_cost=np.ascontiguousarray(instance.values.end_cost, dtype=float),
        may_load=np.array([as_mask(allowed, len(instance.lines)) for allowed in line_sets]),
        ranks=ranks,
        checkpoint_min=checkpoints.astype(np.int64),
        checkpoint_from=np.searchsorted(checkpoints, np.arange(checkpoints[-1] + 1)).astype(np.int64),
        load_price=loads["best_value"] * instance.values.are_costs,
        line_price_until=np.zeros(instance.n_slots + 1),
        alarm=instance.alarm.flags,
    )


def empty_plan(instance: Instance, seed: int) -> Plan:
    n_loads, by_slot = len(instance.loads), (len(instance.lines), instance.n_slots)
    trips = np.full(n_loads, NONE, dtype=TRIP)
    trips["pool_at"] = np.arange(n_loads)
    counts = np.zeros(1, dtype=COUNTS)
    counts["unplanned"] = n_loads
    return Plan(
        trips=trips,
        first_in_shift=np.full(len(instance.shifts), NONE, dtype=np.int64),
        first_in_truck=np.full(len(instance.fleet.trucks), NONE, dtype=np.int64),
        first_in_slot=np.full(by_slot, NONE, dtype=np.int32),
        types_in_slot=np.zeros(by_slot, dtype=np.int8),
        line_room=instance.line_rooms.take(instance.line_checkpoints, axis=1),
        bay_room=bays(instance)[1],
        pool=np.arange(n_loads, dtype=np.int64),
        totals=np.zeros(1, dtype=TOTALS),
        counts=counts,
        journal=np.zeros(_most_changes(instance), dtype=CHANGE),
        random=np.random.SeedSequence(seed).generate_state(1, dtype=np.uint64),
    )


def make_scratch(instance: Instance) -> Scratch:
    return Scratch(
        openings=np.zeros(_most_changes(instance), dtype=OPENING),
        lines_tried=np.zeros(MAX_LINES_TRIED, dtype=np.int64),
        candidates=np.zeros(MAX_CANDIDATES, dtype=CANDIDATE),
        starts=np.zeros(instance.n_slots + 1, dtype=START),
        labels=np.zeros(N_STATES * (instance.n_slots + 1), dtype=LABEL),
        moving=np.zeros(len(instance.loads), dtype=CHANGE),
    )


def _most_changes(instance: Instance) -> int:
    """A step has at most five rounds of taking out and putting in, and each touches a load twice at most."""
    return 10 * len(instance.loads) + 16


def _rules(instance: Instance, loads: Array) -> Array:
    commit_before, sequencing = instance.problem.commit_before, instance.sequencing
    commit_slot = instance.n_slots if commit_before is None else instance.grid.slot_from(commit_before)
    rules = np.zeros(1, dtype=RULES)
    rules["slot_min"] = instance.grid.slot_min
    rules["n_slots"] = instance.n_slots
    rules["unclean"] = sum(TYPE_BITS[load_type] for load_type in sequencing.unclean)
    rules["adjacent_only"] = sequencing.adjacent_only
    rules["has_naturals"] = (loads["type"] == NATURAL).any()
    rules["commit_slot"] = min(max(commit_slot, 0), instance.n_slots)
    rules["typical_trip_slots"] = np.ceil(loads["trip_slots"].mean())
    rules["prefers_clean_lines"] = commit_before is not None and not sequencing.adjacent_only
    rules["prefers_few_drivers"] = instance.settings.share_work == "fewest_drivers"
    rules["needs_repairs"] = rules["has_naturals"] | instance.fleet.restricts_any
    rules["longest_loading_min"] = loads["loading_min"].max()
    rules["values_are_costs"] = instance.values.are_costs
    rules["keep_bonus"] = instance.keep_bonus
    return rules


def _loads(instance: Instance, crews: Crews, line_sets: dict[frozenset[int], int]) -> Array:
    table, (bays_at, _) = np.zeros(len(instance.loads), dtype=LOAD), bays(instance)
    for name in ("trip_min", "outbound_min", "unloading_min"):
        table[name] = [getattr(load, name) for load in instance.loads]
    table["most_overtime_min"] = instance.most_overtime_min
    table["hold_min"] = [instance.hold_min(load) for load in instance.loads]
    table["trip_slots"] = instance.grid.slots_for(table["trip_min"])
    table["hold_slots"] = instance.grid.slots_for(table["hold_min"])
    table["type"] = [TYPE_BITS[load.load_type] for load in instance.loads]
    table["kind"], table["end_curve"] = crews.kind_of, instance.values.end_curve
    table["line_set"] = [line_sets[lines] for lines in instance.lines_of]
    table["has_own_lines"] = [_has_own_lines(instance, load) for load in range(len(table))]
    table["loading_min"] = [max(load.loading_min, 1) for load in instance.loads]
    table["has_bays"] = [load.customer_id in bays_at for load in instance.loads]
    table["bays_at"] = [bays_at.get(load.customer_id, 0) for load in instance.loads]
    table["tie"], table["best_value"] = instance.tie_breaks, instance.values.best

    table[["old_shift", "old_line", "old_slot"]] = NONE
    table[["old_shift", "old_line", "old_slot"]][list(instance.previous)] = [
        (old.shift, old.line, old.slot) for old in instance.previous.values()
    ]

    table["first_slot"] = [slots[0] for slots in instance.start_slots]
    table["last_slot"] = [slots[-1] for slots in instance.start_slots]
    table["starts_at"] = np.cumsum(table["last_slot"] - table["first_slot"] + 1) - 1 - table["last_slot"]
    _add_rank_bonuses(instance, table)
    return table


def _has_own_lines(instance: Instance, load: int) -> bool:
    """Whether a load may use so few lines that those which a step picks would often miss them."""
    pin, n_own, n_lines = instance.pins[load], len(instance.lines_of[load]), len(instance.lines)
    return n_own < n_lines and (
        (pin is not None and pin.line_id is not None) or n_own * MAX_LINES_TRIED < n_lines
    )


def _add_rank_bonuses(instance: Instance, loads: Array) -> None:
    """Bonuses that make a refill propose what the ranks want. Steps are judged by the exact ranks."""
    values = instance.values
    largest_value = max(np.abs(at_start).max() for at_start in values.at_start) if instance.ranks else 0.0
    largest_value += values.largest_extra.max() + values.minute_worth * loads["trip_min"].max()
    bonus = 50 * (largest_value + instance.keep_bonus)
    for rank in reversed(instance.ranks):
        loads["rank_bonus"] += bonus * (rank.gain / max(rank.gain.max(), 1)).clip(0.05) * (rank.gain > 0)
        loads["delay_penalty"] += bonus * rank.delay_cost
        bonus *= 10 * (instance.n_slots if rank.delay_cost.any() else 1)


def _start_values(instance: Instance, loads: Array) -> Array:
    table = np.full(loads["starts_at"][-1] + loads["last_slot"][-1] + 1, -np.inf)
    for at, slots, values in zip(
        loads["starts_at"], instance.start_slots, instance.values.at_start, strict=True
    ):
        first, end = slots[0], slots[-1] + 1
        table[slice(at + first, at + end) if end - first == len(slots) else at + slots] = values
    return table


def _shifts(instance: Instance) -> Array:
    table, origin = np.zeros(len(instance.shifts), dtype=SHIFT), instance.grid.origin
    table["driver"] = np.unique([shift.driver_id for shift in instance.shifts], return_inverse=True)[1]
    table["first_slot"] = [instance.first_slot(shift) for shift in instance.shifts]
    table["end_min"] = [instance.last_return(shift) - origin for shift in instance.shifts]
    table["end_slot"] = instance.grid.slots_for(table["end_min"])
    table["paid_until_min"] = [shift.end - origin for shift in instance.shifts]
    table["spare_until_min"] = [instance.spare_until(shift) - origin for shift in instance.shifts]
    table["end_rate"] = instance.values.end_rate
    table["paid_min"] = [shift.end - shift.start for shift in instance.shifts]
    table["is_restricted"] = [instance.fleet.restricts(shift) for shift in range(len(table))]
    table["truck"] = [NONE if truck is None else truck for truck in instance.fleet.truck_of]
    return table


def _lines(instance: Instance) -> Array:
    table = np.zeros(len(instance.lines), dtype=LINE)
    for row, line in zip(table, instance.lines, strict=True):
        row["types"] = sum(TYPE_BITS[load_type] for load_type in line.load_types or LoadType)
        row["types_before"] = REGULAR if instance.starts_clean(line) else MEDICAL
        row["flush_min"] = NONE if line.flush_min is None else line.flush_min
        row["idle_from_min"] = -FOREVER if line.idle_from is None else line.idle_from - instance.grid.origin
    return table


def bays(instance: Instance) -> tuple[dict[str, int], Array]:
    """Each limited customer's room over the minutes when its loads could be there, end to end."""
    spans: dict[str, tuple[int, int]] = {}
    limited = {one.customer_id for one in instance.problem.customers if one.unload_bays is not None}
    for load, slots in zip(instance.loads, instance.start_slots, strict=True):
        if load.customer_id in limited:
            first, last = instance.grid.minute(slots[[0, -1]]) + load.outbound_min
            start, end = spans.get(load.customer_id, (first, last))
            spans[load.customer_id] = min(start, first), max(end, last + load.unloading_min)
    room_at, rooms, used = {}, [np.zeros(0, dtype=np.int32)], 0
    for customer_id, (start, end) in spans.items():
        room_at[customer_id] = used - (start - instance.grid.origin)
        rooms.append(bay_room(instance.problem.customer_by_id[customer_id], start, end))
        used += end - start
    return room_at, np.concatenate(rooms)
