"""Changes that would give a load a clean line or truck: a known last load, a flush or a cleanout."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from dax_model.explain.room.candidates import Candidates
from dax_model.explain.room.plan_room import confirmed_clean
from dax_model.explain.room.shift_room import Asks
from dax_model.explain.suggestions.options import LAST_RESORT, Option
from dax_model.problem.plant import LoadType, Truck

_MINUTES_TRIED = (60, 30, 15)


def known_line_history(candidates: Candidates) -> Iterator[Option]:
    """Only a line whose last load is unknown is questioned, never one that is known to be unclean."""
    if candidates.load.load_type != LoadType.NATURAL:
        return
    if found := candidates.first_on(
        candidates.room.lines_if_confirmed_clean(candidates.loading).only(candidates.line_ids)
    ):
        start, line_id = found
        text = f"the last load on line {line_id} is confirmed as regular"
        yield Option(
            LAST_RESORT, text, confirmed_clean(candidates.room.line_by_id[line_id]), start, line_id=line_id
        )


def known_truck_history(candidates: Candidates) -> Iterator[Option]:
    if candidates.load.load_type != LoadType.NATURAL or not _truck_is_at_fault(candidates):
        return
    drivers = candidates.room.drivers_if_confirmed_clean
    if found := candidates.first_with(
        drivers.openings(candidates.shift_set, Asks.BREAK_FITS, LoadType.NATURAL)
    ):
        truck = _truck(candidates, *found)
        text = f"the last load in truck {truck.truck_id} is confirmed as regular"
        yield Option(LAST_RESORT, text, confirmed_clean(truck), *found)


def flushing(candidates: Candidates) -> Iterator[Option]:
    """A line that is never flushed today. A flush that the plant has timed is not questioned."""
    if not (candidates.gate & candidates.driver_free & candidates.line_free & ~candidates.line_clean).any():
        return
    for minutes in _minutes_to_try(candidates, [line.flush_min for line in candidates.room.problem.lines]):
        if found := candidates.first_on(
            candidates.room.lines_if_flushed(candidates.loading, minutes).only(candidates.line_ids)
        ):
            start, line_id = found
            flushed = replace(candidates.room.line_by_id[line_id], flush_min=minutes)
            yield Option(
                LAST_RESORT,
                f"line {line_id} can be flushed in {minutes} minutes",
                flushed,
                start,
                line_id=line_id,
            )
            return


def cleaning_out(candidates: Candidates) -> Iterator[Option]:
    if not _truck_is_at_fault(candidates):
        return
    for minutes in _minutes_to_try(
        candidates, [truck.cleanout_min for truck in candidates.room.problem.trucks]
    ):
        drivers = candidates.room.drivers_if_cleaned_out(minutes)
        if found := candidates.first_with(
            drivers.openings(candidates.shift_set, Asks.BREAK_FITS, candidates.load.load_type)
        ):
            truck = replace(_truck(candidates, *found), cleanout_min=minutes)
            yield Option(
                LAST_RESORT, f"truck {truck.truck_id} can be cleaned out in {minutes} minutes", truck, *found
            )
            return


def _minutes_to_try(candidates: Candidates, known: list[int | None]) -> Sequence[int]:
    """The longest time that the plant states elsewhere. One with no such time and no truck is not asked."""
    if stated := [minutes for minutes in known if minutes is not None]:
        return [max(stated)]
    return _MINUTES_TRIED if candidates.room.has_trucks else ()


def _truck_is_at_fault(candidates: Candidates) -> bool:
    return bool((candidates.gate & candidates.truck_idle & ~candidates.driver_free).any())


def _truck(candidates: Candidates, start: int, driver_id: str) -> Truck:
    shift = candidates.room.problem.shift_at(driver_id, start)
    assert shift and shift.truck_id is not None
    return candidates.room.problem.truck(shift.truck_id)
