"""Loads that no shift or no line may take (rules 7 and 8), and the changes to those rules that would help."""

from collections.abc import Iterator
from dataclasses import replace
from difflib import get_close_matches

from dax_model.explain.chances import Chances
from dax_model.explain.options import LAST_RESORT, Option, Skill
from dax_model.explain.reasons import Finding
from dax_model.explain.shift_room import Asks
from dax_model.instance.eligibility import ShiftNeeds


def not_allowed(chances: Chances) -> Finding | None:
    """Nothing is said where there is no shift or line at all, since other reasons tell that better."""
    room, needs, load = chances.room, chances.needs, chances.load
    meeting = room.eligibility.shifts_meeting
    if not chances.shift_set and meeting(ShiftNeeds(needs.driver_id, frozenset(), ())):
        if not meeting(needs._replace(banned=())):
            return Finding("no_skills", _lacking_skills(chances))
        who = "driver or truck" + (f" with {_listed(needs)}" if needs.tags else "")
        who = f"every {who}" if needs.driver_id is None else f"{needs.driver_id} or the truck"
        banned = ", ".join(needs.banned)
        return Finding("banned", f"Customer {load.customer_id} bans {who} ({banned}).")
    lines = [line for line in room.problem.lines if chances.pin.line_id in (None, line.line_id)]
    if lines and not chances.line_ids:
        which = (
            "no line loads" if chances.pin.line_id is None else f"line {chances.pin.line_id} does not load"
        )
        return Finding("no_line_for_type", f"It is {load.load_type}, and {which} that type.")
    return None


def corrected_tag(chances: Chances) -> Iterator[Option]:
    """A tag that nobody has may be a misspelling of one that somebody does."""
    needs, load, customer = chances.needs, chances.load, chances.customer
    for tag in sorted(needs.tags):
        if (near := _nearest_tag(chances, tag)) and (tag in load.needs) != (tag in customer.needs):
            owner = load if tag in load.needs else customer
            change = replace(owner, needs=tuple({*owner.needs, near} - {tag}))
            if found := _first_start(chances, needs._replace(tags=needs.tags - {tag} | {near})):
                yield Option(0, f"it needs {near} in place of {tag}", change, *found)


def another_skill(chances: Chances) -> Iterator[Option]:
    """A tag that some truck has is offered to a truck, and any other to a driver."""
    problem, needs = chances.room.problem, chances.needs
    for tag in sorted(needs.tags):
        if not (found := _first_start(chances, needs._replace(tags=needs.tags - {tag}))):
            continue
        start, driver_id = found
        shift = problem.shift_at(driver_id, start)
        if shift and shift.truck_id is not None and any(tag in truck.skills for truck in problem.trucks):
            truck = problem.truck(shift.truck_id)
            fitted = replace(truck, skills=(*truck.skills, tag))
            yield Option(LAST_RESORT, f"truck {truck.truck_id} has {tag}", fitted, start, driver_id)
        else:
            yield Option(
                LAST_RESORT, f"{driver_id} has the skill {tag}", Skill(driver_id, tag), start, driver_id
            )


def lifted_ban(chances: Chances) -> Iterator[Option]:
    needs, customer = chances.needs, chances.customer
    for name in needs.banned:
        others = tuple(other for other in needs.banned if other != name)
        if found := _first_start(chances, needs._replace(banned=others)):
            text = f"customer {customer.customer_id} lets {name} in"
            yield Option(LAST_RESORT, text, replace(customer, banned=others), *found)


def another_load_type(chances: Chances) -> Iterator[Option]:
    load, room = chances.load, chances.room
    others = {line.line_id for line in room.problem.lines if chances.pin.line_id in (None, line.line_id)}
    if not (others := others - chances.line_ids):
        return
    lines = room.free_lines(chances.loading).only(frozenset(others))
    if found := chances.first_on(lines):
        line = room.line_by_id[found[1]]
        wider = replace(line, load_types=(*line.load_types, load.load_type))
        text = f"line {line.line_id} also loads {load.load_type}"
        yield Option(LAST_RESORT, text, wider, found[0], line_id=line.line_id)


def _lacking_skills(chances: Chances) -> str:
    needs, known = chances.needs, chances.room.eligibility.tags
    if needs.driver_id is not None:
        return f"It needs {_listed(needs)}, which {needs.driver_id} and the truck do not have between them."
    for tag in sorted(needs.tags.difference(known)):
        hint = f" Did you mean {near}?" if (near := _nearest_tag(chances, tag)) else ""
        return f"It needs {tag}, which no driver and no truck of any shift has.{hint}"
    return f"It needs {_listed(needs)}, and no shift has them all between its driver and its truck."


def _nearest_tag(chances: Chances, tag: str) -> str | None:
    known = chances.room.eligibility.tags
    return None if tag in known else next(iter(get_close_matches(tag, known, n=1, cutoff=0.7)), None)


def _listed(needs: ShiftNeeds) -> str:
    return " and ".join(sorted(needs.tags))


def _first_start(chances: Chances, needs: ShiftNeeds) -> tuple[int, str] | None:
    """The first start and driver that the load would have with these needs."""
    room = chances.room
    shifts = room.eligibility.shifts_meeting(needs)
    return chances.first_with(room.drivers.openings(shifts, Asks.BREAK_FITS, chances.load.load_type))
