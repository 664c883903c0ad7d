"""Where one more load could go on a line: its capacity (rule 4) and the order of its loads (5 and 10)."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from dax_model.explain.room.openings import Openings, Timeline
from dax_model.instance.sequencing import Sequencing
from dax_model.problem.clock import FOREVER, Minute
from dax_model.problem.plant import Line, LoadType, Period
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip, one_per_trip

Span = tuple[Minute, Minute]


class Loading(NamedTuple):
    """All that the natural rule and a flush need to know of a load."""

    load_type: LoadType
    minutes: int


def line_openings(
    line: Line, trips: Sequence[Trip], settings: Settings, new: Loading | None = None
) -> Openings:
    """Where the line has room beside its trips. With a new load, only where it keeps rule 5."""
    trips = one_per_trip(trips)
    held = [(trip.load_start, trip.load_start + 1) for trip in trips]
    if settings.line_rule == "loading":
        held = [(trip.load_start, trip.line_free) for trip in trips]
        held += [(-FOREVER, until) for until in line.loading_until]
    spans = _unclean_starts(line, trips, new, Sequencing.of(settings)) if new else ()
    unclean = [(first, end) for first, end in spans if first < end]
    timeline = Timeline(
        line.line_id, line.capacity, chain(*held, *unclean, *(period[:2] for period in line.periods))
    )
    for period in sorted(line.periods, key=lambda period: -period.capacity):  # The lowest is written last.
        first, last = np.searchsorted(timeline.edges, period[:2])
        timeline.room[first:last] = period.capacity
    timeline.room -= timeline.covering(held)
    return timeline.openings(no_start_in=unclean)


def _unclean_starts(line: Line, trips: Sequence[Trip], new: Loading, rule: Sequencing) -> Iterator[Span]:
    """The starts at which a new load would be contaminated, or would contaminate a planned one."""
    at_once: dict[Minute, list[Trip]] = defaultdict(list)
    for trip in trips:
        at_once[trip.load_start].append(trip)
    flush_min = FOREVER if line.flush_min is None else line.flush_min
    flushed_at = FOREVER  # The first start before which the line could be flushed of the loads so far.
    if line.flush_min is not None:
        flushed_at = -FOREVER if line.idle_from is None else line.idle_from + flush_min
    before, last_start, last_types = -FOREVER, line.last_start, {line.last_load_type}

    for start in [*sorted(at_once), FOREVER - 1]:
        types = {trip.load.load_type for trip in at_once[start]}
        if new.load_type == LoadType.NATURAL:
            near = Period(before + 1, start + 1)
            if rule.adjacent_only:
                near = Period((last_start or 0) + rule.slot_min, (last_start or 0) + rule.slot_min + 1)
            if any(rule.soils(one, last_start, near.start) for one in last_types):
                yield near.start, min(near.end, flushed_at)
            if types & rule.unclean and not rule.adjacent_only:
                yield start, start + 1
        if LoadType.NATURAL in types:
            # A load that starts from then on is still on the line when the flush for this slot would begin.
            too_late = -FOREVER if flushed_at > start else start - flush_min - new.minutes + 1
            if new.load_type in rule.unclean and rule.adjacent_only:
                yield max(start - rule.slot_min, too_late), start - rule.slot_min + 1
            elif new.load_type in rule.unclean:
                yield min(max(before, too_late), start), start + 1
            if flushed_at <= start and any(rule.soils(one, last_start, start) for one in last_types):
                yield too_late, start if rule.adjacent_only else before + 1
        flushed_at = max([flushed_at, *(min(trip.line_free + flush_min, FOREVER) for trip in at_once[start])])
        before, last_start, last_types = start, start, set(types)
