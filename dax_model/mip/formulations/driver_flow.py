"""Drivers in the compact model: each crew is one flow through time, with an arc for each kind of trip."""

from collections import Counter, defaultdict

import pyomo.core as pyo

from dax_model.instance import Instance
from dax_model.instance.crews import Crews
from dax_model.mip.formulations.base import Expression, Start, Variable, count, rows
from dax_model.mip.formulations.fleet import define_fleet


class DriverFlow:
    """Sections 3.6 and 3.7 for crews: shifts that no trip can tell apart.

    A crew gains a driver at each shift start. Counting busy drivers against those on shift would not be
    enough, since it lets a trip change drivers on the road.
    """

    def __init__(self, model: pyo.Block, instance: Instance, crews: Crews) -> None:
        self._instance, self._crews = instance, crews
        model.drive = pyo.VarList(domain=pyo.NonNegativeIntegers)
        model.wait = pyo.VarList(domain=pyo.NonNegativeReals)
        starts = defaultdict(list)
        for (i, t), x in model.x.items():
            starts[crews.kind_of[i], t].append(x)

        self._arcs: dict[tuple[int, int], dict[int, Variable]] = {key: {} for key in starts}
        extra = [term for crew in range(len(crews.members)) for term in self._define_crew(model, crew)]
        for key, loads in starts.items():
            rows(model, "start_has_driver").add(pyo.quicksum(loads) == pyo.quicksum(self._arcs[key].values()))
        define_fleet(model, instance, self._restricted_starts())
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
            members = self._crews.members[crews[self._crews.kind_of[load], slot].pop()]
            shift_of[load] = shift = min(members, key=lambda member: free_from[member])
            free_from[shift] = slot + instance.grid.slots_for(instance.loads[load].trip_min)
        return shift_of

    def _restricted_starts(self) -> dict[int, list[Start]]:
        """The arcs of each shift that has a truck or a break, and so is a crew by itself."""
        instance, crews, starts = self._instance, self._crews, defaultdict(list)
        example = dict(zip(crews.kind_of, instance.loads, strict=True))
        for (kind, t), arcs in self._arcs.items():
            for crew, arc in arcs.items():
                if instance.fleet.restricts(shift := crews.members[crew][0]):
                    starts[shift].append(Start(example[kind], t, arc))
        return starts

    def _define_crew(self, model: pyo.Block, crew: int) -> list[Expression]:
        """In each slot, the drivers who set out or wait are those who came on duty, came back or waited.

        Gives what the crew adds to the values of its trips.
        """
        instance, grid, members = self._instance, self._instance.grid, self._crews.members[crew]
        shifts = [instance.shifts[member] for member in members]
        joining = Counter(instance.first_slot(shift) for shift in shifts)
        first, end_min = min(joining), instance.last_return(shifts[0])
        leaving, returning, extra = defaultdict(list), defaultdict(list), []
        shift_value, spare_until = (
            self._crews.shift_value[members[0]].tolist(),
            instance.spare_until(shifts[0]),
        )
        for (index, t), arcs in self._arcs.items():
            kind = self._crews.kinds[index]
            back = grid.minute(t) + kind.trip_min
            in_time = back <= min(end_min, shifts[0].end + kind.most_overtime_min)
            if first <= t and in_time and members[0] in kind.shifts:
                arcs[crew] = arc = model.drive.add()
                arc.setub(len(shifts))
                leaving[t].append(arc)
                returning[t + grid.slots_for(kind.trip_min)].append(arc)
                cost = instance.values.cost_of_return(members[0], kind.end_curve, spare_until - back)
                if value := shift_value[index] - cost:
                    extra.append(value * arc)
        waited = 0
        for t in range(first, max(leaving, default=-1) + 1):
            waits = model.wait.add()
            rows(model, "driver_flow").add(
                pyo.quicksum(leaving[t]) + waits == joining[t] + pyo.quicksum(returning[t]) + waited
            )
            waited = waits
        return extra
