"""The runs that have changed the plan, for as long as their changes matter."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from dax_model.problem.clock import Minute
from flows.outputs.changes import Change
from flows.outputs.rows import TripRow
from flows.outputs.wall_clock import WallClock


class Revision(NamedTuple):
    """What one run has changed. `at` is its present."""

    run_id: int
    at: Minute
    changes: list[Change]


class DatedChange(NamedTuple):
    at: Minute
    change: Change


@dataclass(frozen=True)
class Revisions:
    """The latest comes first."""

    all: tuple[Revision, ...] = ()

    @classmethod
    def that_matter(cls, stored: Iterable[Revision], now: Minute, clock: WallClock) -> "Revisions":
        """The latest stays whole until its last day is over. Of the others, what is not yet past stays."""
        kept = []
        for age, each in enumerate(sorted(stored, key=lambda each: -each.run_id)):
            if age == 0:
                last = max(each.at, *map(_last_moment, each.changes))
                kept += [each] * (clock.day(last) >= clock.day(now))
            elif coming := [change for change in each.changes if _last_moment(change) >= now]:
                kept.append(each._replace(changes=coming))
        return cls(tuple(kept))

    def of_trip(self, trip: TripRow) -> DatedChange | None:
        """The last change to a trip that no report has replaced."""
        last = self._last_by_sheet[trip.driver_id].get(trip.name)
        is_current = last and last.change.change != "dropped" and last.change.now_start == trip.load_start
        return last if is_current and not trip.is_reported else None

    def has_changed(self, loads: Iterable[TripRow]) -> bool:
        return any(map(self.of_trip, loads))

    def of_break(self, driver_id: str, start: Minute) -> DatedChange | None:
        return self._last_by_break.get((driver_id, start))

    def old_places(self) -> Iterator[DatedChange]:
        """For each driver and load, the last change that took it from a place on that driver's sheet."""
        yield from {
            (each.change.driver_id, each.change.subject): each
            for each in self._oldest_first
            if each.change.change in ("dropped", "moved")
        }.values()

    def is_superseded(self, change: Change) -> bool:
        """Whether a later run has changed the same load again."""
        last = self._last_by_load.get(change.subject, change)
        return (last.was, last.now) != (change.was, change.now)

    def has_another_arrival(self, change: Change) -> bool:
        """Whether the arrival that this change gave the load is no longer the planned one."""
        return self._last_by_load[change.subject].now_arrival != change.now_arrival

    @cached_property
    def _oldest_first(self) -> list[DatedChange]:
        return [DatedChange(each.at, change) for each in reversed(self.all) for change in each.changes]

    @cached_property
    def _last_by_sheet(self) -> dict[str, dict[str, DatedChange]]:
        by_driver: dict[str, dict[str, DatedChange]] = defaultdict(dict)
        for each in self._oldest_first:
            if each.change.order_id is not None:
                by_driver[each.change.driver_id][each.change.subject] = each
        return by_driver

    @cached_property
    def _last_by_break(self) -> dict[tuple[str, Minute | None], DatedChange]:
        breaks = (each for each in self._oldest_first if each.change.order_id is None)
        return {(each.change.driver_id, each.change.now_start): each for each in breaks}

    @cached_property
    def _last_by_load(self) -> dict[str, Change]:
        return {change.subject: change for _, change in self._oldest_first if change.order_id is not None}


def _last_moment(change: Change) -> Minute:
    """A driver acts on a change until the old and the new start, and a farm until the arrivals."""
    times = (change.was_start, change.now_start, change.was_arrival, change.now_arrival, change.unsafe_until)
    return max(filter(None, times))
