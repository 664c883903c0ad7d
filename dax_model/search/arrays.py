"""The search's data: named tuples of arrays with named fields. Minutes count from slot 0."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from dax_model.instance import Instance
from dax_model.instance.availability import bay_room
from dax_model.problem.plant import LoadType

Array: TypeAlias = np.ndarray[Any, Any]

NONE = -1
# Load types are bits, so that one number holds the types that start in a slot.
REGULAR, MEDICAL, NATURAL = 1, 2, 4
TYPE_BITS = {LoadType.REGULAR: REGULAR, LoadType.MEDICAL: MEDICAL, LoadType.NATURAL: NATURAL}
MAX_CANDIDATES = 32
MAX_LINES_TRIED = 6


def record(whole: str = "", real: str = "") -> np.dtype:
    """A record type with the named integer and floating-point fields."""
    return np.dtype(
        [*((name, np.int64) for name in whole.split()), *((name, float) for name in real.split())]
    )


LOAD = record(
    whole="first_slot last_slot starts_at trip_min trip_slots hold_min hold_slots type site outbound_min "
    "unloading_min pinned pinned_driver pinned_line old_shift old_line old_slot tie",
    real="priority",
)
SHIFT = record(whole="driver first_slot end_slot end_min", real="weight")
RULES = record(
    whole="slot_min n_slots unclean adjacent_only has_naturals commit_slot n_pins typical_trip_slots",
    real="keep_bonus pin_bonus",
)
SITE = record(whole="room_at")
TRIP = record(whole="shift line slot next_in_shift next_in_slot pool_at")
TOTALS = record(whole="pins tie", real="value")
COUNTS = record(whole="unplanned changes opened lines_tried")
CHANGE = record(whole="load placed shift line slot")
OPENING = record(whole="shift slot")
CANDIDATE = record(whole="load first_slot last_slot", real="value")
NODE = record(whole="came_from candidate taken regular_min medical_min natural_min", real="value bonus")


class Data(NamedTuple):
    """The problem. Only the prices change during a search."""

    rules: Array  # one RULES
    loads: Array
    shifts: Array
    sites: Array  # the customers with limited bays
    may_start: Array  # by a load's starts_at + slot
    types_before: Array  # by line: the types loaded before slot 0
    checkpoint_min: Array  # the minutes when a line's room is looked at, and one past the last
    checkpoint_from: Array  # by minute: the first checkpoint at or after it
    load_price: Array
    line_price_until: Array  # by slot: the price of holding a line through all earlier slots


class Plan(NamedTuple):
    """A plan, what it leaves free, and the journal of changes that can undo a step."""

    trips: Array  # by load; the shift is NONE while it is unplanned
    first_in_shift: Array
    first_in_slot: Array  # by line and slot
    types_in_slot: Array  # by line and slot
    line_room: Array  # by line and checkpoint
    bay_room: Array  # by a site's room_at + minute
    pool: Array  # the unplanned loads, the latest to be removed last
    totals: Array  # one TOTALS
    counts: Array  # one COUNTS
    journal: Array
    random: Array  # the generator's state


class Scratch(NamedTuple):
    """Room to work in, since compiled code allocates nothing."""

    openings: Array  # where a step has made room in shifts
    lines_tried: Array
    candidates: Array
    nodes: Array
    moving: Array  # trips that are lifted out to be put back elsewhere


def make_data(instance: Instance) -> Data:
    sites, _ = _bays(instance)
    checkpoints = np.append(instance.line_checkpoints, instance.n_slots * instance.grid.slot_min)
    loads, may_start = _loads(instance, list(sites))
    return Data(
        rules=_rules(instance, loads),
        loads=loads,
        shifts=_shifts(instance),
        sites=np.array([(room_at,) for room_at in sites.values()], dtype=SITE),
        may_start=may_start,
        types_before=np.array(
            [REGULAR if instance.starts_clean(line) else MEDICAL for line in instance.lines]
        ),
        checkpoint_min=checkpoints.astype(np.int64),
        checkpoint_from=np.searchsorted(checkpoints, np.arange(checkpoints[-1] + 1)).astype(np.int64),
        load_price=np.zeros(len(loads)),
        line_price_until=np.zeros(instance.n_slots + 1),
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
        first_in_slot=np.full(by_slot, NONE, dtype=np.int32),
        types_in_slot=np.zeros(by_slot, dtype=np.int8),
        line_room=np.ascontiguousarray(instance.line_rooms[:, instance.line_checkpoints]),
        bay_room=_bays(instance)[1],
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
        nodes=np.zeros(instance.n_slots + 1, dtype=NODE),
        moving=np.zeros(len(instance.loads), dtype=CHANGE),
    )


def _most_changes(instance: Instance) -> int:
    """A step has at most five rounds of taking out and putting in, and each touches a load twice at most."""
    return 10 * len(instance.loads) + 16


def _rules(instance: Instance, loads: Array) -> Array:
    commit_before = instance.problem.commit_before
    heaviest = max(shift.weight for shift in instance.shifts)
    rules = np.zeros(1, dtype=RULES)
    rules["slot_min"] = instance.grid.slot_min
    rules["n_slots"] = instance.n_slots
    rules["unclean"] = sum(TYPE_BITS[load_type] for load_type in instance.unclean_types)
    rules["adjacent_only"] = instance.settings.natural_rule == "adjacent"
    rules["has_naturals"] = (loads["type"] == NATURAL).any()
    rules["commit_slot"] = (
        instance.n_slots if commit_before is None else instance.grid.slot_from(commit_before)
    )
    rules["n_pins"] = loads["pinned"].sum()
    rules["typical_trip_slots"] = np.ceil(loads["trip_slots"].mean())
    rules["keep_bonus"] = instance.keep_bonus
    rules["pin_bonus"] = 100 * (
        ((heaviest + loads["priority"]) * loads["trip_min"]).max() + instance.keep_bonus
    )
    return rules


def _loads(instance: Instance, sites: list[str]) -> tuple[Array, Array]:
    table, pins = np.zeros(len(instance.loads), dtype=LOAD), instance.pins
    for name in ("trip_min", "outbound_min", "unloading_min", "priority"):
        table[name] = [getattr(load, name) for load in instance.loads]
    table["hold_min"] = [instance.hold_min(load) for load in instance.loads]
    table["trip_slots"] = instance.grid.slots_for(table["trip_min"])
    table["hold_slots"] = instance.grid.slots_for(table["hold_min"])
    table["type"] = [TYPE_BITS[load.load_type] for load in instance.loads]
    table["site"] = _positions([load.customer_id for load in instance.loads], sites)
    table["tie"] = instance.tie_breaks

    table["pinned"] = [pin is not None for pin in pins]
    table["pinned_driver"] = _positions([pin and pin.driver_id for pin in pins], _drivers(instance))
    table["pinned_line"] = _positions(
        [pin and pin.line_id for pin in pins], [one.line_id for one in instance.lines]
    )
    table[["old_shift", "old_line", "old_slot"]] = NONE
    for old in instance.previous.values():
        table[["old_shift", "old_line", "old_slot"]][old.load] = old.shift, old.line, old.slot

    table["first_slot"] = [slots[0] for slots in instance.start_slots]
    table["last_slot"] = [slots[-1] for slots in instance.start_slots]
    ends = np.cumsum(table["last_slot"] - table["first_slot"] + 1)
    table["starts_at"] = ends - 1 - table["last_slot"]
    may_start = np.zeros(ends[-1], dtype=bool)
    for starts_at, slots in zip(table["starts_at"], instance.start_slots, strict=True):
        may_start[starts_at + slots] = True
    return table, may_start


def _shifts(instance: Instance) -> Array:
    table = np.zeros(len(instance.shifts), dtype=SHIFT)
    table["driver"] = _positions([shift.driver_id for shift in instance.shifts], _drivers(instance))
    table["first_slot"] = [instance.first_slot(shift) for shift in instance.shifts]
    table["end_min"] = [instance.last_return(shift) - instance.grid.origin for shift in instance.shifts]
    table["end_slot"] = instance.grid.slots_for(table["end_min"])
    table["weight"] = [shift.weight for shift in instance.shifts]
    return table


def _bays(instance: Instance) -> tuple[dict[str, int], Array]:
    """Each limited customer's room over the minutes when its loads could be there, end to end."""
    spans: dict[str, tuple[int, int]] = {}
    for load, slots in zip(instance.loads, instance.start_slots, strict=True):
        if instance.problem.customer_of(load).unload_bays is not None:
            first, last = instance.grid.minute(slots[[0, -1]]) + load.outbound_min
            start, end = spans.get(load.customer_id, (first, last))
            spans[load.customer_id] = min(start, first), max(end, last + load.unloading_min)
    room_at, rooms, used = {}, [np.zeros(0, dtype=np.int32)], 0
    for customer_id, (start, end) in spans.items():
        room_at[customer_id] = used - (start - instance.grid.origin)
        rooms.append(bay_room(instance.problem.customer_by_id[customer_id], start, end))
        used += end - start
    return room_at, np.concatenate(rooms)


def _drivers(instance: Instance) -> list[str]:
    return list(instance.problem.shifts_by_driver)


def _positions(names: list[Any], known: list[str]) -> list[int]:
    position = {name: index for index, name in enumerate(known)}
    return [position.get(name, NONE) for name in names]
