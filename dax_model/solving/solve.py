"""`solve`: from a problem to a checked plan with a proven bound, within the time limit."""

import time
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from dax_model.building.demand import Demand
from dax_model.checker import without_broken
from dax_model.instance import Instance, Placement
from dax_model.instance.alarm import Alarm, grace_s
from dax_model.instance.general_weights import DriverWeight, TripWeight, general_values
from dax_model.instance.size import require_time_for
from dax_model.mip.solvers.choice import require_room_for_whole_model, require_solver
from dax_model.mip.solvers.process import sharing_a_solver_process, start_solver_early
from dax_model.problem.cutting import as_cut_by
from dax_model.problem.errors import InputError
from dax_model.problem.own_rules import OwnRules, RulesFunction
from dax_model.problem.problem import Problem
from dax_model.problem.schedule import Result
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip
from dax_model.simulation.own_values import own_values
from dax_model.solving.fixed_trips import FreeProblem
from dax_model.solving.pinned import is_pinned_whole
from dax_model.solving.warm_up import warm_up

if TYPE_CHECKING:
    from dax_model.solving.method import Method


def solve(
    problem: Problem,
    settings: Settings | None = None,
    *,
    previous: Iterable[Trip] = (),
    f: DriverWeight | None = None,
    g: TripWeight | None = None,
    rules: RulesFunction | None = None,
) -> Result:
    """Plan the problem as one horizon. The plan always passes `check`, even if a solver fails.

    `previous` is an earlier plan. Its trips stay as they are, unless a rule demands a change or the gain
    is more than `change_penalty_min` a trip.

    The result has only the new trips, and none of the problem's `fixed` ones.

    `f(driver_id, slot_start)` and `g(load, driver_id, load_start, line_id)` are the weights of the paper's
    objective (3), in place of the shifts' weights and the loads' priorities. With either, the reference
    model is solved.

    `rules(model, starts)` adds constraints of your own to each Pyomo model, and the plan keeps them.

    With the setting `steady`, the objective is twice the minutes that `forecast` expects the plan to keep.
    With the goal `cost`, it is minus the cost.

    Raises `InputError` when the solver is missing, the problem is past the limits or too large to
    prepare within the time limit, or the rules fail or allow no plan.
    """
    return solve_without((), problem, settings or Settings(), previous=previous, f=f, g=g, rules=rules)


def solve_without(
    methods: "Collection[type[Method]]",
    problem: Problem,
    settings: Settings,
    *,
    previous: Iterable[Trip] = (),
    f: DriverWeight | None = None,
    g: TripWeight | None = None,
    rules: RulesFunction | None = None,
) -> Result:
    """`solve` without some of its methods, for a benchmark or a test of what they add."""
    require_solver(settings.solver)
    if settings.combine_loads or problem.divisible:
        previous = tuple(previous)
        problem = as_cut_by(problem, previous, settings)
        if (demand := Demand(problem, settings)).leaves_a_choice:
            from dax_model.solving.built_trips import BuiltTrips

            own_rules = None if rules is None else OwnRules.of(rules, problem)
            last = partial(schedule, methods, f=f, g=g, rules=own_rules) if f or g or rules else None
            return BuiltTrips(problem, demand, settings, previous).plan(partial(schedule, methods), last)
    return schedule(methods, problem, settings, previous=previous, f=f, g=g, rules=rules)


def schedule(
    methods: "Collection[type[Method]]",
    problem: Problem,
    settings: Settings,
    *,
    previous: Iterable[Trip] = (),
    start: Sequence[Trip] = (),
    f: DriverWeight | None = None,
    g: TripWeight | None = None,
    rules: RulesFunction | None = None,
) -> Result:
    """Give each load, as it is, a shift, a line and a start. The search goes on from `start`."""
    started, free = time.monotonic(), FreeProblem(problem, settings)
    instance = prepare(free, settings, previous, f, g)
    if start:
        instance.first_plan = _what_fits(free, instance, instance.placements(start))
    with sharing_a_solver_process():
        before = time.monotonic()
        if rules is not None or not is_pinned_whole(instance):
            if settings.iteration_limit is None:
                start_solver_early()
            warm_up(settings.steady and instance.settings.model == "compact", building=False)
        # These need Pyomo and numba, which a program that only checks a plan should not wait for.
        from dax_model.solving.own_rules import plan_under_rules
        from dax_model.solving.stages import Stages

        started += time.monotonic() - before
        deadline = started + settings.time_limit_s
        instance.alarm = Alarm(deadline, grace_s(settings.time_limit_s), instance.size.finishing_s(settings))
        if rules is None:
            return free.result(Stages(methods).plan(instance, deadline).result(started))
        return free.result(plan_under_rules(Stages(methods), instance, OwnRules.of(rules, problem), started))


def prepare(
    free: FreeProblem,
    settings: Settings,
    previous: Iterable[Trip] = (),
    f: DriverWeight | None = None,
    g: TripWeight | None = None,
) -> Instance:
    """The instance, with the values that the settings or `f` and `g` give to its trips."""
    if settings.steady and (f or g):
        raise InputError("A steady plan has its own objective. Give f and g, or steady, but not both.")
    if settings.goal == "cost" and (f or g):
        raise InputError("The goal cost has its own objective. Give f and g, or that goal, but not both.")
    settings = settings.replace(model="reference") if f or g else settings
    instance = Instance(free.problem, settings, [*previous, *free.pinned])
    if settings.steady:
        instance.values = own_values(instance)
    if f or g:
        require_time_for(
            instance.size._replace(weighted_trips=require_room_for_whole_model(instance)), settings
        )
        instance.values = general_values(instance, f, g)
    if settings.model == "reference":  # A search finds by itself what fits of the previous plan.
        instance.first_plan = _what_fits(free, instance, instance.previous.values())
    return instance


def _what_fits(free: FreeProblem, instance: Instance, plan: Iterable[Placement]) -> list[Placement]:
    """The pinned trips, and those of the plan that keep every rule beside them."""
    movable = instance.trips([at for at in plan if not instance.is_fixed(at.load)])
    kept = without_broken(replace(free.problem, fixed=tuple(free.pinned)), movable, instance.settings)
    return instance.placements([*free.pinned, *kept])
