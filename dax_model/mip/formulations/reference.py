"""The model of Mousavi and Roy, repaired. Each of its constraints is one function here.

x[i, j, t, l] is 1 when load i starts with shift j in slot t on line l, and w[j, t] is 1 when shift j is
busy in slot t. Sections 3.1, 3.2, 3.3 and 3.8 and the variable y follow from `define_busy_time`.
Section 3.4 is `define_line_capacity` in `base`, and section 3.9 is in `natural_rule`.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import compress

import numpy as np
import pyomo.core as pyo

from dax_model.instance import Instance, Placement
from dax_model.mip.formulations.base import (
    STAYS,
    Expression,
    Formulation,
    Start,
    Stay,
    Variable,
    count,
    define_bays,
    define_line_capacity,
    define_one_at_a_time,
    require,
    rows,
    total,
    weighted,
)
from dax_model.mip.formulations.fleet import define_fleet
from dax_model.mip.formulations.natural_rule import define_clean_line
from dax_model.mip.formulations.own_rules import TOLERANCE, define_own_rules


class ReferenceModel(Formulation):
    """The model chooses among `options`, beside the trips that are `staying`.

    The whole model has every possible trip as an option. A window has those of a few shifts. Its options
    must include the trips that it took out of the plan, so that the plan is one of its solutions.
    Under own rules, the problem's fixed trips must be among those that stay.
    """

    def __init__(
        self,
        instance: Instance,
        options: Iterable[Placement] | None = None,
        staying: Sequence[Placement] = (),
        *,
        may_break_own_rules: bool = False,
    ) -> None:
        super().__init__(instance)
        self.options = list(instance.options() if options is None else options)
        self.staying, model = staying, self.model
        self.x = define_starts(model, self.options)
        on_line, in_shift = defaultdict(list), defaultdict(list)
        for (i, j, l, t), x in zip(self.options, self.x, strict=True):
            on_line[l].append(start := Start(instance.loads[i], t, x, j))
            in_shift[j].append(start)
        define_at_most_once(model)

        # A trip that stays counts only where it shares a shift, truck, line or customer with an option.
        fleet = instance.fleet
        in_fleet = {*in_shift, *(j for truck in fleet.trucks_of(in_shift) for j in fleet.shifts_in[truck])}
        customers = {instance.loads[i].customer_id for i in {at.load for at in self.options}}
        at_customers = [start for starts in on_line.values() for start in starts]
        for i, j, l, t in staying:
            if l in on_line:
                on_line[l].append(Start(instance.loads[i], t, STAYS, j))
            if j in in_fleet:
                in_shift[j].append(Start(instance.loads[i], t, STAYS, j))
            if instance.loads[i].customer_id in customers:
                at_customers.append(Start(instance.loads[i], t, STAYS, j))

        define_busy_time(model, instance, in_shift)
        for l, starts in on_line.items():
            define_line_capacity(model, instance, l, starts)
            define_clean_line(model, instance, l, starts)
        define_bays(model, instance, at_customers)
        define_fleet(model, instance, {j: starts for j, starts in in_shift.items() if fleet.restricts(j)})
        self.excess = self._define_own_rules(may_break_own_rules)

    def _define_own_rules(self, may_break: bool) -> Expression:
        """Gives the amount by which the plan exceeds their limits."""
        instance = self.instance
        if not (rules := instance.rules):
            return 0
        choices = list(zip(map(instance.trip, self.options), self.x, strict=True))
        staying = [instance.trip(at) for at in self.staying if not instance.is_fixed(at.load)]
        may_exceed = may_break or rules.allowed_excess > 0
        excess = define_own_rules(self.model, rules, choices, staying, may_exceed=may_exceed)
        if not may_break and not pyo.is_constant(excess):
            require(self.model, "own_rules", excess <= rules.allowed_excess + TOLERANCE)
        return excess

    @cached_property
    def value(self) -> Expression:
        return define_objective(self.instance, self.options, self.x) + self.instance.objective(self.staying)

    def sum_of(self, weights: np.ndarray) -> Expression:
        """A goal with a weight for each option."""
        return weighted(weights.tolist(), self.x)

    def chosen(self) -> np.ndarray:
        """For each option, whether the solution has it."""
        return np.array([count(x) for x in self.x], dtype=bool)

    def starts(self) -> Iterable[tuple[int, int, Variable]]:
        yield from ((at.load, at.slot, x) for at, x in zip(self.options, self.x, strict=True))
        yield from ((at.load, at.slot, STAYS) for at in self.staying)

    def read_plan(self) -> list[Placement]:
        return [*self.staying, *compress(self.options, self.chosen())]


def define_starts(model: pyo.Block, options: Sequence[Placement]) -> list[Variable]:
    """Sections 3.5 and 3.7: x exists only where the gate is open and the whole trip lies in the shift.

    Nor does it exist for a shift or a line that the load may not use (rules 7 and 8).
    """
    model.x = pyo.Var([(i, j, t, l) for i, j, l, t in options], domain=pyo.Binary)
    return list(model.x.values())


def define_at_most_once(model: pyo.Block) -> None:
    """Section 1 means each load to go once; the printed model does not say so."""
    by_load = defaultdict(list)
    for index, x in model.x.items():
        by_load[index[0]].append(x)
    for starts in by_load.values():
        rows(model, "at_most_once").add(total(starts) <= 1)


def define_busy_time(model: pyo.Block, instance: Instance, starts: Mapping[int, Sequence[Start]]) -> None:
    """Section 3.6 as an equality: w[j, t] is w[j, t - 1] plus the starts less the returns, and at most one.

    It is stated for the slots in which a trip can start. A lower bound would be implied, and slow GLPK down.
    """
    slots = {j: sorted({start.slot for start in own}) for j, own in starts.items()}
    model.w = pyo.Var([(j, t) for j in slots for t in slots[j]], bounds=(None, 1))
    for j, own in starts.items():
        trips = [Stay(t, t + instance.grid.slots_for(load.trip_min), x) for load, t, x, _ in own]
        define_one_at_a_time(model, "busy_time", trips, (model.w[j, t] for t in slots[j]))


def define_objective(instance: Instance, options: Sequence[Placement], x: Sequence[Variable]) -> Expression:
    """Section 4, objective (3), in minutes. With f and g equal to 1 it is objective (2).

    Section 3.6 makes w a sum of x, so each trip's value holds both terms: f for each of its busy minutes,
    and g * tr.
    """
    return weighted(instance.trip_values(options).tolist(), x)
