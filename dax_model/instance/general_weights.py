"""The paper's objective (3) with any f and g."""

import math
from collections.abc import Callable, Iterable
from typing import TypeAlias

from dax_model.instance.prepared import Instance, Placement
from dax_model.mip.solvers.choice import for_reference
from dax_model.problem.clock import Minute
from dax_model.problem.errors import InputError
from dax_model.problem.plant import Load, Problem
from dax_model.problem.schedule import Trip
from dax_model.problem.settings import Settings

DriverWeight: TypeAlias = Callable[[str, Minute], float]
TripWeight: TypeAlias = Callable[[Load, str, Minute, str], float]


class WeightedInstance(Instance):
    """An instance with f and g worked out in tables, since a callable may not reach another process."""

    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        previous: Iterable[Trip],
        f: DriverWeight | None,
        g: TripWeight | None,
    ) -> None:
        super().__init__(problem, settings, previous)
        for_reference(self)  # Refuses a model that is too large before its tables are made.
        self.objective_step = 0.0
        self._f = {
            (index, slot): f(shift.driver_id, self.grid.minute(slot)) if f else shift.weight
            for index, shift in enumerate(self.shifts)
            for slot in range(self.first_slot(shift), self.grid.slot_from(self.last_return(shift)))
        }
        self._g = {}
        for at in self.options():
            load, driver_id, line_id = (
                self.loads[at.load],
                self.shifts[at.shift].driver_id,
                self.lines[at.line].line_id,
            )
            self._g[at] = g(load, driver_id, self.grid.minute(at.slot), line_id) if g else load.priority
        if not all(math.isfinite(weight) for table in (self._f, self._g) for weight in table.values()):
            raise InputError("The weights f and g must give finite numbers.")

    def f(self, shift: int, slot: int) -> float:
        return self._f[shift, slot]

    def g(self, at: Placement) -> float:
        return self._g[at]

    def simple_bound(self) -> float:
        heaviest, dearest = max(self._f.values(), default=0), max(self._g.values(), default=0)
        return max(heaviest + dearest, 0) * sum(load.trip_min for load in self.loads)

    def objective(self, plan: Iterable[Placement]) -> float:
        return math.fsum(
            self.f(at.shift, at.slot + self.grid.slot_until(self.grid.origin + minute)) + self.g(at)
            for at in plan
            for minute in range(self.loads[at.load].trip_min)
        )
