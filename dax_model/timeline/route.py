"""The times of a shared trip that has gone: the order of its stops, and when it reached each."""

from collections.abc import Sequence
from dataclasses import dataclass

from dax_model.checker.violation import grouped
from dax_model.problem.clock import FOREVER, Minute
from dax_model.problem.plant import Load
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Stop, Trip
from dax_model.timeline.departure import Departure
from dax_model.timeline.stops import stops_for, visits_of
from dax_model.timeline.times import Attempt, Reported


@dataclass(frozen=True, kw_only=True)
class StopAttempt(Attempt):
    """An attempt on a shared trip. `reported` has the times of the trip and of this load's stop.

    `times` has the end of loading, the arrival, the end of unloading, and the return by the stated durations
    after `seen_last`. A time teaches a duration only if it is the load's own: the drive if the trip has one
    stop, and the unloading if the stop has one load.
    """

    stop: Stop
    times: tuple[Minute, Minute, Minute, Minute]
    seen_last: Minute
    shows_drive: bool = False
    shows_unloading: bool = False

    @property
    def loaded(self) -> Minute:
        return self.times[0]

    @property
    def arrival(self) -> Minute:
        return self.times[1]

    @property
    def unloaded(self) -> Minute:
        return self.times[2]

    @property
    def stated_back(self) -> Minute:
        return self.times[3]

    @property
    def last_seen(self) -> Minute:
        return self.seen_last

    @property
    def back(self) -> Minute:
        *_, back, expected = self.reported
        return back or max(expected or self.stated_back, self.seen_last, self.load_start + 1)

    @property
    def real_loading_min(self) -> int | None:
        return None

    @property
    def real_drive_min(self) -> int | None:
        _, loaded, arrival, unloaded, back, _ = self.reported
        is_timed = (loaded and arrival) or (unloaded and back)
        return super().real_drive_min if self.shows_drive and is_timed else None

    @property
    def real_unloading_min(self) -> int | None:
        return super().real_unloading_min if self.shows_unloading and self.reported.unloaded_at else None


def take_planned_times(departure: Departure, planned: Trip) -> None:
    assert planned.stop
    times = planned.load_end, planned.arrival, planned.unload_end, planned.return_time
    _take(departure, departure.attempt.reported, stop=planned.stop, times=times, seen_last=planned.load_start)


def take_real_times(trip: Sequence[Departure], start: Minute, plant: Problem, settings: Settings) -> None:
    """Each time that is not reported follows from the one before, and is no later than a later one."""
    told = [each.told for each in trip]
    loaded_at, back, expected = (max(filter(None, (own[n] for own in told)), default=None) for n in (1, 4, 5))
    at_stops = _in_the_order_driven(trip, start, plant, settings)
    first = at_stops[0][0]
    name = first.load.name + ("" if first.is_final or not first.report else f"#{first.report.attempt}")
    visits = list(visits_of(plant, [each.load for own in at_stops for each in own], settings))
    stops = stops_for(visits, name)
    seen = [_arrival_and_end(own) for own in at_stops]

    def before(time: Minute, later: Sequence[tuple[Minute | None, ...]]) -> Minute:
        return min(time, back or FOREVER, *(at for times in later for at in times if at))

    last_start = max([start, *(each.last_start or start for each in trip)])
    time = loaded = max(loaded_at or before(start + stops[0].loading_min, seen), last_start)
    reached = []
    for number, (own, visit) in enumerate(zip(at_stops, visits, strict=True)):
        arrived, unloaded = seen[number]
        arrival = arrived or max(before(time + visit.drive_min, seen[number:]), time)
        let_in = max(each.attempt.let_in_from(arrival) for each in own)
        time = unloaded or max(before(let_in + visit.unloading_min, seen[number + 1 :]), arrival)
        reached.append((arrival, time))
    stated_back = max(end for _, end in reached) + visits[-1].home_min
    seen_last = max(filter(None, (time for own in told for time in own[:5])), default=start)

    for own, stop, (arrived, unloaded), (arrival, end) in zip(at_stops, stops, seen, reached, strict=True):
        for each in own:
            here = each.told.arrival or arrived, each.told.unloaded_at or unloaded
            if (here[0] or 0) > (
                here[1] or FOREVER
            ):  # The rows of this stop disagree, so each keeps its own.
                here = each.told.arrival, each.told.unloaded_at
            there = here[0] or min(arrival, here[1] or FOREVER)
            _take(
                each,
                Reported(start, loaded_at, *here, back, expected),
                stop=stop,
                times=(min(loaded, there), there, here[1] or max(end, there), stated_back),
                seen_last=seen_last,
                shows_drive=len(stops) == 1 and each is trip[0],
                shows_unloading=len(own) == 1,
            )


def _take(departure: Departure, reported: Reported, **at_its_stop: object) -> None:
    old = departure.attempt
    own = old.load, old.customer, reported, old.planned_start, old.seen_at, old.settings
    attempt = StopAttempt(*own, planned_arrival=old.planned_arrival, **at_its_stop)  # type: ignore[arg-type]
    departure.take_times(attempt)


def _arrival_and_end(own: Sequence[Departure]) -> tuple[Minute | None, Minute | None]:
    return (
        min(filter(None, (each.told.arrival for each in own)), default=None),
        max(filter(None, (each.told.unloaded_at for each in own)), default=None),
    )


def _in_the_order_driven(
    trip: Sequence[Departure], start: Minute, plant: Problem, settings: Settings
) -> list[list[Departure]]:
    """The loads of each stop. The stops that have a time come in that order, and the others as planned.

    One with no time comes later than planned if the next time is too early for it.
    """

    def as_planned(each: Departure) -> tuple[object, ...]:
        sheet = each.planned.trip if each.planned else None
        place = (sheet.stop_no, each.load.name != sheet.trip_id) if sheet else (0, False)
        return each.planned_on != trip[0].planned_on, *place, each.load.key

    def first_seen(own: Sequence[Departure]) -> Minute:
        arrived, unloaded = _arrival_and_end(own)
        return arrived or (unloaded - max(each.load.unloading_min for each in own) if unloaded else 0)

    def reached(stops: Sequence[Sequence[Departure]]) -> Minute:
        """When the last of these stops would be reached, from the last one before it that has a time."""
        loads: list[Load] = [each.load for own in stops for each in own]
        after = [stop.outbound_min for stop in stops_for(list(visits_of(plant, loads, settings)), "")]
        starts = [
            first_seen(own) - minutes
            for own, minutes in zip(stops[:-1], after, strict=False)
            if first_seen(own)
        ]
        return (starts[-1] if starts else start) + after[-1]

    planned = list(grouped(sorted(trip, key=as_planned), lambda each: each.load.customer_id).values())
    timed = iter(sorted(filter(first_seen, planned), key=first_seen))
    waiting = [next(timed) if first_seen(own) else own for own in planned]
    driven: list[list[Departure]] = []
    while waiting:
        own, seen_next = waiting[0], next(filter(first_seen, waiting), None)
        if seen_next and seen_next is not own:
            directly, by_way_of_it = reached([*driven, seen_next]), reached([*driven, own, seen_next])
            own = seen_next if 2 * first_seen(seen_next) < directly + by_way_of_it else own
        waiting.remove(own)
        driven.append(own)
    return driven
