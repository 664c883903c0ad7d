"""The rule that a pin breaks."""

from dax_model.explain.obstacles.window import not_ready
from dax_model.explain.reasons import Finding
from dax_model.explain.room.candidates import Candidates
from dax_model.problem.clock import show

_SHIFT = "rule 2 (a trip lies inside a shift)"
_GATE = "rule 3 (arrive at an open gate)"
_LINE = "rule 4 (a line stays within its capacity)"
_NATURAL = "rule 5 (a natural load follows a regular one)"
_RULES = {
    "no_shift_long_enough": _SHIFT,
    "no_shift_at_gate_time": _SHIFT,
    "no_free_driver": "rule 2 (a driver makes one trip at a time)",
    "gate_closes_too_early": _GATE,
    "gate_never_open": _GATE,
    "no_line_open": _LINE,
    "no_free_line": _LINE,
    "no_regular_before": _NATURAL,
    "would_contaminate": _NATURAL,
    "no_free_bay": "rule 6 (no more trucks unload than there are bays)",
    "no_skills": "rule 7 (the driver and the truck have what the load needs)",
    "banned": "rule 7 (neither the driver nor the truck is banned)",
    "no_line_for_type": "rule 8 (a line loads only its load_types)",
    "no_free_truck": "rule 9 (a truck makes one trip at a time)",
    "no_clean_truck": "rule 9 (the natural rule holds in a truck)",
    "no_time_for_break": "rule 11 (a shift has its break)",
    "no_truck_large_enough": "rule 12 (the load fits its truck, and the truck its customer)",
}


def pin_conflict(candidates: Candidates, obstacle: Finding) -> Finding:
    """Put the obstacle that a pinned load meets in terms of its pin."""
    pin = candidates.pin
    choices = [
        *([f"driver {pin.driver_id}"] if pin.driver_id is not None else []),
        *([f"line {pin.line_id}"] if pin.line_id is not None else []),
        *([f"start {show(pin.load_start, candidates.timezone)}"] if pin.load_start is not None else []),
    ]
    subject = f"Its pin ({', '.join(choices)})" if choices else "Its pin"
    fault = _fault_of_the_pin_itself(candidates) or f"breaks {_RULES[obstacle.reason]}. {obstacle.sentence}"
    return Finding("pin_conflict", f"{subject} {fault}")


def _fault_of_the_pin_itself(candidates: Candidates) -> str | None:
    pin, room = candidates.pin, candidates.room
    if pin.driver_id is not None and pin.driver_id not in room.problem.shifts_by_driver:
        return f"breaks {_SHIFT}. Driver {pin.driver_id} has no shift."
    if pin.line_id is not None and pin.line_id not in room.line_by_id:
        return f"breaks {_LINE}. There is no line {pin.line_id}."
    if pin.load_start is None:
        return None
    if pin.load_start < room.since:
        return f"lies before {show(room.since, candidates.timezone)}, when planning began."
    if not len(candidates.starts):
        return f"breaks the rule that starts lie on the {room.settings.slot_min}-minute grid."
    if ready := not_ready(candidates, pin.load_start):
        return f"breaks the rule that a load starts once it is ready, at {ready}."
    return None
