"""The checker: the rules of a schedule, one function each, in exact minutes.

It shares no logic with the solvers, so that a mistake there cannot hide here.
"""

from collections.abc import Iterable

from dax_model.checker import breaks, customers, drivers, lines, loads
from dax_model.checker.idle_time import Pauses, pauses
from dax_model.checker.natural import natural_follows_regular
from dax_model.checker.violation import Violation
from dax_model.problem.plant import Problem
from dax_model.problem.schedule import Trip, in_order
from dax_model.problem.settings import Settings

__all__ = ["Pauses", "Violation", "check", "natural_follows_regular", "pauses"]

RULES = (
    loads.delivered_at_most_once,
    drivers.one_trip_at_a_time,
    drivers.inside_a_shift,
    customers.arrives_at_an_open_gate,
    lines.line_within_capacity,
    natural_follows_regular,
    customers.bays_within_limit,
    drivers.has_the_skills,
    drivers.is_not_banned,
    lines.line_loads_the_type,
    drivers.in_the_truck_of_its_shift,
    drivers.one_trip_in_a_truck,
    breaks.has_its_break,
    loads.starts_when_it_may,
    loads.follows_its_pin,
)


def check(problem: Problem, trips: Iterable[Trip], settings: Settings | None = None) -> list[Violation]:
    """Every rule that the trips break. An empty list means that the plan is valid."""
    plan, settings = in_order(trips), settings or Settings()
    return [violation for rule in RULES for violation in rule(problem, plan, settings)]
