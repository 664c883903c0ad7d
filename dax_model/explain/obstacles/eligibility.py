"""Loads that no shift or no line may take (rules 7, 8 and 12)."""

import math
from difflib import get_close_matches

from dax_model.explain.reasons import Finding
from dax_model.explain.room.candidates import Candidates
from dax_model.instance.eligibility import ShiftNeeds
from dax_model.problem.plant import TOLERANCE
from dax_model.problem.wording import amount


def not_allowed(candidates: Candidates) -> Finding | None:
    """Nothing is said where there is no shift or line at all, since other reasons tell that better."""
    room, needs, load = candidates.room, candidates.needs, candidates.load
    meeting = room.eligibility.shifts_meeting
    if not candidates.shift_set and meeting(ShiftNeeds(needs.driver_id, frozenset(), ())):
        if of_any_size := meeting(needs._replace(unfit_sizes=frozenset())):
            return Finding("no_truck_large_enough", _no_truck_of_its_size(candidates, of_any_size))
        if not meeting(needs._replace(banned=(), unfit_sizes=frozenset())):
            return Finding("no_skills", _lacking_skills(candidates))
        who = "driver or truck" + (f" with {_listed(needs)}" if needs.tags else "")
        who = f"every {who}" if needs.driver_id is None else f"{needs.driver_id} or the truck"
        banned = ", ".join(needs.banned)
        return Finding("banned", f"Customer {load.customer_id} bans {who} ({banned}).")
    lines = [line for line in room.problem.lines if candidates.pin.line_id in (None, line.line_id)]
    if lines and not candidates.line_ids:
        which = (
            "no line loads"
            if candidates.pin.line_id is None
            else f"line {candidates.pin.line_id} does not load"
        )
        return Finding("no_line_for_type", f"It is {load.load_type}, and {which} that type.")
    return None


def _no_truck_of_its_size(candidates: Candidates, shifts: frozenset[int]) -> str:
    """The `shifts` would do but for the sizes of their trucks."""
    problem, settings, customer = candidates.room.problem, candidates.room.settings, candidates.customer
    capacities = {problem.truck_size(problem.shifts[index].truck_id, settings).capacity for index in shifts}
    driver_id, largest = candidates.needs.driver_id, customer.largest_truck or math.inf
    whose = f"of any shift{candidates.skilled}" if driver_id is None else f"of {driver_id}"
    limit = f"{customer.customer_id} takes no truck above {amount(largest)}"
    if not (allowed := [capacity for capacity in capacities if capacity <= largest + TOLERANCE]):
        if math.isinf(min(capacities)):
            return f"Customer {limit}, and no truck {whose} has a known capacity."
        return f"Customer {limit}, and the smallest truck {whose} carries {amount(min(capacities))}."
    quantity, most = f"Its quantity is {amount(candidates.load.quantity or 0)}", amount(max(allowed))
    if len(allowed) < len(capacities):
        return f"{quantity}, but customer {limit}, and the largest such truck {whose} carries {most}."
    return f"{quantity}, but the largest truck {whose} carries {most}."


def _lacking_skills(candidates: Candidates) -> str:
    needs, known = candidates.needs, candidates.room.eligibility.tags
    if needs.driver_id is not None:
        return f"It needs {_listed(needs)}, which {needs.driver_id} and the truck do not have between them."
    for tag in sorted(needs.tags.difference(known)):
        hint = f" Did you mean {near}?" if (near := nearest_tag(candidates, tag)) else ""
        return f"It needs {tag}, which no driver and no truck of any shift has.{hint}"
    return f"It needs {_listed(needs)}, and no shift has them all between its driver and its truck."


def nearest_tag(candidates: Candidates, tag: str) -> str | None:
    known = candidates.room.eligibility.tags
    return None if tag in known else next(iter(get_close_matches(tag, known, n=1, cutoff=0.7)), None)


def _listed(needs: ShiftNeeds) -> str:
    return " and ".join(sorted(needs.tags))
