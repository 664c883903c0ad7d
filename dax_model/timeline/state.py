"""The timeline itself, and what planning, the alerts and the figures ask of it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from dax_model.checker import Violation, natural_follows_regular
from dax_model.checker.natural import exposures, natural_in_a_known_truck
from dax_model.checker.violation import names
from dax_model.problem.clock import DAY_MIN, FOREVER, Minute
from dax_model.problem.plant import Line, Load, LoadKey, LoadType, Pin
from dax_model.problem.problem import Problem
from dax_model.problem.sequence import with_history_from
from dax_model.problem.settings import Settings
from dax_model.problem.trips import PastTrip, Trip, by_trip
from dax_model.timeline.departure import Departure
from dax_model.timeline.record import Record, SheetTrip


class Doubt(NamedTuple):
    """Something about a trip that a person must clear up."""

    load: Load
    driver_id: str | None
    load_start: Minute
    sentences: str


@dataclass(frozen=True)
class Timeline:
    """What has happened, by the `record`, up to `now`.

    `plant` has the trips that count as gone as its `fixed` ones, and `departures` has the details of each.
    `planned` has the trips that are still to come. Something speaks against those of the loads in
    `cannot_go`. `withdrawn` has the trips that leave the plan now, or whose doubt has ended.
    """

    now: Minute
    settings: Settings
    plant: Problem
    departures: Mapping[PastTrip, Departure]
    planned: tuple[SheetTrip, ...]
    cannot_go: frozenset[LoadKey]
    withdrawn: tuple[SheetTrip, ...]
    doubts: tuple[Doubt, ...]
    record: Record

    @property
    def since(self) -> Minute:
        return self.record.since

    def sheets_from(self, at: Minute) -> list[SheetTrip]:
        """The trips that a plan made at that time may move. A past time takes back those that are assumed."""
        assumed = (
            each for each in self.departures.values() if not each.trip_is_reported and each.start >= at
        )
        return [*(each.sheet for each in assumed if each.sheet), *self.planned]

    def without_served_pins(self, plant: Problem) -> Problem:
        attempts = {trip.load.key: trip for trip in self.departures if trip.is_reported}
        return replace(
            plant, pins=tuple(pin for pin in plant.pins if not self._is_served(pin, attempts.get(pin.key)))
        )

    def plant_at(self, at: Minute, ordered: Problem) -> Problem:
        """The plant after all that a plan made at that time must take as it is.

        `ordered` is the timeline's plant with the loads that are to be planned.
        """
        gone = tuple(trip for trip in self.departures if trip.is_reported or trip.load_start < at)
        plant = self.without_served_pins(replace(ordered, fixed=gone))
        return self._with_cleanings_from(at, with_history_from(plant, (), at - DAY_MIN))

    def contaminated(self) -> Iterator[Violation]:
        """The natural loads that have gone after or with a load that they may not, or in an unknown truck."""
        rules = natural_follows_regular, natural_in_a_known_truck
        found = [each for rule in rules for each in rule(self.plant, self.plant.fixed, self.settings)]
        yield from found
        # With no truck named, a medical load that came from another line is in no sequence of theirs.
        told = {each.trips[-1] for each in found}
        for own in by_trip(trip for trip in self.plant.fixed if trip.stop):
            medical = [trip for trip in own if trip.load.load_type == LoadType.MEDICAL]
            for trip in own if medical else ():
                if trip.load.load_type == LoadType.NATURAL and trip not in told:
                    fault = (
                        f"Natural load {trip.load.name} shares its trip with medical load {names(medical)}."
                    )
                    yield Violation("natural", fault, (*medical, trip))

    def counted_on(self, trips: Sequence[Trip]) -> list[Trip]:
        """These planned trips, without those that could clean but cannot go."""
        unclean = {LoadType.MEDICAL, *[LoadType.NATURAL] * (self.settings.natural_rule == "after_regular")}
        return [
            trip for trip in trips if trip.load.key not in self.cannot_go or trip.load.load_type in unclean
        ]

    def unsafe_as_printed(self, plant: Problem, trips: Sequence[Trip]) -> set[LoadKey]:
        """The planned natural trips that would be contaminated by those who keep to their sheets."""
        sheets, unsafe = {each.trip.load.key: each for each in self.planned}, set()
        for plan in (trips, self.counted_on(trips))[: 1 + bool(self.cannot_go)]:
            for trip, _, place, cleaning in exposures(plant, plant.with_fixed(plan), self.settings):
                if isinstance(trip, PastTrip) or (sheet := sheets.get(trip.load.key)) is None:
                    continue
                ordered = sheet.cleanout_min if sheet.trip.truck_id == trip.truck_id else None
                ordered = sheet.flush_min if isinstance(place, Line) else ordered
                if cleaning is None or ordered is None or ordered < cleaning.end - cleaning.start:
                    unsafe.add(trip.load.key)
        return unsafe

    def _is_served(self, pin: Pin, attempt: Trip | None) -> bool:
        """A pin is served by an attempt, or once the trip that it placed has not started or is in doubt.

        One that was given after the load came back is for its next attempt, unless its start is over.
        """
        if attempt is None:
            was_missed = pin.key in self.record.missed_pins or any(
                (each.trip.load.key, each.trip.load_start) == (pin.key, pin.load_start)
                for each in self.withdrawn
            )
            return was_missed and pin.load_start is not None and pin.load_start < self.now
        is_over = pin.load_start is not None and pin.load_start < attempt.return_time
        is_later = (
            pin.load_start is not None or self.record.pinned_at.get(pin.key, -FOREVER) >= attempt.return_time
        )
        return is_over or not is_later

    def _with_cleanings_from(self, at: Minute, plant: Problem) -> Problem:
        """No flush or cleanout begins before `at`, but one that a sheet has ordered may be under way."""
        flushing: dict[str | None, Minute] = {}
        cleaning: dict[str | None, Minute] = {}
        for sheet in self.sheets_from(at):
            trip = sheet.trip
            for begun, place, minutes in (
                (flushing, trip.line_id, sheet.flush_min),
                (cleaning, trip.truck_id, sheet.cleanout_min),
            ):
                if minutes is not None and trip.load.key not in self.cannot_go:
                    begun[place] = min(begun.get(place, at), trip.load_start - minutes)
        lines = (
            line if line.flush_min is None else replace(line, idle_since=flushing.get(line.line_id, at))
            for line in plant.lines
        )
        trucks = (
            truck
            if truck.cleanout_min is None
            else replace(truck, idle_since=cleaning.get(truck.truck_id, at))
            for truck in plant.trucks
        )
        return replace(plant, lines=tuple(lines), trucks=tuple(trucks))
