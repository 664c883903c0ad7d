"""Changes that would give a load a clean line or truck: a known last load, a flush or a cleanout."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from dax_model.explain.chances import Chances
from dax_model.explain.options import LAST_RESORT, Option
from dax_model.explain.room import confirmed_clean
from dax_model.explain.shift_room import Asks
from dax_model.problem.plant import LoadType, Truck

_MINUTES_TRIED = (60, 30, 15)


def known_line_history(chances: Chances) -> Iterator[Option]:
    """Only a line whose last load is unknown is questioned, never one that is known to be unclean."""
    if chances.load.load_type != LoadType.NATURAL:
        return
    if found := chances.first_on(
        chances.room.lines_if_confirmed_clean(chances.loading).only(chances.line_ids)
    ):
        start, line_id = found
        text = f"the last load on line {line_id} is confirmed as regular"
        yield Option(
            LAST_RESORT, text, confirmed_clean(chances.room.line_by_id[line_id]), start, line_id=line_id
        )


def known_truck_history(chances: Chances) -> Iterator[Option]:
    if chances.load.load_type != LoadType.NATURAL or not _truck_is_at_fault(chances):
        return
    drivers = chances.room.drivers_if_confirmed_clean
    if found := chances.first_with(drivers.openings(chances.shift_set, Asks.BREAK_FITS, LoadType.NATURAL)):
        truck = _truck(chances, *found)
        text = f"the last load in truck {truck.truck_id} is confirmed as regular"
        yield Option(LAST_RESORT, text, confirmed_clean(truck), *found)


def flushing(chances: Chances) -> Iterator[Option]:
    """A line that is never flushed today. A flush that the plant has timed is not questioned."""
    if not (chances.gate & chances.driver_free & chances.line_free & ~chances.line_clean).any():
        return
    for minutes in _minutes_to_try(chances, [line.flush_min for line in chances.room.problem.lines]):
        if found := chances.first_on(
            chances.room.lines_if_flushed(chances.loading, minutes).only(chances.line_ids)
        ):
            start, line_id = found
            flushed = replace(chances.room.line_by_id[line_id], flush_min=minutes)
            yield Option(
                LAST_RESORT,
                f"line {line_id} can be flushed in {minutes} minutes",
                flushed,
                start,
                line_id=line_id,
            )
            return


def cleaning_out(chances: Chances) -> Iterator[Option]:
    if not _truck_is_at_fault(chances):
        return
    for minutes in _minutes_to_try(chances, [truck.cleanout_min for truck in chances.room.problem.trucks]):
        drivers = chances.room.drivers_if_cleaned_out(minutes)
        if found := chances.first_with(
            drivers.openings(chances.shift_set, Asks.BREAK_FITS, chances.load.load_type)
        ):
            truck = replace(_truck(chances, *found), cleanout_min=minutes)
            yield Option(
                LAST_RESORT, f"truck {truck.truck_id} can be cleaned out in {minutes} minutes", truck, *found
            )
            return


def _minutes_to_try(chances: Chances, known: list[int | None]) -> Sequence[int]:
    """The longest time that the plant states elsewhere. One with no such time and no truck is not asked."""
    if stated := [minutes for minutes in known if minutes is not None]:
        return [max(stated)]
    return _MINUTES_TRIED if chances.room.has_trucks else ()


def _truck_is_at_fault(chances: Chances) -> bool:
    return bool((chances.gate & chances.truck_idle & ~chances.driver_free).any())


def _truck(chances: Chances, start: int, driver_id: str) -> Truck:
    shift = chances.room.problem.shift_at(driver_id, start)
    assert shift and shift.truck_id is not None
    return chances.room.problem.truck(shift.truck_id)
