"""`solve`: from a problem to a checked plan with a proven bound, within the time limit."""

import time
from collections.abc import Iterable

from dax_model.checker import check
from dax_model.instance import Instance, Placement
from dax_model.instance.general_weights import DriverWeight, TripWeight, WeightedInstance
from dax_model.mip.solvers.choice import for_reference, require_solver
from dax_model.mip.solvers.messages import Bound, Ended, Job
from dax_model.mip.solvers.process import SolverProcess
from dax_model.problem.plant import Problem
from dax_model.problem.schedule import Result, Trip
from dax_model.problem.settings import Settings
from dax_model.solving.incumbent import Incumbent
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

    `f(driver_id, slot_start)` and `g(load, driver_id, load_start, line_id)` are the weights of the paper's
    objective (3), in place of the shifts' weights and the loads' priorities. With either, the reference
    model is solved.

    Raises `InputError` when the solver is missing or the problem is past the limits.
    """
    settings = settings or Settings()
    require_solver(settings.solver)
    started = time.monotonic()
    if f or g:
        instance: Instance = WeightedInstance(problem, settings.replace(model="reference"), previous, f, g)
    else:
        instance = Instance(problem, settings, previous)
    incumbent = Incumbent(instance)

    pinned = _pinned_plan(instance)
    incumbent.offer(pinned, "pins")
    if len(pinned) == len(instance.loads):
        incumbent.prove(Bound(instance.objective(pinned), len(pinned), "pins"))
    elif instance.settings.model == "reference":
        _solve_reference(incumbent, started + settings.time_limit_s)
    else:
        before = time.monotonic()
        warm_up()
        started += time.monotonic() - before
        from dax_model.solving.portfolio import Portfolio

        Portfolio(incumbent, started + settings.time_limit_s).run()
    return incumbent.result(time.monotonic() - started)


def _solve_reference(incumbent: Incumbent, deadline: float) -> None:
    instance = incumbent.instance
    incumbent.solver = for_reference(instance)
    if _is_valid(instance, previous := list(instance.previous.values())):
        incumbent.offer(previous, "previous plan")
    with SolverProcess(Job(instance, incumbent.solver, time.time() + deadline - time.monotonic())) as process:
        while report := process.receive(wait_s=deadline - time.monotonic()):
            incumbent.record(report)
            if isinstance(report, Ended):
                return


def _pinned_plan(instance: Instance) -> list[Placement]:
    """The pinned trips, if every pin fixes a whole trip and they are valid together. Otherwise none."""
    trips = []
    for load, pin in zip(instance.loads, instance.pins, strict=True):
        if pin is None:
            continue
        if pin.driver_id is None or pin.line_id is None or pin.load_start is None:
            return []
        trips.append(Trip(load, pin.driver_id, pin.line_id, pin.load_start))
    plan = instance.placements(trips)
    return plan if _is_valid(instance, plan) else []


def _is_valid(instance: Instance, plan: list[Placement]) -> bool:
    return not check(instance.problem, instance.trips(plan), instance.settings)
