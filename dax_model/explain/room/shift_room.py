"""Where one more trip could go in a shift: its driver (rule 2), its truck (9 and 10) and its break (11)."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from enum import IntEnum
from functools import cache
from itertools import islice, pairwise, takewhile
from typing import NamedTuple

from dax_model.instance.sequencing import Sequencing
from dax_model.problem.clock import FOREVER, Minute
from dax_model.problem.events import Absence
from dax_model.problem.plant import LoadType, Period, Shift, Truck
from dax_model.problem.problem import Problem
from dax_model.problem.schedule import truck_of
from dax_model.problem.settings import Settings
from dax_model.problem.trips import PastTrip, Trip


class Asks(IntEnum):
    """How much is asked of a trip. Each level includes those before it."""

    ON_SHIFT = 0
    DRIVER_FREE = 1
    TRUCK_FREE = 2
    TRUCK_CLEAN = 3
    BREAK_FITS = 4


class Opening(NamedTuple):
    """It takes a trip that starts from `first` to `last`, and is back by `until`."""

    first: Minute
    last: Minute
    until: Minute


class Idle(NamedTuple):
    """A time in which a driver or a truck has no trip, with the trips on either side."""

    start: Minute
    end: Minute
    before: Trip | None
    after: Trip | None


_ALWAYS = Idle(-FOREVER, FOREVER, None, None)


class ShiftRoom:
    """A shift and its truck are given with each question, so that a suggestion can try changed ones."""

    def __init__(
        self, problem: Problem, trips: Sequence[Trip], settings: Settings, since: Minute, state_at: Minute
    ) -> None:
        """The problem's trucks are as the trips before `state_at` have left them."""
        self._problem, self._settings, self._since = problem, settings, since
        self._sequencing = Sequencing.of(settings)
        self.of_driver: dict[str, list[Trip]] = defaultdict(list)
        self.in_truck: dict[str | None, list[Trip]] = defaultdict(list)
        for trip in trips:
            self.of_driver[trip.driver_id].append(trip)
            if trip.load_start >= state_at and (truck_id := truck_of(problem, trip)) is not None:
                self.in_truck[truck_id].append(trip)
        self._driver_idle = cache(lambda driver_id: _idle_times(self.of_driver[driver_id]))
        self._truck_idle = cache(lambda truck_id: _idle_times(self.in_truck[truck_id]))
        self._busy_from = cache(self._find_busy_from)

    def truck_of(self, shift: Shift) -> Truck | None:
        return None if shift.truck_id is None else self._problem.truck(shift.truck_id)

    def latest_return(self, shift: Shift) -> Minute:
        return shift.latest_return(self._settings)

    def may_take_natural(self, shift: Shift) -> bool:
        return self._problem.may_take_natural(shift, self._settings)

    def idle_times(self, shift: Shift, truck: Truck | None) -> Iterator[tuple[Period, Idle, Idle]]:
        """Each time that touches the shift and has both idle, with the driver's and the truck's own."""
        back = -FOREVER if truck is None or truck.idle_since is None else truck.idle_since
        away = self._problem.absences_of(shift.driver_id, truck.truck_id if truck else None)
        for driver in _touching(self._driver_idle(shift.driver_id), shift.start, shift.end):
            own = self._truck_idle(truck.truck_id) if truck else [_ALWAYS]
            for idle in _touching(own, max(driver.start, shift.start), min(driver.end, shift.end)):
                both = Period(max(driver.start, idle.start, back), min(driver.end, idle.end))
                for there in _outside(away, both) if away else (both,):
                    if max(there.start, self._since) < there.end:
                        yield there, driver, idle

    def openings(self, shift: Shift, truck: Truck | None, asks: Asks, new: LoadType) -> Iterator[Opening]:
        """Where a load of the `new` type could go."""
        begin = max(shift.start, self._since)
        if begin >= shift.end:
            return
        if asks == Asks.ON_SHIFT:
            yield Opening(begin, shift.end - 1, self.latest_return(shift))
            return
        if asks >= Asks.TRUCK_CLEAN and new == LoadType.NATURAL and not self.may_take_natural(shift):
            return
        truck = truck if asks >= Asks.TRUCK_FREE else None
        # Once a late truck has cost the break, nothing more is asked.
        keeps_break = asks == Asks.BREAK_FITS and any(self._times_for_the_break(shift, {}))
        for both, driver, idle in self.idle_times(shift, truck):
            until = min(both.end, self.latest_return(shift))
            whole = Opening(max(both.start, begin), min(until, shift.end) - 1, until)
            parts: Iterator[tuple[Opening, int, Minute | None]] = iter([(whole, 0, None)])
            if truck and asks >= Asks.TRUCK_CLEAN:
                parts = self._clean_parts(whole, max(both.start, shift.idle_from), truck, idle, new)
            for part, cleanout_min, next_busy in parts:
                moved = {idle.after: next_busy} if idle.after and next_busy is not None else {}
                if asks == Asks.BREAK_FITS and self._costs_another_break(shift, moved):
                    continue
                kept = (
                    self._beside_the_break(part, cleanout_min, shift, driver, moved)
                    if keeps_break
                    else [part]
                )
                yield from (one for one in kept if one.first <= one.last and one.first < one.until)

    def has_room_for_its_break(self, shift: Shift) -> bool:
        """True also if it has no break."""
        return not shift.break_window(self._settings) or any(self._times_for_the_break(shift, {}))

    def _clean_parts(
        self, whole: Opening, idle_from: Minute, truck: Truck, idle: Idle, new: LoadType
    ) -> Iterator[tuple[Opening, int, Minute | None]]:
        """The starts that keep the natural rule, with their cleanout and when the next trip's begins."""
        last_type, last_start = _last_load(truck, idle)
        rule, after, cuts = self._sequencing, idle.after, {whole.first, whole.last + 1}
        if rule.adjacent_only:  # A load then matters to one start only.
            near = [(last_start or 0) + rule.slot_min, (after.load_start if after else 0) - rule.slot_min]
            cuts |= {cut for start in near for cut in (start, start + 1) if whole.first < cut <= whole.last}
        for first, end in pairwise(sorted(cuts) if whole.first <= whole.last else ()):
            own = new == LoadType.NATURAL and rule.soils(last_type, last_start, first)
            part, next_busy = Opening(first, end - 1, whole.until), after.load_start if after else None
            if own:
                if truck.cleanout_min is None:
                    continue
                part = part._replace(first=max(first, idle_from + truck.cleanout_min))
            if (
                after
                and after.load.load_type == LoadType.NATURAL
                and rule.soils(new, first, after.load_start)
            ):
                if (next_busy := self._cleanout_start(after, truck)) is None:
                    continue
                part = part._replace(until=min(part.until, next_busy))
            yield part, (truck.cleanout_min or 0) if own else 0, next_busy

    def _beside_the_break(
        self, part: Opening, cleanout_min: int, shift: Shift, driver: Idle, moved: dict[Trip, Minute]
    ) -> Iterator[Opening]:
        """All of the opening if the break fits elsewhere, and otherwise what is left after or before it."""
        times = list(self._times_for_the_break(shift, moved))
        if any(idle is not driver for idle, _ in times):
            yield part
            return
        for _, starts in times:
            yield part._replace(first=max(part.first, starts.start + shift.break_min + cleanout_min))
            yield part._replace(until=min(part.until, starts.end))

    def _costs_another_break(self, shift: Shift, moved: dict[Trip, Minute]) -> bool:
        """Whether the cleanout that the truck's next trip would need takes the time of that shift's break."""
        for trip in moved:
            other = self._problem.shift_at(trip.driver_id, trip.load_start)
            if other and other.driver_id == shift.driver_id and shift.start <= trip.load_start < shift.end:
                continue
            if other and any(self._times_for_the_break(other, {})):
                return not any(self._times_for_the_break(other, moved))
        return False

    def _times_for_the_break(self, shift: Shift, moved: dict[Trip, Minute]) -> Iterator[tuple[Idle, Period]]:
        """Each idle time that holds the break, with its first and last start.

        `moved` says from when some trips would keep the driver busy.
        """
        if window := self._problem.break_window(shift, self._settings):
            for idle in _touching(self._driver_idle(shift.driver_id), *window):
                end = moved.get(idle.after, self._busy_from(idle.after)) if idle.after else FOREVER
                starts = Period(max(idle.start, window.start), min(end - shift.break_min, window.end))
                if starts.start <= starts.end:
                    yield idle, starts

    def _find_busy_from(self, trip: Trip) -> Minute:
        """The start of a planned trip, or of its cleanout."""
        if isinstance(trip, PastTrip):
            return trip.load_start - (trip.cleanout_min or 0)
        if trip.load.load_type != LoadType.NATURAL or (truck_id := truck_of(self._problem, trip)) is None:
            return trip.load_start
        truck = self._problem.truck(truck_id)
        for idle in _touching(self._truck_idle(truck_id), trip.load_start, trip.load_start):
            if idle.after == trip and self._sequencing.soils(*_last_load(truck, idle), trip.load_start):
                start = self._cleanout_start(trip, truck)
                if start is not None and start >= max(idle.start, truck.idle_since or -FOREVER):
                    return start
        return trip.load_start

    def _cleanout_start(self, trip: Trip, truck: Truck) -> Minute | None:
        """When a cleanout for a planned trip would begin, if its driver is on duty and idle from then on."""
        shift = self._problem.shift_at(trip.driver_id, trip.load_start)
        if shift is None or truck.cleanout_min is None:
            return None
        start = trip.load_start - truck.cleanout_min
        idle = _touching(self._driver_idle(trip.driver_id), trip.load_start, trip.load_start)
        is_idle = start == trip.load_start or any(one.after == trip and one.start <= start for one in idle)
        away = self._problem.absences_of(trip.driver_id, truck.truck_id)
        back = max([shift.idle_from, *(each.end for each in away if each.start < trip.load_start)])
        return start if is_idle and start >= back else None


def _outside(absences: Sequence[Absence], period: Period) -> Iterator[Period]:
    start = period.start
    for absence in sorted(absences, key=lambda absence: absence.start):
        yield Period(start, min(absence.start, period.end))
        start = max(start, absence.end)
    yield Period(start, period.end)


def _last_load(truck: Truck, idle: Idle) -> tuple[LoadType | None, Minute | None]:
    if idle.before is None:
        return truck.last_load_type, truck.last_start
    return idle.before.load.load_type, idle.before.load_start


def _idle_times(trips: Sequence[Trip]) -> list[Idle]:
    times, back, before = [], -FOREVER, None
    for trip in trips:
        if trip.load_start > back:
            times.append(Idle(back, trip.load_start, before, trip))
        back, before = max(back, trip.return_time), trip
    return [*times, Idle(back, FOREVER, before, None)]


def _touching(times: Sequence[Idle], first: Minute, last: Minute) -> Iterator[Idle]:
    later = islice(times, bisect_left(times, first, key=lambda idle: idle.end), None)
    return takewhile(lambda idle: idle.start <= last, later)
