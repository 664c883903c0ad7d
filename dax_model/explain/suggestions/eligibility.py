"""Changes to skills, bans, sizes and the types that a line loads (rules 7, 8 and 12) that let a load in."""

import math
from collections.abc import Iterator
from dataclasses import replace

from dax_model.explain.obstacles.eligibility import nearest_tag
from dax_model.explain.room.candidates import Candidates
from dax_model.explain.room.shift_room import Asks
from dax_model.explain.suggestions.options import LAST_RESORT, Option, Skill
from dax_model.instance.eligibility import ShiftNeeds
from dax_model.problem.plant import TOLERANCE, TruckSize
from dax_model.problem.wording import amount


def corrected_tag(candidates: Candidates) -> Iterator[Option]:
    """A tag that nobody has may be a misspelling of one that somebody does."""
    needs, load, customer = candidates.needs, candidates.load, candidates.customer
    for tag in sorted(needs.tags):
        if (near := nearest_tag(candidates, tag)) and (tag in load.needs) != (tag in customer.needs):
            owner = load if tag in load.needs else customer
            change = replace(owner, needs=tuple({*owner.needs, near} - {tag}))
            if found := _first_start(candidates, needs._replace(tags=needs.tags - {tag} | {near})):
                yield Option(0, f"it needs {near} in place of {tag}", change, *found)


def another_skill(candidates: Candidates) -> Iterator[Option]:
    """A tag that some truck has is offered to a truck, and any other to a driver."""
    problem, needs = candidates.room.problem, candidates.needs
    for tag in sorted(needs.tags):
        if not (found := _first_start(candidates, needs._replace(tags=needs.tags - {tag}))):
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


def lifted_ban(candidates: Candidates) -> Iterator[Option]:
    needs, customer = candidates.needs, candidates.customer
    for name in needs.banned:
        others = tuple(other for other in needs.banned if other != name)
        if found := _first_start(candidates, needs._replace(banned=others)):
            text = f"customer {customer.customer_id} lets {name} in"
            yield Option(LAST_RESORT, text, replace(customer, banned=others), *found)


def smaller_load(candidates: Candidates) -> Iterator[Option]:
    """As much as a smaller truck carries."""
    load, largest = candidates.load, candidates.customer.largest_truck or math.inf
    for size in sorted(candidates.needs.unfit_sizes, reverse=True):
        if size.capacity <= largest + TOLERANCE and (found := _first_start_in(candidates, size)):
            text = f"it carries {amount(size.capacity)} in place of {amount(load.quantity or 0)}"
            yield Option(LAST_RESORT, text, replace(load, quantity=size.capacity), *found)


def larger_truck(candidates: Candidates) -> Iterator[Option]:
    customer, quantity = candidates.customer, candidates.load.quantity or 0.0
    for size in sorted(candidates.needs.unfit_sizes):
        is_usable = math.isfinite(size.capacity) and size.carries([quantity])
        if is_usable and (found := _first_start_in(candidates, size)):
            text = f"customer {customer.customer_id} takes a truck of {amount(size.capacity)}"
            yield Option(LAST_RESORT, text, replace(customer, largest_truck=size.capacity), *found)


def another_load_type(candidates: Candidates) -> Iterator[Option]:
    load, room = candidates.load, candidates.room
    others = {line.line_id for line in room.problem.lines if candidates.pin.line_id in (None, line.line_id)}
    if not (others := others - candidates.line_ids):
        return
    lines = room.free_lines(candidates.loading).only(frozenset(others))
    if found := candidates.first_on(lines):
        line = room.line_by_id[found[1]]
        wider = replace(line, load_types=(*line.load_types, load.load_type))
        text = f"line {line.line_id} also loads {load.load_type}"
        yield Option(LAST_RESORT, text, wider, found[0], line_id=line.line_id)


def _first_start_in(candidates: Candidates, size: TruckSize) -> tuple[int, str] | None:
    needs = candidates.needs
    return _first_start(candidates, needs._replace(unfit_sizes=needs.unfit_sizes - {size}))


def _first_start(candidates: Candidates, needs: ShiftNeeds) -> tuple[int, str] | None:
    """The first start and driver that the load would have with these needs."""
    room = candidates.room
    shifts = room.eligibility.shifts_meeting(needs)
    return candidates.first_with(room.drivers.openings(shifts, Asks.BREAK_FITS, candidates.load.load_type))
