"""The checker: the rules of a schedule, one function each, in exact minutes.

It shares no logic with the solvers, so that a mistake there cannot hide here.
"""

from collections.abc import Collection, Iterable

from dax_model.checker import breaks, customers, drivers, lines, loads, shared_trips
from dax_model.checker.idle_time import Pauses, pauses
from dax_model.checker.natural import natural_follows_regular, natural_in_a_known_truck
from dax_model.checker.violation import Violation
from dax_model.problem.blocks import as_loads
from dax_model.problem.cutting import as_cut_by
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip

__all__ = ["Pauses", "Violation", "check", "natural_follows_regular", "pauses", "without_broken"]

RULES = (
    loads.delivered_at_most_once,
    drivers.one_trip_at_a_time,
    drivers.inside_a_shift,
    drivers.is_not_absent,
    customers.arrives_at_an_open_gate,
    lines.line_within_capacity,
    natural_follows_regular,
    customers.bays_within_limit,
    drivers.has_the_skills,
    drivers.is_not_banned,
    lines.line_loads_the_type,
    drivers.in_the_truck_of_its_shift,
    drivers.one_trip_in_a_truck,
    natural_in_a_known_truck,
    breaks.has_its_break,
    shared_trips.fits_its_truck,
    shared_trips.truck_is_small_enough,
    shared_trips.may_share_a_trip,
    loads.starts_when_it_may,
    loads.follows_its_pin,
)


def check(problem: Problem, trips: Iterable[Trip], settings: Settings | None = None) -> list[Violation]:
    """Every rule that the trips break, alone or with the problem's fixed trips. None means a valid plan.

    The trips are not blamed for a fixed natural load that is contaminated without them too. They may cut
    a divisible order in another way than the problem does.
    """
    own, settings = as_loads(trips), settings or Settings()
    return _violations(as_cut_by(problem, own, settings), own, settings)


def _violations(problem: Problem, own: tuple[Trip, ...], settings: Settings) -> list[Violation]:
    plan = problem.with_fixed(own)
    found = [violation for rule in RULES for violation in rule(problem, plan, settings)]
    if not problem.fixed:
        return found
    judged = set(map(id, own))
    found = [each for each in found if not judged.isdisjoint(map(id, each.trips))]
    if any(each.rule == "natural" and id(each.trips[-1]) not in judged for each in found):
        anyway = {id(each.trips[-1]) for each in natural_follows_regular(problem, problem.fixed, settings)}
        return [each for each in found if each.rule != "natural" or id(each.trips[-1]) not in anyway]
    return found


def without_broken(
    problem: Problem, trips: Collection[Trip], settings: Settings, rule: str | None = None
) -> list[Trip]:
    """Those of the trips that keep `rule`, or else every rule but the grid, which may have been another.

    Of the trips in a conflict the last gives way, with all its loads. That may expose a natural load, so
    the check is repeated.
    """
    kept = set(as_loads(trips))
    while kept and (
        broken := [
            each
            for each in _violations(problem, tuple(kept), settings)
            if each.rule != "grid" and rule in (None, each.rule)
        ]
    ):
        dropped: set[Trip] = set()
        for violation in broken:
            if dropped.isdisjoint(violation.trips):
                last = next(trip for trip in reversed(violation.trips) if trip in kept)
                dropped |= {trip for trip in kept if trip.trip_key == last.trip_key} if last.stop else {last}
        kept -= dropped
    return [trip for trip in trips if as_loads([trip])[0] in kept]
