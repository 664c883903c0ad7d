"""The best checked plan and the best proven bound, whichever method brings them."""

from collections.abc import Sequence

from dax_model.checker import check
from dax_model.instance import Instance, Placement
from dax_model.mip.solvers.messages import Bound, Ended, Found, MostPins, Report
from dax_model.problem.schedule import Result, Status

TOLERANCE = 1e-6


class Incumbent:
    """It begins with the empty plan, so there is a valid answer whatever happens next."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.plan: Sequence[Placement] = []
        self.solver = "search"
        self.most_pins = sum(pin is not None for pin in instance.pins)
        self._score, self._plan_from = instance.score([]), "none"
        self._bounds: dict[int, Bound] = {}
        self._notes: list[str] = []
        self.prove(Bound(instance.simple_bound(), 0, "all loads or shifts"))

    def offer(self, plan: Sequence[Placement], source: str, *, on_tie: bool = False) -> bool:
        """Take the plan if it is better and passes the checker."""
        score, instance = self.instance.score(plan), self.instance
        if score < self._score or (score == self._score and not on_tie):
            return False
        plan = instance.numbered_in_order(plan)
        if broken := check(instance.problem, instance.trips(plan), instance.settings):
            self._notes.append(f"A plan from the {source} was thrown away: {broken[0].message}")
            return False
        if score[:2] > self._score[:2]:
            self._plan_from = source
        self.plan, self._score = plan, score
        return True

    def prove(self, bound: Bound) -> None:
        value, known = self.instance.round_down(bound.value), self._bounds.get(bound.pins_held)
        if known is None or value < known.value:
            self._bounds = self._bounds | {bound.pins_held: Bound(value, bound.pins_held, bound.source)}

    def record(self, report: Report) -> bool:
        """Note what the solver's process reports. Tells whether that was a better plan."""
        match report:
            case Bound():
                self.prove(report)
            case MostPins(count):
                self.most_pins = count
            case Found(plan):
                return self.offer(plan, "integer model")
            case Ended(failure) if failure:
                self._notes.append(
                    f"The solver {self.solver} failed ({failure}). The plan is valid without it."
                )
        return False

    def bound(self, pins_held: int) -> Bound:
        valid = (bound for bound in self._bounds.values() if bound.pins_held <= pins_held)
        return min(valid, key=lambda bound: bound.value)

    def is_close(self, pins_held: int, value: float, gap: float, bonus: float = 0.0) -> bool:
        """Whether a plan is proven within `gap` of the best, whose value may include a bonus."""
        bound = self.bound(pins_held).value + bonus
        return pins_held >= self.most_pins and bound - value <= (gap + TOLERANCE) * abs(bound) + TOLERANCE

    def result(self, seconds: float) -> Result:
        objective, pins_held = self.instance.objective(self.plan), self._score.pins_held
        bound, status = self.bound(pins_held), self._status(pins_held, objective)
        return Result(
            trips=self.instance.trips(self.plan),
            status=status,
            objective=objective,
            bound=objective if status == "optimal" else max(bound.value, objective),
            solver=self.solver,
            seconds=seconds,
            plan_from=self._plan_from,
            bound_from=bound.source,
            notes=tuple(self._notes),
        )

    def _status(self, pins_held: int, objective: float) -> Status:
        if self.is_close(pins_held, objective, 0.0):
            return "optimal"
        return "within_gap" if self.is_close(pins_held, objective, self.instance.settings.gap) else "feasible"
