"""The user's own rules as rows of a model."""

import logging
import math
import threading
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import pyomo.core as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.repn.standard_repn import generate_standard_repn

from dax_model.mip.formulations.base import Expression, Variable, rows, total, weighted
from dax_model.mip.formulations.rules_block import RulesBlock
from dax_model.problem.blocks import as_blocks
from dax_model.problem.errors import InputError
from dax_model.problem.own_rules import OwnRules, Start
from dax_model.problem.trips import Trip

TOLERANCE = 1e-6

_one_call_at_a_time = threading.Lock()


class Row(NamedTuple):
    """`lower <= coefficients @ variables <= upper`. What is fixed has gone into the two limits."""

    coefficients: Sequence[float]
    variables: Sequence[Variable]
    lower: float
    upper: float


def define_own_rules(
    model: pyo.Block,
    rules: OwnRules,
    choices: Sequence[tuple[Trip, Variable]],
    staying: Sequence[Trip],
    *,
    may_exceed: bool,
) -> Expression:
    """State the rules for these trips. Gives the excess: by how much their limits are exceeded in all.

    Unless the model `may_exceed` them, the excess is a number, which the trips that stay cause alone.
    """
    staying = [*as_blocks(rules.plant, rules.staying), *staying]
    model.stays = pyo.Var(range(len(staying)), domain=pyo.Binary, initialize=1)
    model.stays.fix()
    model.excess = pyo.VarList(domain=pyo.NonNegativeReals)
    model.own = RulesBlock(rules)
    trips = (*choices, *zip(staying, model.stays.values(), strict=True))
    starts = [Start(trip, x, rules.shift_of(trip)) for trip, x in trips]
    with _one_call_at_a_time, LoggingIntercept(module="pyomo", level=logging.WARNING):
        rules(model.own, sorted(starts, key=lambda start: start.trip.load_start))

    certain = 0.0
    for row in [*_rows_for_changed_variables(starts, len(choices)), *_rows_of_constraints(model.own, rules)]:
        if not row.variables:
            certain += excess if (excess := max(row.lower, -row.upper)) > TOLERANCE else 0.0
            continue
        body = weighted(row.coefficients, row.variables)
        if row.lower > -math.inf:
            rows(model, "own_rules").add(body + (model.excess.add() if may_exceed else 0) >= row.lower)
        if row.upper < math.inf:
            rows(model, "own_rules").add(body - (model.excess.add() if may_exceed else 0) <= row.upper)
    return total(model.excess.values()) + certain


def _rows_for_changed_variables(starts: Sequence[Start], n_choices: int) -> Iterator[Row]:
    """A rule may fix an x or set its bounds. That becomes a row, so it counts for a trip that stays too."""
    for index, (_, x, _) in enumerate(starts):
        stays = index >= n_choices
        if x.bounds == (0, 1) and x.fixed == stays and (not stays or x.value == 1):
            continue
        lower, upper = x.bounds
        if x.fixed:
            lower, upper = max(lower, x.value), min(upper, x.value)
        x.bounds, x.value, x.fixed = (0, 1), 1 if stays else None, stays
        yield Row((), (), lower - 1, upper - 1) if stays else Row([1], [x], lower, upper)


def _rows_of_constraints(block: RulesBlock, rules: OwnRules) -> Iterator[Row]:
    """The constraints are switched off, since their rows take their place."""
    for constraint in list(block.component_data_objects(pyo.Constraint, active=True)):
        lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
        linear: Any = generate_standard_repn(body, quadratic=False)
        if not linear.is_linear():
            raise _fault(block, rules, constraint, "is not linear. It may not multiply or divide variables")
        if not all(map(math.isfinite, (*linear.linear_coefs, linear.constant))):
            raise _fault(block, rules, constraint, "has a number that is not finite")
        constraint.deactivate()
        lower, upper = -math.inf if lower is None else lower, math.inf if upper is None else upper
        yield Row(linear.linear_coefs, linear.linear_vars, lower - linear.constant, upper - linear.constant)


def _fault(block: RulesBlock, rules: OwnRules, constraint: Any, words: str) -> InputError:
    name = constraint.parent_component().local_name
    line = f", line {number}" if (number := block.line_of(name)) else ""
    return InputError(f"{rules.file}{line}: The constraint {name} {words}.")
