"""Loads that no shift or no line may take (rules 7 and 8)."""

from difflib import get_close_matches

from dax_model.explain.reasons import Finding
from dax_model.explain.room.candidates import Candidates
from dax_model.instance.eligibility import ShiftNeeds


def not_allowed(candidates: Candidates) -> Finding | None:
    """Nothing is said where there is no shift or line at all, since other reasons tell that better."""
    room, needs, load = candidates.room, candidates.needs, candidates.load
    meeting = room.eligibility.shifts_meeting
    if not candidates.shift_set and meeting(ShiftNeeds(needs.driver_id, frozenset(), ())):
        if not meeting(needs._replace(banned=())):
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
