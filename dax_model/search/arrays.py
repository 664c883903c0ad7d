"""The search's data: named tuples of arrays with named fields. Minutes count from slot 0."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

Array: TypeAlias = np.ndarray[Any, Any]

NONE = -1
# Load types are bits, so that one number holds the types that start in a slot.
REGULAR, MEDICAL, NATURAL = 1, 2, 4
MAX_CANDIDATES = 32
MAX_LINES_TRIED = 6


def record(whole: str = "", real: str = "") -> np.dtype:
    """A record type with the named integer and floating-point fields."""
    return np.dtype(
        [*((name, np.int64) for name in whole.split()), *((name, float) for name in real.split())]
    )


LOAD = record(
    whole="first_slot last_slot starts_at trip_min trip_slots hold_min hold_slots type kind end_curve "
    "line_set has_bays bays_at outbound_min unloading_min old_shift old_line old_slot tie "
    "has_own_lines loading_min most_overtime_min",
    real="best_value rank_bonus delay_penalty",
)
SHIFT = record(
    whole="driver first_slot end_slot end_min paid_until_min spare_until_min paid_min is_restricted truck",
    real="end_rate",
)
LINE = record(whole="types types_before flush_min idle_from_min")
RULES = record(
    whole="slot_min n_slots unclean adjacent_only has_naturals commit_slot typical_trip_slots "
    "prefers_clean_lines prefers_few_drivers needs_repairs longest_loading_min values_are_costs",
    real="keep_bonus",
)
RANK = record(whole="gain delay_cost")
TRIP = record(whole="shift line slot next_in_shift next_in_slot pool_at before_in_truck next_in_truck")
TOTALS = record(whole="tie", real="value")
COUNTS = record(whole="unplanned changes opened lines_tried")
CHANGE = record(whole="load placed shift line slot")
OPENING = record(whole="shift slot")
CANDIDATE = record(whole="load first_slot last_slot labels_on hold_slots old_slot", real="value")
# `toggled` has a bit for each candidate that can first start in the slot, or first no longer can.
START = record(whole="regular_min medical_min natural_min toggled", real="bonus")
LABEL = record(whole="came_from candidate taken free_min", real="value")


class Data(NamedTuple):
    """The problem. Only the prices and the alarm change during a search."""

    rules: Array  # one RULES
    loads: Array
    shifts: Array
    timetables: Array  # by shift; only `search.timetable` reads them
    lines: Array
    start_value: Array  # by a load's starts_at + slot; minus infinity where it may not start
    shift_value: Array  # by shift and a load's kind; minus infinity where the shift may not take it
    end_cost: Array  # by a load's end_curve and the minutes to spare
    may_load: Array  # by a load's line_set and line
    ranks: Array  # by level and load
    checkpoint_min: Array  # the minutes when a line's room is looked at, and one past the last
    checkpoint_from: Array  # by minute: the first checkpoint at or after it
    load_price: Array
    line_price_until: Array  # by slot: the price of holding a line through all earlier slots
    alarm: Array  # the flags of the instance's alarm, which another thread raises


class Plan(NamedTuple):
    """A plan, what it leaves free, and the journal of changes that can undo a step."""

    trips: Array  # by load; the shift is NONE while it is unplanned
    first_in_shift: Array
    first_in_truck: Array
    first_in_slot: Array  # by line and slot
    types_in_slot: Array  # by line and slot
    line_room: Array  # by line and checkpoint
    bay_room: Array  # by a load's bays_at + minute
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
    starts: Array  # by slot: what the lines offer to a trip that starts then
    labels: Array  # by slot and state
    moving: Array  # trips that are lifted out to be put back elsewhere
