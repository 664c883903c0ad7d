"""Drivers in the compact model: each crew is one flow through time, with an arc for each trip length."""

from collections import Counter, defaultdict
from typing import NamedTuple

import pyomo.core as pyo

from dax_model.instance import Instance
from dax_model.mip.formulations.base import Variable, count, rows


class Length(NamedTuple):
    """All that a driver needs to know of a trip."""

    trip_min: int
    pinned_driver: str | None


class DriverFlow:
    """Sections 3.6 and 3.7 for crews: shifts that end together and weigh the same.

    A crew gains a driver at each shift start. Counting busy drivers against those on shift would not be
    enough, since it lets a trip change drivers on the road.
    """

    def __init__(self, model: pyo.Block, instance: Instance) -> None:
        self._instance, self._crews = instance, instance.crews
        model.drive = pyo.VarList(domain=pyo.NonNegativeIntegers)
        model.wait = pyo.VarList(domain=pyo.NonNegativeReals)
        starts = defaultdict(list)
        for (i, t), x in model.x.items():
            starts[self._length(i), t].append(x)

        self._arcs: dict[tuple[Length, int], dict[int, Variable]] = {key: {} for key in starts}
        extra = []
        for crew, members in enumerate(self._crews):
            extra_weight = instance.shifts[members[0]].weight - instance.base_weight
            arcs = self._define_crew(model, crew)
            extra += [extra_weight * length.trip_min * arc for length, arc in arcs if extra_weight]
        for key, loads in starts.items():
            rows(model, "start_has_driver").add(pyo.quicksum(loads) == pyo.quicksum(self._arcs[key].values()))
        self.extra_value = pyo.quicksum(extra)

    def assign(self, starts: list[tuple[int, int]]) -> dict[int, int]:
        """A shift for each load, given the slots and loads in order of start."""
        instance = self._instance
        free_from = [instance.first_slot(shift) for shift in instance.shifts]
        crews = {
            key: [crew for crew, arc in arcs.items() for _ in range(count(arc))]
            for key, arcs in self._arcs.items()
        }
        shift_of = {}
        for slot, load in starts:
            members = self._crews[crews[self._length(load), slot].pop()]
            shift_of[load] = shift = min(members, key=lambda member: free_from[member])
            free_from[shift] = slot + instance.grid.slots_for(instance.loads[load].trip_min)
        return shift_of

    def _length(self, load: int) -> Length:
        pin = self._instance.pins[load]
        return Length(self._instance.stand_in_min[load], pin.driver_id if pin else None)

    def _define_crew(self, model: pyo.Block, crew: int) -> list[tuple[Length, Variable]]:
        """In each slot, the drivers who set out or wait are those who came on duty, came back or waited."""
        instance, grid = self._instance, self._instance.grid
        shifts = [instance.shifts[member] for member in self._crews[crew]]
        joining = Counter(instance.first_slot(shift) for shift in shifts)
        first, end_min = min(joining), instance.last_return(shifts[0])
        leaving, returning, made = defaultdict(list), defaultdict(list), []
        for (length, t), arcs in self._arcs.items():
            in_shift = first <= t and grid.minute(t) + length.trip_min <= end_min
            if in_shift and length.pinned_driver in (None, shifts[0].driver_id):
                arcs[crew] = arc = model.drive.add()
                arc.setub(len(shifts))
                leaving[t].append(arc)
                returning[t + grid.slots_for(length.trip_min)].append(arc)
                made.append((length, arc))
        waited = 0
        for t in range(first, max(leaving, default=-1) + 1):
            waits = model.wait.add()
            rows(model, "driver_flow").add(
                pyo.quicksum(leaving[t]) + waits == joining[t] + pyo.quicksum(returning[t]) + waited
            )
            waited = waits
        return made
