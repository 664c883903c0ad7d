"""How one plans without a planner: whoever is free takes the load whose gate closes first."""

import heapq
import math

import numpy as np

from dax_model import LoadType, Problem, Settings, Trip
from dax_model.instance import Instance, Placement
from dax_model.instance.availability import bay_room


class _Yard:
    """What the trips so far leave of the lines and bays. Trips must come in order of start."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._line_room = instance, instance.line_rooms.copy()
        self._clean = [instance.starts_clean(line) for line in instance.lines]
        self._last_slot = [-1] * len(instance.lines)
        self._last_type = [LoadType.REGULAR] * len(instance.lines)
        self._bay_room = {
            customer.customer_id: bay_room(customer, instance.grid.origin, instance.end)
            for customer in instance.problem.customers
            if customer.unload_bays is not None
        }

    def take_line(self, index: int, slot: int) -> int | None:
        """Book a line and a bay for the load, if there are any."""
        instance, load = self._instance, self._instance.loads[index]
        start = slot * instance.grid.slot_min
        arrival = start + load.outbound_min
        bays = self._bay_room.get(load.customer_id, np.ones(0))[arrival : arrival + load.unloading_min]
        rooms = self._line_room[:, start : start + instance.hold_min(load)]
        for line in np.flatnonzero(rooms.all(axis=1)).tolist() if bays.all() else ():
            joins = self._last_slot[line] == slot
            if load.load_type == LoadType.NATURAL and (joins or not self._clean[line]):
                continue
            if joins and self._last_type[line] == LoadType.NATURAL:
                continue
            rooms[line] -= 1
            bays -= 1
            self._clean[line] = load.load_type not in instance.sequencing.unclean and (
                self._clean[line] or not joins
            )
            self._last_slot[line], self._last_type[line] = slot, load.load_type
            return int(line)
        return None


def plan_by_rule(problem: Problem, settings: Settings) -> tuple[Trip, ...]:
    instance = Instance(problem, settings)
    loads, yard, plan = instance.loads, _Yard(instance), []
    startable: list[list[int]] = [[] for _ in range(instance.n_slots)]
    for load in sorted(range(len(loads)), key=lambda index: loads[index].gate_close or math.inf):
        for slot in instance.start_slots[load].tolist():
            startable[slot].append(load)

    gone = set()
    free = sorted((instance.first_slot(shift), index) for index, shift in enumerate(instance.shifts))
    while free:
        slot, shift = heapq.heappop(free)
        left_min = instance.last_return(instance.shifts[shift]) - instance.grid.minute(slot)
        if left_min <= 0:
            continue
        for load in startable[slot]:
            if load not in gone and loads[load].trip_min <= left_min:
                line = yard.take_line(load, slot)
                if line is not None:
                    gone.add(load)
                    plan.append(Placement(load, shift, line, slot))
                    heapq.heappush(free, (slot + instance.grid.slots_for(loads[load].trip_min), shift))
                    break
        else:
            heapq.heappush(free, (slot + 1, shift))
    return instance.trips(plan)
