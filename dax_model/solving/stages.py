"""Solving in stages: one rank after another, then the loads on their last chance, then the objective.

A stage is an instance of its own, with only the loads that matter to it. So the same methods maximise and
bound a rank as they do the objective, and no rank is traded for a later one.
"""

import copy
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from dax_model.instance import Instance
from dax_model.instance.alarm import FIRST_PLAN_S
from dax_model.instance.extras import limit_extras
from dax_model.instance.ranks import Rank, ranks_before_the_goal, ranks_of_the_goal
from dax_model.solving.default_method import run_default_method
from dax_model.solving.incumbent import Incumbent
from dax_model.solving.method import Method, Stage, after_share
from dax_model.solving.methods.search import Search
from dax_model.solving.needed_loads import needed_loads
from dax_model.solving.pinned import offer_pinned_plan
from dax_model.solving.reference_alone import run_reference_alone
from dax_model.solving.steadily import maximise_minutes_kept

# The shares of the time left that a stage may use. It ends sooner once its result is proven.
RANK_SHARE, LAST_CHANCE_SHARE, NEEDED_LOADS_SHARE = 0.4, 0.7, 0.05


@dataclass(frozen=True)
class Stages:
    """The methods in `without` are left out, which shows what they add."""

    without: Collection[type[Method]] = ()

    def plan(self, instance: Instance, deadline: float) -> Incumbent:
        """The best plan of all stages. The instance is left as it is."""
        instance = copy.copy(instance)
        first = None if instance.values.of_trip else self._plan_last_chances(instance, deadline)
        with instance.alarm.watching(FIRST_PLAN_S / 3 if first else FIRST_PLAN_S):
            incumbent = (
                self._holding_last_chances(instance, first, deadline) if first else Incumbent(instance)
            )
            self._optimise(incumbent, deadline, is_last=True)
        return incumbent

    def _optimise(self, incumbent: Incumbent, deadline: float, is_last: bool) -> None:
        """Raise each rank in turn, and then the objective."""
        instance = incumbent.instance
        if offer_pinned_plan(incumbent):
            return
        if instance.ranks and not (instance.alarm.is_late and incumbent.plan):
            self._search_briefly(incumbent, deadline)
        for level in range(len(instance.ranks)):
            has_time = instance.alarm.for_an_earlier_stage().leaves(0)
            if has_time and not incumbent.rank_is_proven(incumbent.score.ranks, level):
                self._maximise_rank(incumbent, level, after_share(RANK_SHARE, deadline))
        if instance.values.are_costs:
            _note_needed_loads(incumbent, after_share(NEEDED_LOADS_SHARE, deadline))
        if not (instance.alarm.is_overdue and incumbent.plan):
            self._maximise_objective(incumbent, deadline, is_last)

    def _plan_last_chances(self, instance: Instance, deadline: float) -> Incumbent | None:
        """Plan as if the loads that can wait were worth nothing. None if they compete with no other load."""
        waits = np.array([load.key in instance.problem.can_wait for load in instance.loads], dtype=bool)
        commit_before = instance.problem.commit_before
        first_starts = instance.grid.minute(np.array([slots[0] for slots in instance.start_slots]))
        competes = (
            commit_before is None
            or instance.problem.has_extras(instance.settings)
            or first_starts < commit_before
        )
        if waits.all() or not (waits & competes).any():
            return None
        ranks = ranks_before_the_goal(instance.loads, instance.pins)
        loads = instance.with_helping_loads(np.any([~waits, *(rank.concerns for rank in ranks)], axis=0))
        ranks += ranks_of_the_goal(instance.loads, (~waits).tolist(), instance.settings)
        part = instance.part(loads, ranks, instance.values.of_loads(loads, counts=~waits))
        incumbent = Incumbent(part)
        with part.alarm.watching(FIRST_PLAN_S):
            self._optimise(incumbent, after_share(LAST_CHANCE_SHARE, deadline), is_last=False)
        return incumbent

    def _holding_last_chances(self, instance: Instance, first: Incumbent, deadline: float) -> Incumbent:
        """An incumbent for all the loads. Those that `first` sends on their last chance are a rank."""
        chosen = {trip.load.key for trip in first.trips} - instance.problem.can_wait
        level = len(ranks_before_the_goal(instance.loads, instance.pins))
        rank = Rank.counting("last chances", [load.key in chosen for load in instance.loads])
        instance.ranks = [*instance.ranks[:level], rank, *instance.ranks[level:]]
        if is_limited := instance.problem.has_extras(instance.settings):
            limit_extras(instance, first.trips)
        incumbent = Incumbent(instance, first.status, first.open_gap if is_limited else 0.0)
        if instance.previous:  # The first plan may have taken the places of trips that it did not see.
            self._search_briefly(incumbent, deadline)
        _take_over(incumbent, first)
        return incumbent

    def _search_briefly(self, incumbent: Incumbent, deadline: float) -> None:
        instance, until = incumbent.instance, after_share(RANK_SHARE / 2, deadline)
        if instance.settings.model == "compact" and incumbent.score.ranks != tuple(
            r.most for r in instance.ranks
        ):
            Search(Stage(incumbent, until)).reach_for_the_ranks(until)

    def _maximise_rank(self, incumbent: Incumbent, level: int, deadline: float) -> None:
        part, _ = _with_rank_as_objective(incumbent.instance, level)
        of_part = Incumbent(part)
        of_part.offer_plan_of(incumbent)
        for bound in incumbent.bounds:
            if len(bound.held) <= level:
                of_part.prove(bound)
        with part.alarm.watching():
            self._maximise_objective(of_part, deadline, is_last=False)
        _take_over(incumbent, of_part)
        for bound in of_part.bounds:
            incumbent.prove(bound)

    def _maximise_objective(self, incumbent: Incumbent, deadline: float, is_last: bool) -> None:
        stage = Stage(incumbent, min(deadline, incumbent.instance.alarm.late_at), self.without)
        if stage.settings.model == "reference":
            run_reference_alone(stage, is_last)
        elif stage.settings.steady:
            maximise_minutes_kept(stage)
        else:
            run_default_method(stage, is_last)


def _with_rank_as_objective(instance: Instance, level: int) -> tuple[Instance, list[int]]:
    """The stage that maximises a rank, and which loads it has."""
    *held, rank = ranks = instance.ranks[: level + 1]
    loads = instance.with_helping_loads(np.any([one.concerns for one in ranks], axis=0))
    # A typical load, or a slot of delay, is worth 1.
    trip_min = float(np.median([instance.loads[load].trip_min for load in loads]))
    minute_worth = rank.typical_gain / (instance.grid.slot_min if rank.delay_cost.any() else trip_min)
    start_slots = [instance.start_slots[load] for load in loads]
    part = instance.part(
        loads, held, rank.of_loads(loads).as_values(start_slots, len(instance.shifts), minute_worth)
    )
    part.settings, part.keep_bonus = instance.settings.replace(gap=0, steady=False), 0.0
    return part, loads


def _note_needed_loads(incumbent: Incumbent, until: float) -> None:
    """Some loads can be shown to be needed only if the quantity is within one load of its bound."""
    instance, ranks = incumbent.instance, incumbent.score.ranks
    quantity, most = instance.ranks[-1], incumbent.bound(ranks[:-1], ranks[-1]).value
    is_near = 0 < ranks[-1] < quantity.most and most - ranks[-1] <= quantity.gain.max()
    if is_near and instance.alarm.for_an_earlier_stage().leaves(0):
        instance.needed = needed_loads(*_with_rank_as_objective(instance, len(ranks) - 1), ranks, until)


def _take_over(incumbent: Incumbent, other: Incumbent) -> None:
    incumbent.offer_plan_of(other)
    incumbent.notes += other.notes
    if other.models_solved:
        incumbent.solver = other.solver
        incumbent.models_solved += other.models_solved
