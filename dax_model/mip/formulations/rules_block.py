"""The `model` that the user's rules are given: a Pyomo block of their own, which heads off common slips."""

import traceback
from typing import Any

import pyomo.core as pyo
from pyomo.core.base.block import ScalarBlock

from dax_model.problem.own_rules import OwnRules

_ALLOWED = (pyo.Constraint, pyo.Var, pyo.Set, pyo.RangeSet, pyo.Param, pyo.Expression, pyo.Block)


class RulesBlock(ScalarBlock):
    """It takes a constraint that is plain True or False, which Pyomo refuses.

    A rule cannot know which trips a window offers, and a sum over none of them is the number 0.
    """

    def __init__(self, rules: OwnRules) -> None:
        super().__init__(concrete=True)
        self.loads, self._rules_file = rules.loads, rules.file
        self._lines: dict[str, int | None] = {}

    def line_of(self, name: str) -> int | None:
        """The line of the rules that added a component."""
        return self._lines.get(name)

    def add_component(self, name: str, val: Any) -> None:
        if name in self._lines:
            raise ValueError(f"model.{name} is set twice, which would drop the first. Use a ConstraintList.")
        if val.ctype not in _ALLOWED:
            raise ValueError(f"Rules may add variables and linear constraints, but no {val.ctype.__name__}.")
        frames = traceback.walk_stack(None)
        self._lines[name] = next(
            (n for frame, n in frames if frame.f_code.co_filename == self._rules_file), None
        )
        if isinstance(val, pyo.ConstraintList):
            add = val.add
            val.add = lambda expr: add(_as_constraint(expr))
        elif val.ctype is pyo.Constraint and (rule := val.rule) and not rule.contains_indices():
            sets = [val.index_set()] if val.is_indexed() else []
            val = pyo.Constraint(*sets, rule=lambda block, *index: _as_constraint(rule(block, _key(index))))
        super().add_component(name, val)


def _as_constraint(expression: Any) -> Any:
    if type(expression).__name__ in ("bool", "bool_"):  # It may be NumPy's.
        return pyo.Constraint.Feasible if expression else pyo.Constraint.Infeasible
    return expression


def _key(index: tuple[Any, ...]) -> Any:
    return index if len(index) > 1 else next(iter(index), None)
