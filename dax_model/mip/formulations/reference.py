"""The model of Mousavi and Roy, repaired. Each of its constraints is one function here.

x[i, j, t, l] is 1 when load i starts with shift j in slot t on line l, and w[j, t] is 1 when shift j is
busy in slot t. Sections 3.1, 3.2, 3.3 and 3.8 and the variable y follow from `define_busy_time`.
Section 3.4 is `define_line_capacity` in `base`, and section 3.9 is in `natural_rule`.
"""

from collections import defaultdict
from collections.abc import Iterable

import pyomo.core as pyo

from dax_model.instance import Instance, Placement
from dax_model.mip.formulations.base import (
    Expression,
    Formulation,
    Start,
    Variable,
    count,
    define_bays,
    define_line_capacity,
    rows,
)
from dax_model.mip.formulations.fleet import define_fleet
from dax_model.mip.formulations.natural_rule import define_clean_line


class ReferenceModel(Formulation):
    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        model = self.model
        define_starts(model, instance)
        define_at_most_once(model)
        define_busy_time(model, instance)
        on_line, in_shift = defaultdict(list), defaultdict(list)
        for (i, j, t, l), x in model.x.items():
            on_line[l].append(start := Start(instance.loads[i], t, x))
            if instance.fleet.restricts(j):
                in_shift[j].append(start)
        for l, starts in on_line.items():
            define_line_capacity(model, instance, l, starts)
            define_clean_line(model, instance, l, starts)
        define_bays(model, instance, (start for starts in on_line.values() for start in starts))
        define_fleet(model, instance, in_shift)
        self.value = define_objective(model, instance)

    def starts(self) -> Iterable[tuple[int, int, Variable]]:
        return ((i, t, x) for (i, _, t, _), x in self.model.x.items())

    def read_plan(self) -> list[Placement]:
        return [Placement(i, j, l, t) for (i, j, t, l), x in self.model.x.items() if count(x)]

    def trips_kept(self) -> Expression:
        """How many trips are as in the previous plan."""
        places = [(at.load, at.shift, at.slot, at.line) for at in self.instance.previous.values()]
        return pyo.quicksum(self.model.x[place] for place in places if place in self.model.x)

    def tie_break(self) -> Expression:
        """More loads first, then loads whose gates close sooner."""
        tie = self.instance.tie_breaks
        return pyo.quicksum(tie[i] * x for (i, *_), x in self.model.x.items())


def define_starts(model: pyo.Block, instance: Instance) -> None:
    """Sections 3.5 and 3.7: x exists only where the gate is open and the whole trip lies in the shift.

    Nor does it exist for a shift or a line that the load may not use (rules 7 and 8).
    """
    model.x = pyo.Var([(at.load, at.shift, at.slot, at.line) for at in instance.options()], domain=pyo.Binary)


def define_at_most_once(model: pyo.Block) -> None:
    """Section 1 means each load to go once; the printed model does not say so."""
    by_load = defaultdict(list)
    for (i, *_), x in model.x.items():
        by_load[i].append(x)
    for starts in by_load.values():
        rows(model, "at_most_once").add(pyo.quicksum(starts) <= 1)


def define_busy_time(model: pyo.Block, instance: Instance) -> None:
    """Section 3.6 as an equality: w[j, t] is the number of trips under way, and so at most one."""
    under_way = defaultdict(list)
    for (i, j, t, _), x in model.x.items():
        for z in range(t, t + instance.grid.slots_for(instance.loads[i].trip_min)):
            under_way[j, z].append(x)
    model.w = pyo.Var(list(under_way), domain=pyo.Binary)
    for (j, t), trips in under_way.items():
        rows(model, "busy_time").add(model.w[j, t] == pyo.quicksum(trips))


def define_objective(model: pyo.Block, instance: Instance) -> Expression:
    """Section 4, objective (3), in minutes. With f and g equal to 1 it is objective (2).

    Section 3.6 makes w a sum of x, so each trip's value holds both terms: f for each of its busy minutes,
    and g * tr.
    """
    return pyo.quicksum(instance.value(Placement(i, j, l, t)) * x for (i, j, t, l), x in model.x.items())
