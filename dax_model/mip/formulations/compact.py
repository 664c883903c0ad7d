"""The compact model: choose when loads start, and let drivers and lines flow through time.

It has the optimum of the reference model, but does not tell equal loads, drivers or lines apart. Names
are given afterwards, by splitting the flows into paths.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable

import pyomo.core as pyo

from dax_model.instance import Instance, Placement
from dax_model.instance.crews import Crews
from dax_model.mip.formulations.base import Formulation, Start, Variable, count, define_bays, rows
from dax_model.mip.formulations.driver_flow import DriverFlow
from dax_model.mip.formulations.line_flow import LineFlow


class CompactModel(Formulation):
    """x[i, t] counts the loads equal to load i that start in slot t."""

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        model, loads = self.model, instance.loads
        crews = Crews(instance, exact=True)
        self._lots = _equal_loads(instance, crews)
        model.x = pyo.Var(
            [(i, t) for i in self._lots for t in instance.start_slots[i].tolist()],
            domain=pyo.NonNegativeIntegers,
            bounds=lambda _, i, t: (0, len(self._lots[i])),
        )
        for i, lot in self._lots.items():
            rows(model, "at_most_once").add(
                pyo.quicksum(model.x[i, t] for t in instance.start_slots[i].tolist()) <= len(lot)
            )
        self._drivers = DriverFlow(model, instance, crews)
        self._lines = LineFlow(model, instance)
        define_bays(model, instance, (Start(loads[i], t, x) for (i, t), x in model.x.items()))

        self.value = self._drivers.extra_value + pyo.quicksum(
            value * model.x[i, t]
            for i in self._lots
            for t, value in zip(
                instance.start_slots[i].tolist(), instance.values.at_start[i].tolist(), strict=True
            )
        )

    def starts(self) -> Iterable[tuple[int, int, Variable]]:
        return ((i, t, x) for (i, t), x in self.model.x.items())

    def read_plan(self) -> list[Placement]:
        waiting = {i: iter(lot) for i, lot in self._lots.items()}
        starts = sorted((t, next(waiting[i])) for (i, t), x in self.model.x.items() for _ in range(count(x)))
        shifts, lines = self._drivers.assign(starts), self._lines.assign(starts)
        return [Placement(load, shifts[load], lines[load], slot) for slot, load in starts]


def _equal_loads(instance: Instance, crews: Crews) -> dict[int, list[int]]:
    """Loads that no rule tells apart, the soonest gate first, by the first of them."""
    lots: dict[Hashable, list[int]] = defaultdict(list)
    for index in sorted(range(len(instance.loads)), key=lambda index: -instance.tie_breaks[index]):
        load = instance.loads[index]
        trip = load.customer_id, load.load_type, load.loading_min, load.outbound_min, load.unloading_min
        choices = instance.start_slots[index].tobytes(), crews.kind_of[index], instance.lines_of[index]
        ranks = tuple((rank.gain[index], rank.delay_cost[index]) for rank in instance.ranks)
        lots[trip, choices, ranks, instance.values.at_start[index].tobytes()].append(index)
    return {lot[0]: lot for lot in lots.values()}
