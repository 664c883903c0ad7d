"""Planning around fixed trips and absences, with methods that know only shifts, lines and pins."""

from collections.abc import Sequence
from dataclasses import replace

from dax_model.checker import check, without_broken
from dax_model.instance.free_time import without_absences, without_the_time_of
from dax_model.instance.ranks import FixedPin
from dax_model.problem.blocks import as_blocks, as_loads
from dax_model.problem.clock import FOREVER
from dax_model.problem.costs import total_cost, total_quantity
from dax_model.problem.problem import Problem
from dax_model.problem.schedule import Result, objective
from dax_model.problem.settings import Settings
from dax_model.problem.trips import PastTrip, Trip, delivers
from dax_model.simulation.forecasting import forecast, played_objective


class FreeProblem:
    """`problem` is what the methods solve, and `pinned` has the fixed trips that it holds by pins.

    Those are the ones that keep the rules. Any other, such as a reported trip, only takes up its time there.
    """

    def __init__(self, whole: Problem, settings: Settings) -> None:
        self._whole, self._settings = whole, settings
        self.pinned = as_blocks(
            whole, (trip for trip in whole.fixed if not isinstance(trip, PastTrip)), settings
        )
        self.problem = self._with_pins()
        while self.pinned and (broken := {v.trips[-1] for v in check(self.problem, self.pinned, settings)}):
            self.pinned = [trip for trip in self.pinned if broken.isdisjoint(as_loads([trip]))]
            self.problem = self._with_pins()

    def result(self, solved: Result) -> Result:
        """The result for the whole problem, with only the new trips.

        The methods do not see what the unpinned trips carry, so a new trip that it harms gives way here.
        The objective and the bound count the pinned trips up to `start_before`.
        """
        whole = self._whole
        if not whole.fixed and not whole.last_loads:
            return self._with_costs(solved, solved.trips)
        pinned = {trip.load.key for trip in self.pinned}
        new = [trip for trip in solved.trips if trip.load.key not in pinned]
        kept = without_broken(whole, new, self._settings)
        until = FOREVER if whole.start_before is None else whole.start_before
        fixed = [trip for trip in solved.trips if trip.load.key in pinned]
        later = self._worth(solved, [trip for trip in fixed if trip.load_start >= until])
        lost = self._worth(solved, list(set(new).difference(kept)))
        reached, bound = solved.objective - later - lost, solved.bound - later
        if self._settings.goal == "cost":  # With fewer loads, it may cost less than the bound.
            reached, bound = min(reached, 0), min(max(bound, reached), 0)
        else:
            reached, bound = max(min(reached, bound), 0), max(bound, 0)
        result = replace(solved, trips=tuple(kept), objective=reached, bound=bound)
        if len(kept) < len(new):
            result = replace(result, status="feasible", ranks_proven=False)
        return self._with_costs(result, [*kept, *(trip for trip in fixed if trip.load_start < until)])

    def _with_costs(self, result: Result, counted: Sequence[Trip]) -> Result:
        result = replace(result, quantity=total_quantity(counted, self._settings))
        if self._settings.goal != "cost":
            return replace(result, cost=total_cost(self.problem, counted, self._settings))
        return replace(result, cost=round(0.0 - result.objective, 6), cost_bound=round(0.0 - result.bound, 6))

    def _with_pins(self) -> Problem:
        whole, pinned = self._whole, set(self.pinned)
        problem = without_absences(whole, self._settings)
        if not whole.fixed and not whole.last_loads:
            return problem
        taken = {trip.load.key for trip in whole.fixed if delivers(trip)}
        pins = (FixedPin(*trip.load.key, trip.driver_id, trip.line_id, trip.load_start) for trip in pinned)
        problem = replace(
            problem,
            loads=(*(load for load in whole.loads if load.key not in taken), *(trip.load for trip in pinned)),
            pins=(*(pin for pin in whole.pins if pin.key not in taken), *pins),
            fixed=(),
            last_loads=(),
            divisible=frozenset(),
        )
        held = set(as_loads(pinned))
        return without_the_time_of([t for t in whole.fixed if t not in held], problem, self._settings)

    def _worth(self, solved: Result, trips: list[Trip]) -> float:
        if trips and self._settings.steady:
            played = forecast(self.problem, solved.trips, self._settings)
            return played_objective(played.of(trips), self._settings)
        if self._settings.goal == "cost":
            return -total_cost(self.problem, trips, self._settings)
        return objective(self.problem, trips)
