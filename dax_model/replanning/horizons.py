"""Solving one horizon after another, and working out what each changes in the plan."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from dax_model.checker import check, without_broken
from dax_model.horizon import horizon_problem
from dax_model.problem.clock import show
from dax_model.problem.cutting import as_cut_by, with_loads_replaced
from dax_model.problem.errors import DaxError
from dax_model.problem.plant import Load, LoadKey
from dax_model.problem.problem import Problem
from dax_model.problem.sequence import with_history_from
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip
from dax_model.replanning.earlier_days import brought_forward
from dax_model.replanning.missed_loads import next_offer_from
from dax_model.replanning.progress import Horizon, Progress, Solved, with_loads
from dax_model.replanning.time_share import settings_for
from dax_model.replanning.waiting_loads import with_fewer_waiting
from dax_model.solving.solve import solve

_NEVER_WORTH_A_MOVE = 1_000_000


def solve_horizon(progress: Progress, horizon: Horizon) -> Solved:
    """The trips that it adds are those of its result, so the result's bound is about the stored plan."""
    progress = replace(progress, cursor=horizon.start)
    plant, settings = progress.plant, progress.settings
    earlier = [trip for trip in progress.trips if trip.load_start < horizon.start]
    ahead = [trip for trip in progress.trips if trip.load_start >= horizon.start]
    fixed = ahead if horizon.adds_only else _not_to_be_moved(progress, horizon, earlier, ahead)
    free = list(set(ahead).difference(fixed))

    forward = brought_forward(progress, horizon, free)
    far = _planned_after_the_look_ahead(progress, horizon, free) - {trip.load.key for trip in forward}
    problem = _problem(with_loads(plant, plant.load_by_key.keys() - far), earlier, fixed, progress, horizon)
    problem, trial_s = with_fewer_waiting(problem, progress, horizon)
    old = {trip.load.key: trip for trip in (*progress.old_trips, *ahead, *forward)}
    previous = [trip for key, trip in old.items() if key in problem.load_by_key]
    before = [trip for trip in plant.with_fixed(earlier) if trip.load_start < horizon.start]
    rules = progress.rules and progress.rules.from_time(
        horizon.start, [*before, *problem.fixed], settings.timezone
    )
    limited = settings_for(progress, horizon, problem, spent_s=trial_s)
    result = solve(problem, limited, previous=previous, rules=rules)
    result = replace(result, seconds=result.seconds + trial_s)

    # The horizon ends early if a load that it misses is offered again inside it.
    going = {trip.load.key for trip in result.trips}
    left = (load for load in as_cut_by(problem, result.trips, settings).loads if load.key not in going)
    of_order = {load.order_id: load for load in problem.loads}
    missed = [problem.load_by_key.get(load.key, of_order[load.order_id]) for load in left]
    offered_again = next_offer_from(progress.ordered, missed, horizon.start, settings)
    horizon = horizon._replace(end=min(horizon.end, offered_again))

    # Trips that are planned after the horizon give way to its new ones, unless it only adds.
    added = [trip for trip in result.trips if trip.load_start < horizon.end]
    staying = [trip for trip in fixed if horizon.adds_only or trip.load_start < horizon.end]
    old_loads, new_loads = _cut_anew(progress, problem, added)
    if old_loads:
        plant = replace(progress, ordered=with_loads_replaced(progress.ordered, old_loads, new_loads)).plant
    around = with_history_from(plant, [*earlier, *staying], horizon.start)
    if broken := check(around, added, settings):
        faults = "\n".join(each.message for each in broken)
        when = show(horizon.start, settings.timezone)
        raise DaxError(f"The plan from {when} breaks a rule and was not stored:\n{faults}")
    later = [trip for trip in set(ahead).difference(staying) if trip.load_start >= horizon.end]
    recut = {load.key for load in old_loads}
    later = [trip for trip in later if trip.load.key not in recut]
    standing = {*staying, *without_broken(replace(around, fixed=(*around.fixed, *added)), later, settings)}
    return Solved(
        horizon,
        result,
        added,
        withdrawn=[trip for trip in ahead if trip not in standing],
        offered=frozenset(
            () if horizon.adds_only else [*problem.load_by_key, *(one.key for one in new_loads)]
        ),
        old_loads=old_loads,
        new_loads=new_loads,
    )


def _cut_anew(
    progress: Progress, problem: Problem, added: Sequence[Trip]
) -> tuple[tuple[Load, ...], tuple[Load, ...]]:
    """The loads that the added trips cut in another way, and those that they become, as they are ordered."""
    cut = set(as_cut_by(problem, added, progress.settings).loads)
    old = [progress.ordered.load_by_key[load.key] for load in problem.loads if load not in cut]
    as_ordered = {load.order_id: progress.ordered.load_by_key[load.key] for load in problem.loads}
    new = sorted(cut.difference(problem.loads), key=lambda load: load.key)
    return tuple(old), tuple(
        replace(as_ordered[load.order_id], load_no=load.load_no, quantity=load.quantity) for load in new
    )


def replan(
    progress: Progress, solving: Callable[[Progress, Horizon], Solved] = solve_horizon
) -> Iterator[tuple[Solved, Progress]]:
    """Each horizon as `solving` solves it, and the progress after it."""
    while horizon := progress.next_horizon:
        solved = solving(progress, horizon)
        progress = progress.after(solved)
        yield solved, progress


def _problem(
    plant: Problem, earlier: Sequence[Trip], fixed: Sequence[Trip], progress: Progress, horizon: Horizon
) -> Problem:
    plant = replace(plant, fixed=(*plant.fixed, *fixed))
    return horizon_problem(plant, earlier, horizon.start, horizon.end, progress.settings)


def _not_to_be_moved(
    progress: Progress, horizon: Horizon, earlier: Sequence[Trip], ahead: Sequence[Trip]
) -> list[Trip]:
    """The trips that start within `notice_min` or after the planning range, and are in no pin's way."""
    settings, plant, present = progress.settings, progress.plant, progress.present
    held = [
        trip
        for trip in ahead
        if present <= trip.load_start < present + settings.notice_min
        or trip.load_start >= progress.range.until
    ]
    if not held or not plant.pin_by_key.keys() - {trip.load.key for trip in progress.trips}:
        return held
    # Planned with nothing but the pinned loads, a trip moves only where a pin demands it.
    keys = {*plant.pin_by_key, *(trip.load.key for trip in held)}
    problem = _problem(with_loads(plant, keys), earlier, (), progress, horizon)
    if settings.goal == "cost":  # A held trip keeps its haulier, overtime and grace.
        problem = replace(problem, can_wait=frozenset())
    near = [
        trip
        for trip in held
        if trip.load.key in problem.load_by_key and trip.load_start < horizon.end + settings.lookahead_min
    ]
    quick = settings.replace(
        change_penalty_min=_NEVER_WORTH_A_MOVE, time_limit_s=min(settings.time_limit_s, 1), steady=False
    )
    moved = _in_the_way(problem, near, solve(problem, quick, previous=near).trips, settings) if near else ()
    return [trip for trip in held if trip not in moved]


def _in_the_way(
    problem: Problem, held: Sequence[Trip], solved: Sequence[Trip], settings: Settings
) -> set[Trip]:
    """The held trips that the pins of a solved plan displace.

    That plan may move others too, to send more: no change penalty outweighs a rank, such as the quantity.
    """
    pinned = [trip for trip in solved if trip.load.key in problem.pin_by_key]
    others = [trip for trip in held if trip.load.key not in problem.pin_by_key]
    staying = without_broken(replace(problem, fixed=(*problem.fixed, *pinned)), others, settings)
    if check(problem, [*pinned, *staying], settings):  # A pinned natural load needs another trip moved.
        return set(held).difference(solved)
    return set(held).difference(pinned, staying)


def _planned_after_the_look_ahead(progress: Progress, horizon: Horizon, free: Sequence[Trip]) -> set[LoadKey]:
    """Such a load keeps its trip until then, unless it could go less late."""
    plant, far = progress.plant, horizon.end + progress.settings.lookahead_min
    return {
        trip.load.key
        for trip in free
        if trip.load_start >= far and trip.load == plant.load_by_key.get(trip.load.key)
    }
