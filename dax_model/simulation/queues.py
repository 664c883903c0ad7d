"""Lines, and the bays of a customer: places where a truck waits until there is room.

Trucks take their turns in the plan's order. The state of a queue is the latest times at which the trucks
so far leave it, latest first, in `depth` rows. With room for two, the next truck waits for the second row.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dax_model.compiling import inlined
from dax_model.problem.clock import FOREVER, Minute
from dax_model.problem.plant import CapacityPeriod, Customer, Line
from dax_model.problem.settings import Settings
from dax_model.simulation.day_vectors import Days, every_day, greater, lesser, mean, read, write

NEVER = 1e9
QUEUE = np.dtype([("first_period", np.int64), ("depth", np.int64)])
PERIOD = np.dtype([("start", np.float32), ("end", np.float32), ("room", np.int64)])


class Queues(NamedTuple):
    """Each queue's periods cover all time, in order. Minutes count from an origin."""

    queues: np.ndarray
    periods: np.ndarray


def line_periods(line: Line, settings: Settings) -> list[CapacityPeriod]:
    loading = line.loading_until if settings.line_rule == "loading" else ()
    return list(_periods(line.capacity, line.periods, [(-FOREVER, until) for until in loading]))


def bay_periods(customer: Customer) -> list[CapacityPeriod]:
    return list(_periods(customer.unload_bays or 0, (), customer.bays_taken))


def make_queues(each: Iterable[Sequence[CapacityPeriod]], origin: Minute, most_depth: int) -> Queues:
    """A queue with room for more than `most_depth` trucks never makes one wait."""
    queues = []
    periods: list[tuple[int, int, int]] = []
    for own in each:
        coming = [(start - origin, end - origin, room) for start, end, room in own if end > origin]
        queues.append((len(periods), min(max(room for _, _, room in coming), most_depth)))
        periods += coming
    return Queues(np.array(queues, dtype=QUEUE), np.array(periods, dtype=PERIOD))


@inlined
def wait_for_room(
    queues: Queues, queue: int, earliest: float, ready: Days, state: np.ndarray, row: int
) -> Days:
    """When a truck gets its turn that is ready at these times, none of them before `earliest`."""
    index, depth = queues.queues[queue].first_period, queues.queues[queue].depth
    turn = every_day(NEVER)
    while True:
        period = queues.periods[index]
        if period.room > 0 and period.end > earliest:
            begin = greater(ready, period.start)
            if period.room <= depth:
                begin = greater(begin, read(state, row + period.room - 1))
            if period.end >= NEVER:
                return lesser(turn, begin)
            turn = lesser(turn, begin + (period.end <= begin) * NEVER)
            if mean(period.end <= turn) == 0:
                return turn
        index += 1


@inlined
def leave(queues: Queues, queue: int, leaves: Days, state: np.ndarray, row: int, new_row: int) -> None:
    """Write the state after one more truck. The new rows may be the old ones."""
    for place in range(queues.queues[queue].depth):
        other = read(state, row + place)
        write(state, new_row + place, greater(other, leaves))
        leaves = lesser(other, leaves)


def _periods(
    capacity: int, changes: Sequence[CapacityPeriod], taken: Sequence[tuple[Minute, Minute]]
) -> Iterator[CapacityPeriod]:
    """The room over all time. A place that closes for good still serves the trucks that come late."""
    edges = sorted({-FOREVER, FOREVER, *(edge for span in (*changes, *taken) for edge in span[:2])})
    at, unset = {edge: index for index, edge in enumerate(edges)}, np.iinfo(np.int64).max
    rooms = np.full(len(edges) - 1, unset)
    for change in changes:
        part = rooms[at[change.start] : at[change.end]]
        np.minimum(part, change.capacity, out=part)
    rooms[rooms == unset] = capacity
    for first, last in taken:
        rooms[at[first] : at[last]] -= 1
    for (start, end), room in zip(pairwise(edges), rooms.tolist(), strict=True):
        yield CapacityPeriod(start, end, max(room, end == FOREVER))
