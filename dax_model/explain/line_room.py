"""Where one more load could go on a line: its capacity (rule 4) and the order of its loads (rule 5)."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from dax_model.explain.openings import Openings, Timeline
from dax_model.instance.sequencing import Sequencing
from dax_model.problem.clock import FOREVER, Minute
from dax_model.problem.plant import Line, LoadType
from dax_model.problem.schedule import Trip
from dax_model.problem.settings import Settings

Span = tuple[Minute, Minute]


def line_openings(
    line: Line, trips: Sequence[Trip], settings: Settings, load_type: LoadType | None = None
) -> Openings:
    """Where the line has room beside its trips. With a type, only where such a load keeps rule 5."""
    held = [(trip.load_start, trip.load_start + 1) for trip in trips]
    if settings.line_rule == "loading":
        held = [(trip.load_start, trip.line_free) for trip in trips]
        held += [(-FOREVER, until) for until in line.loading_until]
    unclean = (
        [] if load_type is None else list(_unclean_starts(line, trips, load_type, Sequencing.of(settings)))
    )
    timeline = Timeline(
        line.line_id, line.capacity, chain(*held, *unclean, *(period[:2] for period in line.periods))
    )
    for period in sorted(line.periods, key=lambda period: -period.capacity):  # The lowest is written last.
        first, last = np.searchsorted(timeline.edges, period[:2])
        timeline.room[first:last] = period.capacity
    timeline.room -= timeline.covering(held)
    return timeline.openings(no_start_in=unclean)


def _unclean_starts(line: Line, trips: Sequence[Trip], new: LoadType, rule: Sequencing) -> Iterator[Span]:
    """The starts at which a new load would be contaminated, or would contaminate a planned one."""
    types_at: dict[Minute, set[LoadType]] = defaultdict(set)
    for trip in trips:
        types_at[trip.load_start].add(trip.load.load_type)
    adjacent, slot_min = rule.adjacent_only, rule.slot_min
    starts = [-FOREVER, *sorted(types_at), FOREVER - 1]

    if new == LoadType.NATURAL:
        if not adjacent and not rule.is_clean_after(line.last_load_type):
            yield -FOREVER, starts[1] + 1
        if adjacent and line.last_load_type in rule.unclean and line.last_start is not None:
            yield line.last_start + slot_min, line.last_start + slot_min + 1
    for before, start, after in zip(starts, starts[1:], starts[2:], strict=False):
        if new == LoadType.NATURAL and types_at[start] & rule.unclean:
            yield (start + slot_min, start + slot_min + 1) if adjacent else (start, after + 1)
        if new in rule.unclean and LoadType.NATURAL in types_at[start]:
            yield (start - slot_min, start - slot_min + 1) if adjacent else (before, start + 1)
