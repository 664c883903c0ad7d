"""What both models offer to a solver, and the rules that they state in the same way."""

from abc import ABC, abstractmethod
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from dax_model.instance import Instance, Placement
from dax_model.instance.availability import bay_room
from dax_model.instance.ranks import Rank
from dax_model.problem.plant import Load

Variable: TypeAlias = Any
Expression: TypeAlias = Any

STAYS = 1
"""Stands in place of the variable of a trip that the model cannot change."""


class Start(NamedTuple):
    """A variable that counts the loads like `load` that start in a slot, perhaps in one `shift`."""

    load: Load
    slot: int
    variable: Variable
    shift: int | None = None


class Stay(NamedTuple):
    """A variable that counts what is present from `start` up to `end`."""

    start: int
    end: int
    variable: Variable
    shift: int | None = None


class Formulation(ABC):
    """A model with `value`, the objective, as an expression. The solver sets the goal."""

    value: Expression

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.model = pyo.ConcreteModel()

    def rank(self, rank: Rank) -> Expression:
        """What the plan reaches in a rank."""
        terms = ((rank.at(i, t - self.instance.start_slots[i][0]), x) for i, t, x in self.starts())
        return pyo.quicksum(gain * x for gain, x in terms if gain)

    def hold(self, ranks: Sequence[int]) -> None:
        """Allow only the plans that reach this much in each of the instance's ranks."""
        for rank, least in zip(self.instance.ranks, ranks, strict=True):
            require(self.model, "ranks", self.rank(rank) >= least)

    @abstractmethod
    def starts(self) -> Iterable[tuple[int, int, Variable]]:
        """Each variable that starts a load, after that load and its slot."""

    @abstractmethod
    def read_plan(self) -> list[Placement]:
        """The plan that the variables' values describe."""


def rows(model: pyo.Block, name: str) -> pyo.ConstraintList:
    """The model's list of constraints with this name, made on first use."""
    if (found := model.component(name)) is None:
        model.add_component(name, found := pyo.ConstraintList())
    return found


def require(model: pyo.Block, name: str, condition: Expression) -> None:
    """Add a constraint, unless it has no variables and holds."""
    if condition is not True:
        rows(model, name).add(condition)


def total(added: Iterable[Variable], subtracted: Iterable[Variable] = ()) -> Expression:
    """The sum of variables and whole numbers. It is several times quicker than `quicksum`."""
    terms = [*added, *[-x if type(x) is int else MonomialTermExpression((-1, x)) for x in subtracted]]
    return sum(terms) if {int}.issuperset(map(type, terms)) else LinearExpression(terms)


def weighted(weights: Iterable[float], variables: Iterable[Variable]) -> Expression:
    return LinearExpression(list(map(MonomialTermExpression, zip(weights, variables, strict=True))))


def count(variable: Variable) -> int:
    return round(variable.value or 0)


def define_one_at_a_time(
    model: pyo.Block, name: str, stays: Sequence[Stay], held: Iterable[Variable]
) -> None:
    """Each time that a stay begins, the next of `held` counts those that have begun and not ended.

    The count is the last one, plus those that come, less those that go. So a stay is in only two rows.
    """
    begins = sorted({stay.start for stay in stays})
    coming, going = defaultdict(list), defaultdict(list)
    for start, end, variable, _ in stays:
        if start < end:
            coming[start].append(variable)
            going[bisect_left(begins, end)].append(variable)
    before, add = 0, rows(model, name).add
    for index, (begin, now) in enumerate(zip(begins, held, strict=False)):
        add(total([before, *coming[begin]], [now, *going[index]]) == 0)
        before = now


def define_line_capacity(model: pyo.Block, instance: Instance, line: int, starts: Iterable[Start]) -> None:
    """Section 3.4. Under the `loading` rule a load counts until it is loaded, not only when it starts."""
    stays = []
    for load, slot, variable, shift in starts:
        minute = slot * instance.grid.slot_min
        stays.append(Stay(minute, minute + instance.hold_min(load), variable, shift))
    _limit(model, "line_capacity", stays, 0, instance.line_rooms[line])


def define_bays(model: pyo.Block, instance: Instance, starts: Iterable[Start]) -> None:
    """A customer never has more trucks unloading than bays. The paper has no such limit."""
    limited = {one.customer_id for one in instance.problem.customers if one.unload_bays is not None}
    by_customer = defaultdict(list)
    for load, slot, variable, shift in starts:
        if load.customer_id in limited and load.unloading_min:
            arrival = instance.grid.minute(slot) + load.outbound_min
            by_customer[load.customer_id].append(Stay(arrival, arrival + load.unloading_min, variable, shift))
    for customer_id, stays in by_customer.items():
        first, end = min(stay.start for stay in stays), max(stay.end for stay in stays)
        _limit(
            model, "bays", stays, first, bay_room(instance.problem.customer_by_id[customer_id], first, end)
        )


def _limit(model: pyo.Block, name: str, stays: list[Stay], origin: int, room: np.ndarray) -> None:
    """No more may be present than there is `room` for, which is by the minute from `origin` on.

    It is enough to look when a stay begins or the room shrinks. A shift is present once at most.
    """
    shrinks = origin + 1 + np.flatnonzero(room[1:] < room[:-1])
    checkpoints = sorted({*(stay.start for stay in stays), *shrinks.tolist()})
    present = defaultdict(list)
    for stay in stays:
        for checkpoint in checkpoints[
            bisect_left(checkpoints, stay.start) : bisect_left(checkpoints, stay.end)
        ]:
            present[checkpoint].append(stay)
    for checkpoint, together in present.items():
        shifts, most = {stay.shift for stay in together}, room.item(checkpoint - origin)
        if len(shifts) > most or None in shifts:
            require(model, name, total([stay.variable for stay in together]) <= most)
