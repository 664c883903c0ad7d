"""What followed what on each line and in each truck: for a recall, and for the drivers' sheets."""

from collections.abc import Iterator
from typing import NamedTuple

from dax_model.checker.natural import exposures
from dax_model.checker.violation import grouped
from dax_model.problem.clock import Minute
from dax_model.problem.plant import Line, LoadType
from dax_model.problem.sequence import Entry, in_each_truck, on_each_line
from dax_model.problem.trips import Trip
from dax_model.timeline.state import Timeline

_Load = tuple[str | None, int | None, LoadType | None]


class Loading(NamedTuple):
    """An entry of a line or a truck. With no order it is a `last_load_type`, first seen at `load_start`.

    `cleaned` is a flush or a cleanout directly before it. One that is not `certain` cleans nothing, and one
    that is `in_doubt` may not have been there at all. An entry follows the trip before it, and not the
    other loads of its own. After a shared trip, it has a `Loading` for each load of that trip.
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
    trip_id: str | None
    previous_trip_id: str | None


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
    """Of trips that start together, a natural one comes first, so that it names what it must follow."""
    before: list[_Load] = [(None, None, first_type)]
    before_id: str | None = None
    trips = grouped(entries, lambda each: (each.turn, _shared_trip(each) or id(each.source))).values()
    for own in sorted(
        trips, key=lambda own: (own[0].turn, all(a.load_type != LoadType.NATURAL for a in own))
    ):
        trip_id = _shared_trip(own[0])
        for entry in own:
            source, load = entry.source, _load(entry)
            start, in_doubt = (
                (source.load_start, False) if isinstance(source, Trip) else (source.at, source.in_doubt)
            )
            state = (place, id(source)) in cleaned, entry.certain, in_doubt
            for previous in before if load[0] is not None else before[:1]:
                yield Loading(place, place_id, start, *load, *previous, *state, trip_id, before_id)
        before, before_id = list(dict.fromkeys(map(_load, own))), trip_id


def _load(entry: Entry) -> _Load:
    key = entry.source.load.key if isinstance(entry.source, Trip) else entry.source.load
    return (*key, entry.load_type) if key else (None, None, entry.load_type)


def _shared_trip(entry: Entry) -> str | None:
    source = entry.source
    return None if isinstance(source, Trip) and source.stop is None else source.trip_id
