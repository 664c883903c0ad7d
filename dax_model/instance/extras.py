"""Extras are what a plan pays for beyond its own drivers' time: hauliers, overtime and grace."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from dax_model.instance.prepared import Instance
from dax_model.problem.trips import Trip


def limit_extras(instance: Instance, trips: Iterable[Trip]) -> None:
    """Allow no more extras than these trips have, so that no load that can wait causes any.

    Each shift keeps its overtime, and each of the trips' loads its haulier and its minutes of grace.
    """
    plan, shifts = instance.placements(trips), instance.shifts
    overtime_min = [0] * len(shifts)
    for at in plan:
        late_back = instance.trip(at).return_time - shifts[at.shift].end
        overtime_min[at.shift] = max(overtime_min[at.shift], late_back)
    hired = frozenset(index for index, shift in enumerate(shifts) if shift.hired)
    shifts_of, start_slots = list(instance.shifts_of), list(instance.start_slots)
    at_start, shared = list(instance.values.at_start), dict[frozenset[int], frozenset[int]]()
    for load, shift, _, slot in plan:
        allowed = shifts_of[load] - (hired - {shift})
        shifts_of[load] = shared.setdefault(allowed, allowed)
        late_min = instance.late_min(load)
        kept = late_min <= late_min[start_slots[load].searchsorted(slot)]
        kept[0] |= any(rank.delay_cost[load] for rank in instance.ranks)  # Its delay counts from there.
        start_slots[load], at_start[load] = start_slots[load][kept], np.asarray(at_start[load])[kept]

    previous = instance.trips(instance.previous.values())
    instance.shifts = [
        replace(one, overtime_min=most) for one, most in zip(shifts, overtime_min, strict=True)
    ]
    instance.shifts_of, instance.start_slots = shifts_of, start_slots
    instance.values = replace(instance.values, at_start=at_start)
    instance.previous = {at.load: at for at in instance.placements(previous)}
    instance.first_plan = plan if instance.first_plan else []
