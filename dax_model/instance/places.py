"""The room around each trip of a plan: what any load may be like that goes in its place."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dax_model.instance.prepared import Instance, Placement
from dax_model.problem.plant import LoadType


class Place(NamedTuple):
    """The longest trip and loading, and the types, that can start with this shift, line and slot."""

    trip: Placement
    trip_min: int
    loading_min: int
    load_types: frozenset[LoadType]


def places_of(instance: Instance, plan: Sequence[Placement], trips: Collection[Placement]) -> list[Place]:
    """The places of some trips of a plan. Whatever fills them, drivers, trucks and lines keep their rules.

    Idle time that a break, a cleanout or a flush may need stays idle. So does all that of a steady plan.
    """
    in_time = sorted(plan, key=lambda at: at.slot)
    in_shift, on_line = defaultdict(list), defaultdict(list)
    for at in in_time:
        in_shift[at.shift].append(at)
        on_line[at.line].append(at)
    next_slot = {at: later.slot for own in in_shift.values() for at, later in pairwise(own)}
    places = []
    for at in trips:
        on_its_line = on_line[at.line]
        later_slot = next((one.slot for one in on_its_line if one.slot > at.slot), instance.n_slots)
        followers = [one for one in on_its_line if at.slot <= one.slot <= later_slot and one != at]
        trip_min = _longest_trip_min(instance, at, next_slot.get(at))
        loading_min = _longest_loading_min(instance, at, later_slot)
        places.append(Place(at, trip_min, loading_min, _load_types(instance, at, followers)))
    return places


def _longest_trip_min(instance: Instance, at: Placement, next_slot: int | None) -> int:
    if instance.settings.steady or instance.fleet.restricts(at.shift):
        return instance.loads[at.load].trip_min
    end = instance.shifts[at.shift].end if next_slot is None else instance.grid.minute(next_slot)
    return int(end - instance.grid.minute(at.slot))


def _longest_loading_min(instance: Instance, at: Placement, next_slot: int) -> int:
    """A loading may last until the line's next start, or until the line has less room."""
    own_min, slot_min = instance.loads[at.load].loading_min, instance.grid.slot_min
    if instance.settings.steady or instance.lines[at.line].flush_min is not None:
        return own_min
    room = instance.line_rooms[at.line, at.slot * slot_min : next_slot * slot_min]
    return max(own_min, 1 + int(np.flatnonzero(np.diff(room, append=-1) < 0)[0]))


def _load_types(instance: Instance, at: Placement, followers: Sequence[Placement]) -> frozenset[LoadType]:
    """A regular load harms nothing, and nor does a medical one that no natural load can follow."""
    types = {LoadType.REGULAR, instance.loads[at.load].load_type}
    guards_a_natural = any(instance.loads[one.load].load_type == LoadType.NATURAL for one in followers)
    if not guards_a_natural and instance.fleet.truck_of[at.shift] is None:
        types.add(LoadType.MEDICAL)
    return frozenset(types)
