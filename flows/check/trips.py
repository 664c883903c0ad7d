"""From the rows of a schedule to trips. Rows with one driver and one start share a trip."""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from dax_model.problem.blocks import stops_of
from dax_model.problem.legs import leg_min
from dax_model.problem.plant import Load
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Stop, Trip
from dax_model.replanning.missed_loads import as_taken
from flows.check.rows import Remark, Row

Named = tuple[Row, Load]


class ListedTrip(NamedTuple):
    """A row's trip. Where a drive between its stops is not known, nor are its times."""

    row: Row
    trip: Trip
    has_times: bool


def trips_of(
    plant: Problem, named: Sequence[Named], settings: Settings
) -> tuple[list[ListedTrip], list[Remark]]:
    """The trips in the order of their first rows, and warnings where the rows could mean something else."""
    groups: dict[Hashable, list[Named]] = defaultdict(list)
    for row, load in named:
        may_share = settings.combine_loads or load.quantity is not None
        groups[(row.driver_id, row.load_start) if may_share else row.number].append((row, load))
    listed, warnings = list[ListedTrip](), list(_split_trips([row for row, _ in named]))
    for group in groups.values():
        own = _by_stop(group)
        warnings += _unclear_stops(own)
        stops, has_times = _stops(plant, [load for _, load in own], settings)
        listed += (
            ListedTrip(row, _trip(row, load, stop, settings), has_times)
            for (row, load), stop in zip(own, stops, strict=True)
        )
    return listed, warnings


def _by_stop(own: Sequence[Named]) -> list[Named]:
    """A customer is one stop. The stops come by `stop_no`, and then in the order of their rows.

    A load that was moved here may still have the `trip_id` and `stop_no` of its old trip, so its number
    counts only if no other load goes to its customer.
    """
    [(usual_id, _)] = Counter(row.trip_id for row, _ in own).most_common(1)
    places: dict[str, tuple[float, int]] = {}
    for row, load in sorted(own, key=lambda named: (named[0].trip_id != usual_id, named[0].stop_no is None)):
        places.setdefault(load.customer_id, (row.stop_no or math.inf, row.number))
    return sorted(own, key=lambda named: places[named[1].customer_id])


def _stops(plant: Problem, loads: Sequence[Load], settings: Settings) -> tuple[Sequence[Stop | None], bool]:
    """Also whether all drives are known. One that is not takes no time here, and the checker reports it."""
    if len(loads) == 1:
        return [None], True
    if stops := stops_of(plant, loads, settings):
        return stops, True
    legs = {ends: leg_min(plant, *ends, settings) or 0 for ends in pairwise(one.customer_id for one in loads)}
    return stops_of(Problem((), (), (), legs=legs), loads, settings) or (), False


def _trip(row: Row, load: Load, stop: Stop | None, settings: Settings) -> Trip:
    offer = as_taken(load, row.load_start, settings, stop)
    return Trip(offer, row.driver_id, row.line_id, row.load_start, truck_id=row.truck_id, stop=stop)


def _unclear_stops(own: Sequence[Named]) -> Iterator[Remark]:
    customers = list(dict.fromkeys(load.customer_id for _, load in own))
    numbered = {(load.customer_id, row.stop_no) for row, load in own if row.stop_no is not None}
    counts = len(numbered), len(dict(numbered)), len({stop_no for _, stop_no in numbered})
    if numbered and len(customers) > 1 and set(counts) != {len(customers)}:
        yield Remark(
            tuple(sorted(row.number for row, _ in own)),
            "stop_no does not give each customer one stop of its own. "
            f"The trip is checked in the order {', '.join(customers)}.",
        )


def _split_trips(rows: Sequence[Row]) -> Iterator[Remark]:
    by_id = defaultdict(list)
    for row in rows:
        by_id[row.trip_id].append(row)
    for trip_id, own in by_id.items():
        is_split = len({(row.driver_id, row.load_start) for row in own}) > 1
        if trip_id and is_split and len({row.key for row in own}) > 1:
            yield Remark(
                tuple(row.number for row in own),
                f"These have the trip_id {trip_id}, but differ in driver or start, "
                "so they are not checked as one trip.",
            )
