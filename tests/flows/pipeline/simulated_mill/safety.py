"""Whether a natural trip is safe, by the manual's rules alone.

Where the manual leaves a choice, a load is taken to dirty the fewest places and to clean the most. So DAX may
be more cautious than this, but never less.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from .mill import Journey
from .records import EVERYONE, HAULIER, LINES, TRUCKS, Facts, News, Run, Ticket, Told, Trip, stamp

LONG_AGO = -(10**6)
WEIGHINGS_MIN = 10  # Two tickets of one load and driver that are closer than this are one loading.


class Use(NamedTuple):
    """Something that leaves a line or truck clean or dirty from `start`, and keeps it busy until `end`."""

    place: str
    start: int
    end: int
    cleans: bool
    what: str


def last_load_types(first: dict[str, str], news: list[News], *, are_true: bool = False) -> list[Use]:
    """A file that says `regular` may be as old as the run before, so any load since then outweighs it."""
    uses = [Use(p, LONG_AGO, LONG_AGO, t == "regular", f"last_load_type {t!r}") for p, t in first.items()]
    for place, load_type, seen, run_before in news:
        minute = run_before if load_type == "regular" and not are_true else seen
        uses = [use for use in uses if (use.place, use.start) != (place, minute)]  # The later news holds.
        uses.append(Use(place, minute, LONG_AGO, load_type == "regular", f"news of {load_type}"))
    return uses


def true_uses(journeys: list[Journey], now: int) -> list[Use]:
    """Nobody can tell DAX yet that a truck will be late, so a journey counts only until now."""
    return [
        Use(place, j.start, min(end, now), j.load_type == "regular", f"the true {j.load_type} {j.load}")
        for j in journeys
        for place, end in [(j.line, j.loaded), (j.truck, j.back)]
    ]


def _spelt(name: str, known: Iterable[str]) -> str | None:
    return next((right for right in known if right.lower() == name.lower()), None)


class Reading:
    """What follows from the tickets and the sheets. It remembers what later runs no longer show."""

    def __init__(self, told: Told) -> None:
        self.told = told
        self._rostered: set[tuple[str, str]] = set()
        self._planned_truck: dict[int, str | None] = {}
        self._vanished: list[Trip] = []

    def follow(self, before: Run, run: Run) -> None:
        facts, tickets = self.told.facts, self.told.tickets.values()
        self._rostered |= {(shift.driver, shift.truck) for shift in facts.shifts}
        planned = {trip.load: trip.truck for trip in before.sheets}
        for ticket in tickets:
            self._planned_truck.setdefault(ticket.number, planned.get(ticket.load))
        kept = {(trip.load, trip.start) for trip in run.sheets}
        self._vanished += [
            trip
            for trip in before.sheets
            if (trip.state == "assumed" or before.now <= trip.start < run.now)
            and (trip.load, trip.start) not in kept
        ]
        answered = self.told.not_started | {ticket.load for ticket in tickets}
        answered |= {trip.load for trip in run.trips if trip.state == "along"}
        self._vanished = [t for t in self._vanished if t.load not in answered and not self._may_be_busy(t)]

    def past(self, run: Run) -> list[Use]:
        assumed = [trip for trip in run.trips if trip.state == "assumed"]
        uses = [use for ticket in self._loadings() for use in self._ticket_uses(ticket, assumed, run.now)]
        uses += [use for trip in assumed for use in self._trip_uses(trip, not self._is_busy(trip))]
        along = [trip for trip in run.trips if trip.state == "along" and trip.load_type != "regular"]
        uses += [Use(p, t.start, t.start, False, str(t)) for t in along for p in (t.line, t.truck)]
        # It is in doubt whether these went, and so for how long.
        return uses + [u._replace(end=u.start) for t in self._vanished for u in self._trip_uses(t, False)]

    def before(self, natural: Trip, trips: list[Trip]) -> Iterator[Use]:
        """A regular load cannot clean the line first if its driver has named a later return."""
        for trip in trips:
            is_natural = self.told.facts.orders[trip.load[0]].load_type == "natural"
            rides_along = trip.load in natural.companions and is_natural
            if trip.load != natural.load and not rides_along and trip.start <= natural.start:
                is_too_late = any(
                    ticket.driver == trip.driver
                    and ticket.back is None
                    and (ticket.expected_back or LONG_AGO) > natural.start
                    and ticket.start == max(t.start for t in self._loadings() if t.driver == trip.driver)
                    for ticket in self._loadings()
                )
                for use in self._trip_uses(trip, True):
                    if not (use.cleans and is_too_late and use.place in LINES):
                        yield use

    def _loadings(self) -> list[Ticket]:
        tickets = self.told.tickets.values()
        return [
            ticket
            for ticket in tickets
            if not any(
                (first.load, first.driver) == (ticket.load, ticket.driver)
                and first.number < ticket.number
                and 0 <= ticket.start - first.start < WEIGHINGS_MIN
                for first in tickets
            )
        ]

    def _possible_trucks(self, ticket: Ticket) -> set[str]:
        """Those that a reader might take the ticket to mean."""
        if ticket.truck:
            return {_spelt(ticket.truck, TRUCKS)} - {None}
        if rostered := self.told.facts.truck_of(ticket.driver, ticket.start):
            return {rostered}
        own = {truck for driver, truck in self._rostered if driver == _spelt(ticket.driver, EVERYONE)}
        return (own | {self._planned_truck[ticket.number]}) - {None}

    def _suspect_trucks(self, ticket: Ticket) -> set[str]:
        """Those that no reader can rule out."""
        driver = _spelt(ticket.driver, EVERYONE)
        if truck := _spelt(ticket.truck, TRUCKS) or self.told.facts.truck_of(driver, ticket.start):
            return {truck}
        possible = self._possible_trucks(ticket)
        return possible if len(possible) == 1 else set()

    def _ticket_uses(self, ticket: Ticket, assumed: list[Trip], now: int) -> Iterator[Use]:
        order = self.told.facts.orders[ticket.load[0]]
        load_type, line = ticket.load_type or order.load_type, _spelt(ticket.line, LINES)
        cleans, what = load_type == "regular", f"ticket {ticket.number} ({load_type})"
        for place in [line] if line else [] if cleans else LINES:
            yield Use(place, ticket.start, ticket.start + order.loading_min, cleans, what)
        for place in self._possible_trucks(ticket) if cleans else self._suspect_trucks(ticket):
            yield Use(place, ticket.start, self._back(ticket, assumed, now), cleans, what)

    def _back(self, ticket: Ticket, assumed: list[Trip], now: int) -> int:
        if ticket.back is not None:
            return ticket.back
        back = ticket.expected_back or ticket.start + self.told.facts.orders[ticket.load[0]].trip_min
        driver, trucks = _spelt(ticket.driver, EVERYONE), self._possible_trucks(ticket)
        starts = [t.start for t in assumed if t.driver == driver or t.truck in trucks]
        starts += [
            t.start
            for t in self._loadings()
            if t.driver.lower() == ticket.driver.lower() or trucks & self._possible_trucks(t)
        ]
        if later := [start for start in starts if start > ticket.start]:
            return min(back, *later)
        return back if self.told.departures_only or ticket.outcome else max(back, now)

    def _trip_uses(self, trip: Trip, may_clean: bool) -> Iterator[Use]:
        facts = self.told.facts
        order, truck = facts.orders[trip.load[0]], truck_of(trip, facts)
        cleans = order.load_type == "regular"
        is_possible = facts.is_at_work(trip.driver, trip.start) and not any(
            facts.is_down(place, trip.start) for place in (trip.line, truck)
        )
        if not cleans or (may_clean and is_possible):
            yield Use(trip.line, trip.start, trip.start + order.loading_min, cleans, str(trip))
            yield Use(truck, trip.start, trip.back, cleans, str(trip))

    def _is_busy(self, trip: Trip) -> bool:
        """A ticket puts the driver or truck elsewhere, even if the trip went at twice the stated speed."""
        truck, earliest_back = truck_of(trip, self.told.facts), (trip.start + trip.back) // 2
        return any(
            (ticket.driver == trip.driver or ticket.truck == truck)
            and ticket.start < earliest_back
            and trip.start < (ticket.back or ticket.expected_back or ticket.start + 1)
            for ticket in self._loadings()
        )

    def _may_be_busy(self, trip: Trip) -> bool:
        """Then DAX may hold that the trip did not start."""
        facts = self.told.facts
        for ticket in self.told.tickets.values():
            trucks = self._possible_trucks(ticket) | self._suspect_trucks(ticket)
            expected = ticket.start + facts.orders[ticket.load[0]].trip_min
            if (
                (
                    _spelt(ticket.driver, EVERYONE) == trip.driver
                    or trucks & {trip.truck, truck_of(trip, facts)}
                )
                and ticket.start < trip.back
                and trip.start < (ticket.back or max(expected, ticket.expected_back or expected))
            ):
                return True
        return False


def truck_of(trip: Trip, facts: Facts) -> str:
    return facts.truck_of(trip.driver, trip.start) or trip.truck


@dataclass
class Cleanings:
    """The flushes and cleanouts on the sheets of each run so far."""

    runs: list[Run]
    facts: Facts

    def has_cleaned(self, place: str, natural: Trip, dirty_from: int) -> bool:
        """One was on a sheet when it had to begin, and has had the idle place for the current minutes."""
        minutes = self.facts.cleaning_min[place]
        if minutes is None:
            return False
        begins = {natural.start - minutes} | {b for run in self.runs for b, _, _ in self._ordered(run, place)}
        return any(
            dirty_from <= begin <= natural.start - minutes and self._was_done(place, begin, minutes, natural)
            for begin in begins
        )

    def _was_done(self, place: str, begin: int, minutes: int, natural: Trip) -> bool:
        in_force = [run for run in self.runs if run.now <= begin][-1]
        return any(
            start <= begin < end and (place in LINES or self._had_driver(trip, begin, minutes, natural))
            for start, end, trip in self._ordered(in_force, place)
        )

    def _had_driver(self, trip: Trip, begin: int, minutes: int, natural: Trip) -> bool:
        """A natural trip whose own driver is off breaks another rule, so that is not held against it."""
        if not self.facts.is_at_work(natural.driver, natural.start):
            return True
        return all(
            any(self.facts.is_at_work(driver, minute) for driver in (trip.driver, natural.driver))
            for minute in range(begin, begin + minutes)
        )

    def _ordered(self, run: Run, place: str) -> Iterator[tuple[int, int, Trip]]:
        for trip in run.sheets:
            if (trip.flush and trip.line == place) or (
                trip.cleanout and place in (trip.truck, truck_of(trip, self.facts))
            ):
                printed = max(
                    run.cleaning_min[p] or 0 for p in {place, trip.truck if place in TRUCKS else place}
                )
                yield trip.start - printed, trip.start, trip


def why_unsafe(natural: Trip, uses: list[Use], cleanings: Cleanings) -> str | None:
    if natural.driver == HAULIER:
        return f"{natural}: nobody knows what the haulier's truck has carried"
    for place in (natural.line, truck_of(natural, cleanings.facts)):
        own = [use for use in uses if use.place == place and use.start <= natural.start]
        dirty = [use for use in own if not use.cleans]
        last = max(own, key=lambda use: (use.start, not use.cleans))
        if last.cleans:
            continue
        # News has no end, and does not undo a cleaning that goes on after it.
        minutes = cleanings.facts.cleaning_min[place] or 0
        dirty_from = last.start - minutes if last.end == LONG_AGO else last.end
        dirty_from = max(dirty_from, *(use.end for use in dirty))
        if not cleanings.has_cleaned(place, natural, dirty_from):
            since = f" of {stamp(last.start)[-5:]}" * (last.start > LONG_AGO)
            return f"{natural}: {place} is not clean after {last.what}{since}"
    return None
