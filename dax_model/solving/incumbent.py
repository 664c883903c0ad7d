"""The best checked plan and the best proven bounds, whichever method brings them."""

import math
import threading
from collections.abc import Sequence

from dax_model.bounds.simple import simple_bound
from dax_model.checker import check
from dax_model.instance import Instance, Placement
from dax_model.mip.solvers.messages import Bound, Ended, Found, Report, Solved
from dax_model.problem.schedule import Result, Status
from dax_model.problem.trips import Trip

Ranks = tuple[int, ...]


class Incumbent:
    """It begins with the empty plan, so there is a valid answer whatever happens next.

    Any thread may offer a plan or prove a bound.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.plan: Sequence[Placement] = []
        self.trips: tuple[Trip, ...] = ()
        self._checked_elsewhere: tuple[Trip, ...] = ()
        self.score, self.plan_from = instance.score([]), "none"
        self.solver, self.models_solved = "search", 0
        self.notes: list[str] = []
        self._lock = threading.Lock()
        self._bounds: dict[tuple[tuple[float, ...], str], Bound] = {}
        for level, most in enumerate([*(rank.most for rank in instance.ranks), simple_bound(instance)]):
            self.prove(Bound(most, (-math.inf,) * level, "all loads or shifts"))

    @property
    def bounds(self) -> list[Bound]:
        return list(self._bounds.values())

    def offer(self, plan: Sequence[Placement], source: str, *, on_tie: bool = False) -> bool:
        """Take the plan if it is better and passes the checker."""
        score = self.instance.score(plan)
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

    def adopt(self, plan: Sequence[Placement], source: str) -> bool:
        """Take the plan if it passes the checker, whatever its score."""
        instance = self.instance
        plan = instance.numbered_in_order(plan)
        trips = instance.trips(plan)
        if trips != self._checked_elsewhere and (broken := check(instance.problem, trips, instance.settings)):
            self.notes.append(f"A plan from the {source} was thrown away: {broken[0].message}")
            return False
        self.plan, self.trips, self.score, self.plan_from = plan, trips, instance.score(plan), source
        return True

    def prove(self, bound: Bound) -> None:
        """Note a bound, which must already allow for its source's rounding errors."""
        if len(bound.held) == len(self.instance.ranks):
            bound = bound._replace(value=self.instance.values.round_down(bound.value))
        with self._lock:
            known = self._bounds.get((bound.held, bound.source))
            if known is None or bound.value < known.value:
                self._bounds = self._bounds | {(bound.held, bound.source): bound}  # Readers take no lock.

    def record(self, report: Report) -> None:
        """Note what the solver's process reports."""
        match report:
            case Bound():
                self.prove(report)
            case Found(plan, source):
                self.offer(plan, source)
            case Solved():
                self.models_solved += 1
            case Ended(failure):
                self.notes.append(
                    f"The solver {self.solver} failed ({failure}). The plan is valid without it."
                )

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
        is_near = math.isfinite(bound) and bound - value <= gap * abs(bound) + self.instance.values.tolerance
        return is_near and all(self.rank_is_proven(ranks, level) for level in range(len(ranks)))

    @property
    def status(self) -> Status:
        return self._status(self.instance.objective(self.plan))

    def result(self, seconds: float, played: float | None = None, sampling_error: float = 0.0) -> Result:
        """A steady plan's objective is what it keeps when `played`.

        That is a mean over random days, so it is cut to what its trips would keep alone, and to a bound
        that it passes by no more than its `sampling_error`.
        """
        objective = self.instance.objective(self.plan)
        if played is not None:
            objective = min(objective, played, self.bound(self.score.ranks, played - sampling_error).value)
        bound = self.bound(self.score.ranks, objective)
        reaches_it = bound.value - objective <= self.instance.values.tolerance
        return Result(
            trips=self.trips,
            status=self._status(objective),
            objective=objective,
            bound=objective if reaches_it else bound.value,
            solver=self.solver,
            seconds=seconds,
            plan_from=self.plan_from,
            bound_from=bound.source,
            notes=tuple(dict.fromkeys([*self.notes, *self._notes_on_false_bounds(objective)])),
            models_solved=self.models_solved,
        )

    def _status(self, objective: float) -> Status:
        ranks = self.score.ranks
        if self.is_close(ranks, objective, 0.0):
            return "optimal"
        return "within_gap" if self.is_close(ranks, objective, self.instance.settings.gap) else "feasible"

    def _notes_on_false_bounds(self, objective: float) -> list[str]:
        ranks = self.score.ranks
        return [
            f"A bound from the {bound.source} was thrown away: {bound.value:g} is below the plan."
            for level, reached in enumerate([*ranks, objective])
            for bound in self.bounds
            if bound.covers(ranks[:level]) and bound.value < self.bound(ranks[:level], reached).value
        ]
