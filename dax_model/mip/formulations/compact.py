"""The compact model: choose when loads start, and let drivers and lines flow through time.

It has the optimum of the reference model, but does not tell equal loads, drivers or lines apart. Names
are given afterwards, by splitting the flows into paths.
"""

from collections import defaultdict
from collections.abc import Hashable

import pyomo.core as pyo

from dax_model.instance import Instance, Placement
from dax_model.mip.formulations.base import Formulation, Start, count, define_bays, rows
from dax_model.mip.formulations.driver_flow import DriverFlow
from dax_model.mip.formulations.line_flow import LineFlow


class CompactModel(Formulation):
    """x[i, t] counts the loads equal to load i that start in slot t."""

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        model, loads = self.model, instance.loads
        self._lots = _equal_loads(instance)
        model.x = pyo.Var(
            [(i, t) for i in self._lots for t in instance.start_slots[i].tolist()],
            domain=pyo.NonNegativeIntegers,
            bounds=lambda _, i, t: (0, len(self._lots[i])),
        )
        for i, lot in self._lots.items():
            rows(model, "at_most_once").add(
                pyo.quicksum(model.x[i, t] for t in instance.start_slots[i].tolist()) <= len(lot)
            )
        self._drivers = DriverFlow(model, instance)
        self._lines = LineFlow(model, instance)
        define_bays(model, instance, (Start(loads[i], t, x) for (i, t), x in model.x.items()))

        self.pins_held = pyo.quicksum(x for (i, _), x in model.x.items() if instance.pins[i])
        self.value = self._drivers.extra_value + pyo.quicksum(
            (instance.base_weight + loads[i].priority) * loads[i].trip_min * x
            for (i, _), x in model.x.items()
        )

    def read_plan(self) -> list[Placement]:
        waiting = {i: iter(lot) for i, lot in self._lots.items()}
        starts = sorted((t, next(waiting[i])) for (i, t), x in self.model.x.items() for _ in range(count(x)))
        shifts, lines = self._drivers.assign(starts), self._lines.assign(starts)
        return [Placement(load, shifts[load], lines[load], slot) for slot, load in starts]


def _equal_loads(instance: Instance) -> dict[int, list[int]]:
    """Loads that no rule tells apart, the most urgent first, by the first of them."""
    lots: dict[Hashable, list[int]] = defaultdict(list)
    for index in sorted(range(len(instance.loads)), key=lambda index: -instance.tie_breaks[index]):
        load, pin = instance.loads[index], instance.pins[index]
        times = load.loading_min, load.drive_min, load.unloading_min, instance.start_slots[index].tobytes()
        lots[
            load.customer_id, load.load_type, load.priority, times, pin and (pin.driver_id, pin.line_id)
        ].append(index)
    return {lot[0]: lot for lot in lots.values()}
