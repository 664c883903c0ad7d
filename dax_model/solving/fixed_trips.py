"""Planning around fixed trips and absences, with methods that know only shifts, lines and pins."""

from dataclasses import replace

from dax_model.checker import check, without_broken
from dax_model.instance.free_time import without_absences, without_the_time_of
from dax_model.instance.ranks import FixedPin
from dax_model.problem.clock import FOREVER
from dax_model.problem.problem import Problem
from dax_model.problem.schedule import Result, objective
from dax_model.problem.settings import Settings
from dax_model.problem.trips import PastTrip, Trip, delivers
from dax_model.simulation.forecasting import forecast


class FreeProblem:
    """`problem` is what the methods solve, and `pinned` has the fixed trips that it holds by pins.

    Those are the ones that keep the rules. Any other, such as a reported trip, only takes up its time there.
    """

    def __init__(self, whole: Problem, settings: Settings) -> None:
        self._whole, self._settings = whole, settings
        self.pinned = [trip for trip in whole.fixed if not isinstance(trip, PastTrip)]
        self.problem = self._with_pins()
        while self.pinned and (broken := {v.trips[-1] for v in check(self.problem, self.pinned, settings)}):
            self.pinned = [trip for trip in self.pinned if trip not in broken]
            self.problem = self._with_pins()

    def result(self, solved: Result) -> Result:
        """The result for the whole problem, with only the new trips.

        The methods do not see what the unpinned trips carry, so a new trip that it harms gives way here.
        The objective and the bound count the pinned trips up to `start_before`.
        """
        whole = self._whole
        if not whole.fixed and not whole.last_loads:
            return solved
        pinned = {trip.load.key for trip in self.pinned}
        new = [trip for trip in solved.trips if trip.load.key not in pinned]
        kept = without_broken(whole, new, self._settings)
        until = FOREVER if whole.start_before is None else whole.start_before
        later = self._worth(
            solved, [t for t in solved.trips if t.load.key in pinned and t.load_start >= until]
        )
        lost = self._worth(solved, list(set(new).difference(kept)))
        bound = max(solved.bound - later, 0)
        return replace(
            solved,
            trips=tuple(kept),
            status=solved.status if len(kept) == len(new) else "feasible",
            objective=min(max(solved.objective - later - lost, 0), bound),
            bound=bound,
        )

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
        )
        return without_the_time_of([t for t in whole.fixed if t not in pinned], problem, self._settings)

    def _worth(self, solved: Result, trips: list[Trip]) -> float:
        if trips and self._settings.steady:
            return 2 * forecast(self.problem, solved.trips, self._settings).of(trips).expected_kept_min
        return objective(self.problem, trips)
