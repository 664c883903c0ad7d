"""What both models offer to a solver, and the rules that they state in the same way."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pyomo.core as pyo

from dax_model.instance import Instance, Placement
from dax_model.instance.availability import bay_room
from dax_model.instance.ranks import Rank
from dax_model.problem.plant import Load

Variable: TypeAlias = Any
Expression: TypeAlias = Any


class Start(NamedTuple):
    """A variable that counts the loads like `load` that start in a slot."""

    load: Load
    slot: int
    variable: Variable


class Stay(NamedTuple):
    """A variable that counts what is present from `start` up to `end`."""

    start: int
    end: int
    variable: Variable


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

    @abstractmethod
    def starts(self) -> Iterable[tuple[int, int, Variable]]:
        """Each variable that starts a load, after that load and its slot."""

    @abstractmethod
    def read_plan(self) -> list[Placement]:
        """The plan that the variables' values describe."""


def rows(model: pyo.Block, name: str) -> pyo.ConstraintList:
    """The model's list of constraints with this name, made on first use."""
    if model.component(name) is None:
        model.add_component(name, pyo.ConstraintList())
    return model.component(name)


def count(variable: Variable) -> int:
    return round(variable.value or 0)


def define_line_capacity(model: pyo.Block, instance: Instance, line: int, starts: Iterable[Start]) -> None:
    """Section 3.4. Under the `loading` rule a load counts until it is loaded, not only when it starts."""
    checkpoints = instance.line_checkpoints
    stays = []
    for start in starts:
        minute = start.slot * instance.grid.slot_min
        stays.append(Stay(minute, minute + instance.hold_min(start.load), start.variable))
    _limit(rows(model, "line_capacity"), stays, checkpoints, instance.line_rooms[line, checkpoints])


def define_bays(model: pyo.Block, instance: Instance, starts: Iterable[Start]) -> None:
    """A customer never has more trucks unloading than bays. The paper has no such limit."""
    by_customer = defaultdict(list)
    for load, slot, variable in starts:
        customer = instance.problem.customer_of(load)
        if customer.unload_bays is not None and load.unloading_min:
            arrival = instance.grid.minute(slot) + load.outbound_min
            by_customer[customer].append(Stay(arrival, arrival + load.unloading_min, variable))
    for customer, stays in by_customer.items():
        checkpoints = np.union1d(
            [stay.start for stay in stays], [taken.start for taken in customer.bays_taken]
        )
        checkpoints = checkpoints.astype(int)
        room = bay_room(customer, checkpoints[0], checkpoints[-1] + 1)[checkpoints - checkpoints[0]]
        _limit(rows(model, "bays"), stays, checkpoints, room)


def _limit(
    constraints: pyo.ConstraintList,
    stays: list[Stay],
    checkpoints: np.ndarray,
    room: np.ndarray,
) -> None:
    """At each checkpoint, no more may be present than there is room for."""
    present = defaultdict(list)
    for first, end, variable in stays:
        for checkpoint in range(*checkpoints.searchsorted((first, end))):
            present[checkpoint].append(variable)
    for checkpoint, variables in present.items():
        constraints.add(pyo.quicksum(variables) <= int(room[checkpoint]))
