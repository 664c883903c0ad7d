"""One run of the penalty search, as Python sees it."""

import math
import time
from collections.abc import Iterator, Sequence

from dax_model.instance import Instance, Placement
from dax_model.instance.line_assignment import with_lines
from dax_model.penalty.arrays import LEAST_PENALTY, Routes
from dax_model.penalty.from_instance import make_routes
from dax_model.penalty.rounds import take_rounds
from dax_model.search.arrays import NONE, Data

SECONDS_AT_ONCE = 0.01
REROUTES_A_SHIFT, FEWEST_ROUNDS = (
    1.5,
    700,
)  # With too little time for these rounds, each reroutes fewer shifts.
# The common penalty grows by the first factor each round, or faster if the second is not reached in time.
GROWTH_A_ROUND, GROWTH_IN_ALL = 1.0015, 10.0


class PenaltySearch:
    def __init__(self, instance: Instance, data: Data, ranked: Sequence[Placement], seed: int) -> None:
        self._instance, self._data = instance, data
        self._routes = make_routes(instance, data, ranked, seed)

    @property
    def best_value(self) -> float:
        """An estimate of what the best routes are worth once their conflicts are resolved."""
        return float(self._routes.totals["best_value"][0])

    def improve(self, deadline: float) -> Iterator[None]:
        """Take rounds, so paced that few conflicts are left at the deadline. Pauses every few rounds."""
        self._routes.totals["penalty"] = LEAST_PENALTY
        most_reroutes = REROUTES_A_SHIFT * len(self._instance.shifts)
        rounds, reroutes, growth, done, started = 1, len(self._instance.shifts), 1.0, 0, time.monotonic()
        while time.monotonic() < deadline:
            take_rounds(self._data, self._routes, rounds, reroutes, growth)
            done += rounds * reroutes
            rate = done / max(time.monotonic() - started, 1e-6)
            in_all = max(rate * (deadline - started), 1.0)
            reroutes = math.ceil(min(most_reroutes, in_all / FEWEST_ROUNDS))
            growth = max(GROWTH_A_ROUND, GROWTH_IN_ALL ** (reroutes / in_all))
            rounds = math.ceil(SECONDS_AT_ONCE * rate / reroutes)
            yield

    def best(self) -> list[Placement]:
        """The best routes, without the repeated loads and the trips that find no line."""
        return with_lines(self._instance, {at.load: at for at in best_trips(self._routes)}.values())


def best_trips(routes: Routes) -> list[Placement]:
    """They have no lines yet."""
    return [
        Placement(load, shift, NONE, slot)
        for shift, count in enumerate(routes.shifts["best_trips"].tolist())
        for load, slot in routes.best_trips[shift, :count].tolist()
    ]
