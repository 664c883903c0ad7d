"""What followed what on each line and in each truck: for a recall, and for the drivers' sheets."""

from collections.abc import Iterator
from typing import NamedTuple

from dax_model.checker.natural import exposures
from dax_model.problem.clock import Minute
from dax_model.problem.plant import Line, LoadType
from dax_model.problem.sequence import Entry, in_each_truck, on_each_line
from dax_model.problem.trips import Trip
from dax_model.timeline.state import Timeline


class Loading(NamedTuple):
    """An entry of a line or a truck. With no order it is a `last_load_type`, first seen at `load_start`.

    `cleaned` is a flush or a cleanout directly before it. One that is not `certain` cleans nothing, and one
    that is `in_doubt` may not have been there at all.
    """

    place: str
    place_id: str
    load_start: Minute
    order_id: str | None
    load_no: int | None
    load_type: LoadType | None
    previous_order_id: str | None
    previous_load_no: int | None
    previous_load_type: LoadType | None
    cleaned: bool
    certain: bool
    in_doubt: bool


def trace(timeline: Timeline) -> Iterator[Loading]:
    """The loadings from the timeline's `since` on, the planned ones too."""
    plant = timeline.plant
    trips = plant.with_fixed(each.trip for each in timeline.planned)
    cleaned = {
        ("line" if isinstance(each.place, Line) else "truck", id(each.trip))
        for each in exposures(plant, plant.fixed, timeline.settings)
        if each.cleaning
    }
    for sheet in timeline.planned:
        ordered = (("line", sheet.flush_min), ("truck", sheet.cleanout_min))
        cleaned |= {(place, id(sheet.trip)) for place, minutes in ordered if minutes is not None}
    first_types = {("line", line.line_id): line.last_load_type for line in plant.lines}
    first_types |= {("truck", truck.truck_id): truck.last_load_type for truck in plant.trucks}

    for place, by_id in (("line", on_each_line(plant, trips)), ("truck", in_each_truck(plant, trips))):
        for place_id, entries in by_id.items():
            yield from (
                loading
                for loading in _loadings(
                    place, place_id, entries, first_types.get((place, place_id)), cleaned
                )
                if loading.load_start >= timeline.since
            )


def _loadings(
    place: str,
    place_id: str,
    entries: list[Entry],
    first_type: LoadType | None,
    cleaned: set[tuple[str, int]],
) -> Iterator[Loading]:
    """Of loads that start together, a natural one comes first, so that it names what it must follow."""
    before: tuple[str | None, int | None, LoadType | None] = None, None, first_type
    for entry in sorted(entries, key=lambda each: (each.turn, each.load_type != LoadType.NATURAL)):
        if isinstance(source := entry.source, Trip):
            start, key, in_doubt = source.load_start, source.load.key, False
            load: tuple[str | None, int | None, LoadType | None] = *key, entry.load_type
        else:
            start, in_doubt = source.at, source.in_doubt
            load = (*source.load, entry.load_type) if source.load else (None, None, entry.load_type)
        is_cleaned = (place, id(source)) in cleaned
        yield Loading(place, place_id, start, *load, *before, is_cleaned, entry.certain, in_doubt)
        before = load
