"""A load that counts as gone, while the timeline works out its truck, its return and its doubts."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from dax_model.problem.clock import Minute
from dax_model.problem.plant import Line, Load
from dax_model.problem.trips import PastTrip, Stop, Trip
from dax_model.timeline.record import Report, SheetTrip
from dax_model.timeline.times import NOTHING_REPORTED, Attempt, Reported

UNKNOWN = "(unknown)"
"""The driver or the line of a trip for which neither its report nor a plan names one."""


@dataclass(eq=False)
class Departure:
    """It has a `report`, or else it is assumed to have gone as its `sheet` says.

    `back` is its return. It cannot be back before `soonest_back`, and `due_back` is the estimate for a truck
    that is still awaited. `other_trucks` has further trucks that it may have used, and with `any_line` or
    `any_truck` it may have used any. It `may_have_been` on other trips instead.

    `trip` has all the loads that went together. The first of them leads: it stands for the trip in the
    `Crew`, and has the doubts that concern the trip as a whole. `ordered` is the sheet whose flush and
    cleanout count. A load `is_weighed` if it has its reported quantity, and `ignored_quantity` says why not.
    """

    attempt: Attempt
    driver_id: str | None
    line_id: str | None
    truck_id: str | None
    sheet: SheetTrip | None
    report: Report | None = None
    outcome: str = "assumed"
    due_back: Minute | None = None
    doubts: list[str] = field(default_factory=list)
    cleans: bool = True
    other_trucks: set[str] = field(default_factory=set)
    any_line: bool = False
    any_truck: bool = False
    may_have_been: list[Trip] = field(default_factory=list)
    is_weighed: bool = False
    ignored_quantity: str | None = None
    has_a_ticket_for_each_part: bool = False

    def __post_init__(self) -> None:
        self.trip, self.ordered, self.planned_quantity = [self], self.sheet, self.load.quantity
        self.take_times(self.attempt)

    def take_along(self, other: "Departure") -> None:
        self.trip.append(other)
        other.trip = self.trip

    def take_quantity(self, quantity: float) -> None:
        self.attempt = replace(self.attempt, load=replace(self.load, quantity=quantity))
        self.is_weighed = True

    def take_times(self, attempt: Attempt) -> None:
        self.attempt, self.start, self.back = attempt, attempt.load_start, attempt.back
        self.last_seen = attempt.last_seen
        # With no reported return, the rest of the trip is taken at twice the stated speed.
        self.soonest_back = attempt.reported.return_time or (self.last_seen + attempt.stated_back + 1) // 2

    @property
    def load(self) -> Load:
        return self.attempt.load

    @property
    def told(self) -> Reported:
        """The times of its own row."""
        return self.report.times if self.report else NOTHING_REPORTED

    @property
    def last_start(self) -> Minute | None:
        """When the last part of it is reported to have begun loading."""
        return (self.report and self.report.last_ticket_at) or self.told.load_start

    @property
    def planned(self) -> SheetTrip | None:
        return self.report.planned if self.report else self.sheet

    @property
    def planned_on(self) -> tuple[Minute, str] | None:
        """The shared trip for which it was planned."""
        return self.planned.shared_as if self.planned else None

    @property
    def trip_is_reported(self) -> bool:
        return self.trip[0].report is not None

    @property
    def is_final(self) -> bool:
        """Whether this is the load's trip in the schedule."""
        return self.report is None or (self.report.is_last and self.outcome != "refused")

    @property
    def is_as_planned(self) -> bool:
        """Whether it is assumed to have gone just as its sheet says."""
        if self.trip_is_reported or not self.sheet:
            return False
        planned = self.sheet.trip
        return (self.truck_id, self.back, self._stop) == (planned.truck_id, planned.return_time, planned.stop)

    @property
    def _stop(self) -> Stop | None:
        return getattr(self.attempt, "stop", None)

    @property
    def known_out_until(self) -> Minute:
        times = self.attempt.reported
        return times.return_time or max(self.soonest_back, times.expected_back or self.soonest_back)

    def cannot_be_true(self, sentence: str) -> None:
        self.doubts.append(sentence)
        self.cleans = False

    def share_with_its_trip(self) -> None:
        """Give the other loads what has been worked out for the one that leads."""
        cleans = not any(each.doubts and not each.cleans for each in self.trip)
        for each in self.trip:
            each.cleans &= cleans
            each.any_line |= self.any_line and each.line_id == self.line_id
            each.back, each.any_truck, each.other_trucks = self.back, self.any_truck, self.other_trucks

    def as_trip(self) -> PastTrip:
        reported, sheet = self.attempt.reported, self.ordered
        arrival = min(self.attempt.arrival, self.back)
        loaded = reported.loaded_at or min(self.attempt.loaded, arrival)
        unloaded = reported.unloaded_at or min(self.attempt.unloaded, self.back)
        line_is_sure = not self.any_line
        truck_is_sure = not self.any_truck and not self.other_trucks
        on_its_line = sheet is not None and line_is_sure and sheet.trip.line_id == self.line_id
        in_its_truck = sheet is not None and truck_is_sure and sheet.trip.truck_id == self.truck_id
        return PastTrip(
            self.load,
            self.driver_id or UNKNOWN,
            self.line_id or UNKNOWN,
            self.start,
            truck_id=self.truck_id,
            stop=self._stop,
            times=(loaded, arrival, unloaded, self.back),
            is_reported=self.trip_is_reported,
            final=self.is_final,
            cleans_line=self.cleans and line_is_sure,
            cleans_truck=self.cleans and truck_is_sure,
            flush_min=sheet.flush_min if sheet and on_its_line else None,
            cleanout_min=sheet.cleanout_min if sheet and in_its_truck else None,
        )


class Crew:
    """The trips of each driver and of each truck, each by the load that leads it."""

    def __init__(self, departures: Iterable[Departure] = ()) -> None:
        self._of: dict[tuple[str, str], list[Departure]] = defaultdict(list)
        for departure in departures:
            self.add(departure)

    def add(self, departure: Departure) -> None:
        for member in _members(departure.driver_id, departure.truck_id):
            self._of[member].append(departure)

    def of(self, driver_id: str | None, truck_id: str | None) -> Iterator[tuple[str, str, list[Departure]]]:
        """For the driver and the truck: the word `driver` or `truck`, the id, and the departures."""
        return ((*member, self._of[member]) for member in _members(driver_id, truck_id))

    def in_order(self) -> Iterator[list[Departure]]:
        return (sorted(own, key=lambda each: each.start) for own in self._of.values())


def is_closed(line: Line, start: Minute, end: Minute) -> bool:
    """Whether an outage of the line overlaps this time."""
    return any(not period.capacity and period.start < end and start < period.end for period in line.periods)


def _members(driver_id: str | None, truck_id: str | None) -> list[tuple[str, str]]:
    return [(noun, name) for noun, name in (("driver", driver_id), ("truck", truck_id)) if name is not None]
