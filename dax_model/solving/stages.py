"""Solving in stages: one rank after another, then the loads on their last chance, then the objective.

A stage is an instance of its own, with only the loads that matter to it. So the same methods maximise and
bound a rank as they do the objective, and no rank is traded for a later one.
"""

import time

import numpy as np

from dax_model.instance import Instance
from dax_model.instance.alarm import FIRST_PLAN_S
from dax_model.instance.ranks import Rank, ranks_before_the_goal, ranks_of_the_goal
from dax_model.solving.incumbent import Incumbent
from dax_model.solving.pinned import offer_pinned_plan
from dax_model.solving.reference import solve_reference

# The shares of the time left that a stage may use. It ends sooner once its result is proven.
RANK_SHARE, LAST_CHANCE_SHARE = 0.4, 0.7


def optimise(incumbent: Incumbent, deadline: float, is_last: bool = True) -> None:
    """Raise each rank in turn, and then the objective."""
    instance = incumbent.instance
    if offer_pinned_plan(incumbent):
        return
    if instance.ranks and not (instance.alarm.is_late and incumbent.plan):
        _search_briefly(incumbent, deadline)
    for level in range(len(instance.ranks)):
        has_time = instance.alarm.for_an_earlier_stage().leaves(0)
        if has_time and not incumbent.rank_is_proven(incumbent.score.ranks, level):
            _maximise_rank(incumbent, level, _after_share(RANK_SHARE, deadline))
    if not (instance.alarm.is_overdue and incumbent.plan):
        _maximise_objective(incumbent, deadline, is_last)


def plan_last_chances(instance: Instance, deadline: float) -> Incumbent | None:
    """Plan as if the loads that can wait were worth nothing. None if they compete with no other load."""
    waits = np.array([load.key in instance.problem.can_wait for load in instance.loads], dtype=bool)
    commit_before = instance.problem.commit_before
    first_starts = instance.grid.minute(np.array([slots[0] for slots in instance.start_slots]))
    if waits.all() or not (waits & (commit_before is None or first_starts < commit_before)).any():
        return None
    ranks = ranks_before_the_goal(instance.loads, instance.pins)
    loads = instance.with_cleaning_loads(np.any([~waits, *(rank.concerns for rank in ranks)], axis=0))
    ranks += ranks_of_the_goal((~waits).tolist(), instance.settings)
    stage = instance.part(loads, ranks, instance.values.of_loads(loads, counts=~waits))
    incumbent = Incumbent(stage)
    with stage.alarm.watching(FIRST_PLAN_S):
        optimise(incumbent, _after_share(LAST_CHANCE_SHARE, deadline), is_last=False)
    return incumbent


def holding_last_chances(instance: Instance, first: Incumbent, deadline: float) -> Incumbent:
    """An incumbent for all the loads, in which those that `first` sends on their last chance are a rank."""
    chosen = {trip.load.key for trip in first.trips} - instance.problem.can_wait
    rank = Rank.counting("last chances", [load.key in chosen for load in instance.loads])
    instance.ranks.insert(len(ranks_before_the_goal(instance.loads, instance.pins)), rank)
    incumbent = Incumbent(instance)
    if instance.previous:  # The first plan may have taken the places of trips that it did not see.
        _search_briefly(incumbent, deadline)
    _take_over(incumbent, first)
    return incumbent


def _search_briefly(incumbent: Incumbent, deadline: float) -> None:
    if incumbent.instance.settings.model == "compact":
        from dax_model.solving.portfolio import search_briefly

        search_briefly(incumbent, _after_share(RANK_SHARE / 2, deadline))


def _maximise_rank(incumbent: Incumbent, level: int, deadline: float) -> None:
    instance = incumbent.instance
    *held, rank = ranks = instance.ranks[: level + 1]
    loads = instance.with_cleaning_loads(np.any([one.concerns for one in ranks], axis=0))
    # A load, or a slot of delay, is worth 1.
    trip_min = float(np.median([instance.loads[load].trip_min for load in loads]))
    minute_worth = 1 / (instance.grid.slot_min if rank.delay_cost.any() else trip_min)
    start_slots = [instance.start_slots[load] for load in loads]
    part = instance.part(
        loads, held, rank.of_loads(loads).as_values(start_slots, len(instance.shifts), minute_worth)
    )
    part.settings, part.keep_bonus = instance.settings.replace(gap=0, steady=False), 0.0

    stage = Incumbent(part)
    stage.offer_plan_of(incumbent)
    for bound in incumbent.bounds:
        if len(bound.held) <= level:
            stage.prove(bound)
    with part.alarm.watching():
        _maximise_objective(stage, deadline, is_last=False)
    _take_over(incumbent, stage)
    for bound in stage.bounds:
        incumbent.prove(bound)


def _maximise_objective(incumbent: Incumbent, deadline: float, is_last: bool) -> None:
    deadline = min(deadline, incumbent.instance.alarm.late_at)
    if incumbent.instance.settings.model == "reference":
        solve_reference(incumbent, deadline, is_last)
    elif incumbent.instance.settings.steady:
        from dax_model.solving.steadily import maximise_minutes_kept

        maximise_minutes_kept(incumbent, deadline)
    else:
        from dax_model.solving.portfolio import Portfolio

        Portfolio(incumbent, deadline, is_last).run()


def _take_over(incumbent: Incumbent, stage: Incumbent) -> None:
    incumbent.offer_plan_of(stage)
    incumbent.notes += stage.notes
    if stage.models_solved:
        incumbent.solver = stage.solver
        incumbent.models_solved += stage.models_solved


def _after_share(share: float, deadline: float) -> float:
    return deadline - (1 - share) * max(deadline - time.monotonic(), 0)
