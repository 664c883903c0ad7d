"""Branch and price: proofs on small days.

A relaxation can send part of a load, and on a small day that is worth a percent. So the branching is first
on how many loads go, then on how many of each value, and that usually settles the objective. Only then
come single loads, the trips of each shift, and starts.
"""

import heapq
import math
from collections.abc import Callable, Iterator, Sequence
from itertools import count

from dax_model.bounds.whole_shifts import Limits, WholeShifts
from dax_model.instance import Instance, Placement
from dax_model.search.arrays import Data

MOST_LOADS, MOST_SHIFTS, MOST_STARTS = 70, 20, 12_000
MOST_SOLUTIONS = 25
"""When this many whole solutions have settled nothing, a rule that the relaxation leaves out decides."""


def is_worth_branching(instance: Instance) -> bool:
    """Only on a small day, and where the bound is about the very value that the search raises.

    A solver that the settings name is given the compact model instead.
    """
    settings = instance.settings
    return (
        settings.solver == "auto"
        and not (settings.steady or instance.previous)
        and len(instance.loads) <= MOST_LOADS
        and len(instance.shifts) <= MOST_SHIFTS
        and sum(map(len, instance.start_slots)) <= MOST_STARTS
    )


class BranchAndPrice:
    """At all times, `bound` is valid for the plans that reach each rank in `held`.

    `to_beat` gives the objective of the best plan so far. `found` is given each whole solution, without
    lines. It may break a rule that the relaxation leaves out, and then its value stays in the bound.
    """

    def __init__(
        self,
        instance: Instance,
        data: Data,
        held: Sequence[float],
        to_beat: Callable[[], float],
        found: Callable[[list[Placement]], None],
    ) -> None:
        self._values, self._to_beat, self._found = instance.values, to_beat, found
        self._program = WholeShifts(instance, data, held)
        self.bound = math.inf

    def improve(self, bound: float = math.inf) -> Iterator[None]:
        """Take the open branch with the highest bound, and the newest of those. Pauses after each round."""
        newest, closed, solutions = count(0, -1), -math.inf, 0
        branches: list[tuple[float, int, Limits]] = [(-bound, next(newest), {})]
        while branches and solutions < MOST_SOLUTIONS:
            negative, _, limits = heapq.heappop(branches)
            bound, others = -negative, max(closed, -branches[0][0] if branches else closed)
            if bound < closed or self._is_beaten(bound):
                return
            rounds = self._program.solve(limits, bound)
            for bound in rounds:
                self.bound = max(bound, others)
                yield
                if self._is_beaten(bound):
                    break
            halves = [] if self._is_beaten(bound) else self._split(limits)
            for half in halves:
                heapq.heappush(branches, (-bound, next(newest), half))
            if not halves:
                closed, solutions = max(closed, bound), solutions + (not self._is_beaten(bound))

    def _is_beaten(self, bound: float) -> bool:
        return bound <= self._to_beat() + self._values.tolerance / 2

    def _split(self, limits: Limits) -> list[Limits]:
        """The two halves of a branch, the nearer to its solution last. None if that solution is whole."""
        for counted, total in self._program.counts.to_branch_on(self._program.taken):
            least, most = limits.get(counted.key, (-math.inf, math.inf))
            if least < total < most:
                self._program.add(counted)
                ranges = [(least, math.floor(total)), (math.ceil(total), most)]
                return [{**limits, counted.key: one} for one in ranges[:: 1 if total % 1 > 0.5 else -1]]
        self._found(self._program.plan())
        return []
