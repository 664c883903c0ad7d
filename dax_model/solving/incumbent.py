"""The best checked plan and the best proven bounds, whichever method brings them."""

import math
import operator
import threading
import time
from collections.abc import Sequence
from typing import NamedTuple

from dax_model.bounds.simple import simple_bound
from dax_model.checker import check
from dax_model.instance import Instance, Placement, Score
from dax_model.problem.schedule import Result, Status
from dax_model.problem.trips import Trip
from dax_model.simulation.forecasting import forecast, played_objective, sampling_error

Ranks = tuple[int, ...]


class Bound(NamedTuple):
    """In no plan that reaches the ranks in `held` is the next rank, or the objective, above `value`."""

    value: float
    held: tuple[float, ...]
    source: str

    def covers(self, ranks: Ranks) -> bool:
        return len(ranks) == len(self.held) and all(map(operator.ge, ranks, self.held))


class Incumbent:
    """It begins with the instance's first plan, so there is a valid answer whatever happens next.

    Any thread may offer a plan or prove a bound. An earlier stage that is not proven lowers `best_status`,
    and whatever that stage might still have gained is the `open_gap`, which each bound allows for.
    """

    def __init__(self, instance: Instance, best_status: Status = "optimal", open_gap: float = 0.0) -> None:
        self.instance, self._best_status, self._open_gap = instance, best_status, open_gap
        self.plan, self.trips = instance.first_plan, instance.trips(instance.first_plan)
        self._checked_elsewhere: tuple[Trip, ...] = ()
        self.score, self.plan_from = self.score_of(self.plan), "none"
        if self.plan:
            self.plan_from = "windows" if instance.rules else "previous plan"
        self.solver, self.models_solved = "search", 0
        self.notes: list[str] = []
        self._lock = threading.Lock()
        self._bounds: dict[tuple[tuple[float, ...], str], Bound] = {}
        for level, most in enumerate([*(rank.most for rank in instance.ranks), simple_bound(instance)]):
            self.prove(Bound(most, (-math.inf,) * level, "all loads or shifts"))
        for level, rank in enumerate(instance.ranks):
            held = tuple(rank.most if at == level else -math.inf for at in range(len(instance.ranks)))
            self.prove(Bound(simple_bound(instance, rank.gain > 0), held, "all loads or shifts"))

    @property
    def bounds(self) -> list[Bound]:
        return list(self._bounds.values())

    @property
    def plays_plans(self) -> bool:
        """With no steady search, nothing else sees how trips hold each other up."""
        return self.instance.settings.steady and self.instance.settings.model == "reference"

    def score_of(self, plan: Sequence[Placement]) -> Score:
        """If it `plays_plans`, what they keep with delays counts in place of their trips' own values."""
        instance, score = self.instance, self.instance.score(plan)
        if not self.plays_plans or not plan:
            return score
        played = forecast(instance.problem, instance.trips(plan), instance.settings)
        counted = played.of(instance.trip(at) for at in plan if instance.values.weighted_min[at.load])
        lost = instance.objective(plan) - played_objective(counted, instance.settings)
        return score._replace(value=score.value - max(lost, 0.0))

    def offer(self, plan: Sequence[Placement], source: str, *, on_tie: bool = False) -> bool:
        """Take the plan if it is better and passes the checker."""
        score = self.score_of(plan)
        with self._lock:
            if score < self.score or (score == self.score and not on_tie):
                return False
            plan_from = source if score[:2] > self.score[:2] else self.plan_from
            if is_taken := self.adopt(plan, source):
                self.plan_from = plan_from
            return is_taken

    def offer_plan_of(self, other: "Incumbent") -> None:
        """Offer those trips of another stage whose loads are in this one."""
        position = {load.key: index for index, load in enumerate(self.instance.loads)}
        keys = (other.instance.loads[at.load].key for at in other.plan)
        plan = [
            Placement(position[key], *at[1:])
            for key, at in zip(keys, other.plan, strict=True)
            if key in position
        ]
        self._checked_elsewhere = other.trips
        self.offer(plan, other.plan_from)

    def adopt(self, found: Sequence[Placement], source: str) -> bool:
        """Take the plan if it passes the checker and the own rules, whatever its score."""
        instance = self.instance
        for plan in (instance.numbered_in_order(found), found):  # A rule may tell an order's loads apart.
            if _keeps_own_rules(instance, trips := instance.trips(plan)):
                break
        else:
            self.notes.append(f"A plan from the {source} was thrown away: it breaks the own rules.")
            return False
        if trips != self._checked_elsewhere and (broken := check(instance.problem, trips, instance.settings)):
            self.notes.append(f"A plan from the {source} was thrown away: {broken[0].message}")
            return False
        self.plan, self.trips, self.score, self.plan_from = plan, trips, self.score_of(plan), source
        return True

    def prove(self, bound: Bound) -> None:
        """Note a bound, which must already allow for its source's rounding errors."""
        if len(bound.held) == len(self.instance.ranks):
            bound = bound._replace(value=self.instance.values.round_down(bound.value + self._open_gap))
        with self._lock:
            known = self._bounds.get((bound.held, bound.source))
            if known is None or bound.value < known.value:
                self._bounds = self._bounds | {(bound.held, bound.source): bound}  # Readers take no lock.

    def count_model(self, solver: str, is_finished: bool) -> None:
        """A model counts as solved unless the clock stopped its solver."""
        with self._lock:
            self.solver, self.models_solved = solver, self.models_solved + is_finished

    def note_failure(self, solver: str, failure: Exception) -> None:
        self.notes.append(note_of_failure(solver, failure))

    def bound(self, ranks: Ranks, reached: float) -> Bound:
        """The lowest bound on what follows these ranks. One below what a plan has `reached` is false."""
        least = reached - self.instance.values.tolerance - 1e-14 * abs(reached)
        valid = (bound for bound in self._bounds.values() if bound.covers(ranks) and bound.value >= least)
        return min(valid, key=lambda bound: bound.value, default=Bound(math.inf, ranks, "none"))

    def rank_is_proven(self, ranks: Ranks, level: int) -> bool:
        return self.bound(ranks[:level], ranks[level]).value <= ranks[level]

    def is_close(self, ranks: Ranks, value: float, gap: float, bonus: float = 0.0) -> bool:
        """Whether no plan ranks higher, and this one is within `gap` of the best.

        Its `value` may include up to `bonus`, which the bounds leave out.
        """
        bound = self.bound(ranks, value - bonus).value + bonus
        scale = abs(value - bonus) if self.instance.values.are_costs else abs(bound)
        is_near = math.isfinite(bound) and bound - value <= gap * scale + self.instance.values.tolerance
        return is_near and self._ranks_are_proven(ranks)

    def _ranks_are_proven(self, ranks: Ranks) -> bool:
        return all(self.rank_is_proven(ranks, level) for level in range(len(ranks)))

    @property
    def status(self) -> Status:
        return self._status(self.instance.objective(self.plan))

    @property
    def open_gap(self) -> float:
        """How much more the objective could be."""
        objective = self.instance.objective(self.plan)
        return max(self.bound(self.score.ranks, objective).value - objective, 0.0)

    def _played_objective(self) -> float:
        """A steady plan's objective is what it keeps when it is played with delays.

        That is a mean over random days, so it is cut to what its trips would keep alone, and to a bound
        that it passes by no more than its sampling error.
        """
        problem, settings = self.instance.problem, self.instance.settings
        objective = self.instance.objective(self.plan)
        if not settings.steady:
            return objective
        played = played_objective(forecast(problem, self.trips, settings), settings)
        least = played - sampling_error(problem, self.trips, settings)
        return min(objective, played, self.bound(self.score.ranks, least).value)

    def result(self, started: float) -> Result:
        """`started` is when the time limit began to count."""
        objective = self._played_objective()
        bound = self.bound(self.score.ranks, objective)
        reaches_it = bound.value - objective <= self.instance.values.tolerance
        return Result(
            trips=self.trips,
            status=self._status(objective),
            objective=objective,
            bound=objective if reaches_it else bound.value,
            solver=self.solver,
            seconds=time.monotonic() - started,
            plan_from=self.plan_from,
            bound_from=bound.source,
            notes=tuple(dict.fromkeys([*self.notes, *self._notes_on_false_bounds(objective)])),
            models_solved=self.models_solved,
            ranks_proven=self._best_status != "feasible" and self._ranks_are_proven(self.score.ranks),
        )

    def _status(self, objective: float) -> Status:
        ranks = self.score.ranks
        if self._best_status == "optimal" and self.is_close(ranks, objective, 0.0):
            return "optimal"
        is_close = self._best_status != "feasible" and self.is_close(
            ranks, objective, self.instance.settings.gap
        )
        return "within_gap" if is_close else "feasible"

    def _notes_on_false_bounds(self, objective: float) -> list[str]:
        ranks = self.score.ranks
        return [
            f"A bound from the {bound.source} was thrown away: {bound.value:g} is below the plan."
            for level, reached in enumerate([*ranks, objective])
            for bound in self.bounds
            if bound.covers(ranks[:level]) and bound.value < self.bound(ranks[:level], reached).value
        ]


def note_of_failure(solver: str, failure: object) -> str:
    return f"The solver {solver} failed ({failure}). The plan is valid without it."


def _keeps_own_rules(instance: Instance, trips: Sequence[Trip]) -> bool:
    if instance.rules is None:
        return True
    from dax_model.mip.rule_checks import keeps

    return keeps(instance.rules, trips)
