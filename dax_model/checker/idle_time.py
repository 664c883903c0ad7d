"""What a plan orders for the time between its trips: flushes, cleanouts and breaks."""

from collections.abc import Iterable
from dataclasses import dataclass

from dax_model.checker.breaks import Break, earliest_breaks
from dax_model.checker.natural import in_trucks, on_lines
from dax_model.problem.blocks import as_loads
from dax_model.problem.plant import LoadKey, Period
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.problem.trips import PastTrip, Trip


@dataclass(frozen=True)
class Pauses:
    """`flushes` and `cleanouts` are by the key of the natural load that starts when they end."""

    flushes: dict[LoadKey, Period]
    cleanouts: dict[LoadKey, Period]
    breaks: tuple[Break, ...]


def pauses(problem: Problem, trips: Iterable[Trip], settings: Settings | None = None) -> Pauses:
    """The flushes and cleanouts that the trips need, and each shift's earliest break.

    One for which the trips leave no time is missing here, and `check` reports it.
    """
    plan, settings = problem.with_fixed(as_loads(trips)), settings or Settings()
    flushes, cleanouts = (
        {
            each.trip.load.key: each.cleaning
            for each in exposures(problem, plan, settings)
            if each.cleaning and not isinstance(each.trip, PastTrip)
        }
        for exposures in (on_lines, in_trucks)
    )
    return Pauses(flushes, cleanouts, tuple(earliest_breaks(problem, plan, settings).values()))
