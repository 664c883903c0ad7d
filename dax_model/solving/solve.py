"""`solve`: from a problem to a checked plan with a proven bound, within the time limit."""

import time
from collections.abc import Iterable
from dataclasses import replace
from typing import get_args

from dax_model.instance import Instance
from dax_model.instance.alarm import FIRST_PLAN_S, Alarm, grace_s
from dax_model.instance.general_weights import DriverWeight, TripWeight, general_values
from dax_model.instance.size import require_time_for
from dax_model.mip.solvers.choice import for_reference, reference_variables, require_solver
from dax_model.mip.solvers.process import sharing_a_solver_process, start_solver_early
from dax_model.problem.errors import InputError
from dax_model.problem.problem import Problem
from dax_model.problem.schedule import Result, Status
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip
from dax_model.simulation.forecasting import forecast, sampling_error_min
from dax_model.simulation.own_values import own_values
from dax_model.solving.fixed_trips import FreeProblem
from dax_model.solving.incumbent import Incumbent
from dax_model.solving.pinned import is_pinned_whole
from dax_model.solving.stages import holding_last_chances, optimise, plan_last_chances
from dax_model.solving.warm_up import warm_up


def solve(
    problem: Problem,
    settings: Settings | None = None,
    *,
    previous: Iterable[Trip] = (),
    f: DriverWeight | None = None,
    g: TripWeight | None = None,
) -> Result:
    """Plan the problem as one horizon. The plan always passes `check`, even if a solver fails.

    `previous` is an earlier plan. Its trips stay as they are, unless a rule demands a change or the gain
    is more than `change_penalty_min` a trip.

    The result has only the new trips, and none of the problem's `fixed` ones.

    `f(driver_id, slot_start)` and `g(load, driver_id, load_start, line_id)` are the weights of the paper's
    objective (3), in place of the shifts' weights and the loads' priorities. With either, the reference
    model is solved.

    With the setting `steady`, the objective is twice the minutes that `forecast` expects the plan to keep.

    Raises `InputError` when the solver is missing, or the problem is past the limits or too large to
    prepare within the time limit.
    """
    settings = settings or Settings()
    require_solver(settings.solver)
    if settings.steady and (f or g):
        raise InputError("A steady plan has its own objective. Give f and g, or steady, but not both.")
    started = time.monotonic()
    free = FreeProblem(problem, settings)
    problem, previous = free.problem, [*previous, *free.pinned]
    instance = Instance(problem, settings.replace(model="reference") if f or g else settings, previous)
    if instance.settings.model == "reference":
        for_reference(instance)  # Refuses a model that is too large before any work is done on it.
    if settings.steady:
        instance.values = own_values(instance)
    if f or g:
        require_time_for(instance.size._replace(weighted_trips=reference_variables(instance)), settings)
        instance.values = general_values(instance, f, g)
    with sharing_a_solver_process():
        if instance.settings.model == "compact" and not is_pinned_whole(instance):
            before = time.monotonic()
            if settings.iteration_limit is None:
                # The models of a steady plan have only its first moments.
                start_solver_early(0 if settings.steady else settings.time_limit_s)
            warm_up(settings.steady)
            started += time.monotonic() - before
        deadline = started + settings.time_limit_s
        instance.alarm = Alarm(deadline, grace_s(settings.time_limit_s), instance.size.finishing_s(settings))
        first = None if f or g else plan_last_chances(instance, deadline)
        with instance.alarm.watching(FIRST_PLAN_S / 3 if first else FIRST_PLAN_S):
            incumbent = holding_last_chances(instance, first, deadline) if first else Incumbent(instance)
            optimise(incumbent, deadline)
    played, error = None, 0.0
    if settings.steady:
        trips = incumbent.trips
        played = 2 * forecast(problem, trips, settings).expected_kept_min
        error = 2 * sampling_error_min(problem, trips, settings)
    result = incumbent.result(time.monotonic() - started, played, error)
    if first:
        result = replace(result, status=max(result.status, first.status, key=get_args(Status).index))
    return free.result(result)
