"""The trips on the sheets: each is still to come, is assumed to have gone, or leaves the plan."""

from collections import Counter
from dataclasses import replace

from dax_model.instance.availability import earliest_start
from dax_model.problem.clock import DAY_MIN, Minute, show
from dax_model.problem.plant import LoadKey
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip
from dax_model.timeline.departure import Crew, Departure, is_closed
from dax_model.timeline.record import Record, SheetTrip, Withdrawal
from dax_model.timeline.times import NOTHING_REPORTED, Attempt

DOUBTED_FOR_MIN = 7 * DAY_MIN
"""An older trip stays as it was understood, whatever the roster or the outages now say."""


class Sheets:
    """Sorts the record's sheets into `planned`, `assumed` and `in_doubt`, and adds the assumed to `crew`.

    `withdrawn` has those whose `withdrawn_as` is new. Something speaks against the planned trips of the
    loads in `cannot_go`.
    """

    def __init__(
        self, record: Record, reported: list[Departure], crew: Crew, now: Minute, settings: Settings
    ) -> None:
        self._record, self._plant, self._crew = record, record.plant, crew
        self._now, self._settings = now, settings
        self._lines = {line.line_id: line for line in record.plant.lines}
        self._reported: dict[LoadKey, list[Departure]] = {}
        for departure in reported:
            self._reported.setdefault(departure.load.key, []).append(departure)
        self._not_started = Counter(record.not_started)
        self.planned: list[SheetTrip] = []
        self.assumed: list[Departure] = []
        self.in_doubt: list[SheetTrip] = []
        self.withdrawn: list[SheetTrip] = []
        self.cannot_go: set[LoadKey] = set()
        for sheet in sorted(record.sheets, key=lambda each: (each.trip.load_start, each.trip.load.key)):
            if sheet.withdrawn_as is None:
                self._follow_current(sheet)
            else:
                self._follow_withdrawn(sheet)

    def _follow_current(self, sheet: SheetTrip) -> None:
        trip, key, has_started = sheet.trip, sheet.trip.load.key, sheet.trip.load_start < self._now
        if self._takes_not_started_row(key):
            self._withdraw(sheet, Withdrawal.NOT_STARTED)
        elif report := self._report_in_place_of(trip):
            if has_started and sheet.issued_at > report.start and not _was_planned_as(report, trip):
                went = show(report.start, self._settings.timezone)
                self._withdraw(sheet, Withdrawal.NO_REPORT, f"it is reported to have gone at {went} already")
            else:
                self._withdraw(sheet, Withdrawal.REPORTED)
        elif not has_started:
            self.planned.append(sheet)
            if self._obstacle(trip) or self._is_called_off(trip):
                self.cannot_go.add(key)
        elif self._counts_as_not_started(trip):
            self._withdraw(sheet, Withdrawal.NOT_STARTED)
        elif trip.load_start >= self._now - DOUBTED_FOR_MIN and (obstacle := self._obstacle(trip)):
            self._withdraw(sheet, *obstacle)
        elif key in self._record.not_started:
            self._withdraw(sheet, Withdrawal.NO_REPORT, "the not_started row may mean its earlier trip")
        else:
            self._assume(sheet)

    def _follow_withdrawn(self, sheet: SheetTrip) -> None:
        """A doubt ends with the next report of its load. A trip whose report has gone is in doubt."""
        key = sheet.trip.load.key
        if self._takes_not_started_row(key):
            self._withdraw(sheet, Withdrawal.NOT_STARTED)
        elif any(each.report and each.report.is_new for each in self._reported.get(key, ())):
            self._withdraw(sheet, Withdrawal.REPORTED)
        elif _is_in_doubt(sheet):
            self.in_doubt.append(sheet)
        elif sheet.stood_at(sheet.trip.load_start + 1):
            self._withdraw(sheet, Withdrawal.NO_REPORT, "the ticket that reported it now names another load")
        else:
            self._withdraw(sheet, Withdrawal.REPLANNED)

    def _takes_not_started_row(self, key: LoadKey) -> bool:
        """Each row speaks of one trip of its load, the earliest that is still open."""
        self._not_started[key] -= 1
        return self._not_started[key] >= 0

    def _withdraw(self, sheet: SheetTrip, why: Withdrawal, doubt: str | None = None) -> None:
        self.withdrawn.append(replace(sheet, withdrawn_as=why, doubt=doubt))
        if why.is_in_doubt:
            self.in_doubt.append(self.withdrawn[-1])

    def _assume(self, sheet: SheetTrip) -> None:
        trip = sheet.trip
        customer = self._plant.customer_of(trip.load)
        attempt = Attempt(trip.load, customer, NOTHING_REPORTED, trip.load_start, self._now, self._settings)
        departure = Departure(attempt, trip.driver_id, trip.line_id, self._truck_of(trip), sheet)
        departure.back, departure.cleans = trip.return_time, not self._is_called_off(trip)
        if trip.truck_id is not None and trip.truck_id != departure.truck_id:
            departure.other_trucks.add(trip.truck_id)  # The roster may have changed only for later trips.
        self.assumed.append(departure)
        self._crew.add(departure)

    def _report_in_place_of(self, trip: Trip) -> Departure | None:
        """A refusal takes the place of its own trip, but not that of the load's next one."""
        for each in self._reported.get(trip.load.key, ()):
            if each.is_final or (each.report and each.report.is_new and _was_planned_as(each, trip)):
                return each
        return None

    def _counts_as_not_started(self, trip: Trip) -> bool:
        """A change of the setting reaches back a day at most."""
        first = min(self._now - DAY_MIN, self._record.last_run_at)
        return self._settings.unreported == "not_started" and trip.load_start >= first

    def _truck_of(self, trip: Trip) -> str | None:
        shift = self._plant.shift_at(trip.driver_id, trip.load_start)
        return (shift.truck_id if shift else None) or trip.truck_id

    def _obstacle(self, trip: Trip) -> tuple[Withdrawal, str] | None:
        """What was not there at the trip's start, and a clause that says so."""
        start, truck_id, line = trip.load_start, self._truck_of(trip), self._lines.get(trip.line_id)
        # The table of lines has no times, so it speaks only of the time since the last run.
        is_shut = start >= self._record.last_run_at and not (line and (line.capacity or line.periods))
        if is_shut or (line and is_closed(line, start, start + 1)):
            return Withdrawal.NO_LINE, f"line {trip.line_id} was down"
        if self._plant.shift_at(trip.driver_id, start) is None:
            return Withdrawal.NO_DRIVER, f"{trip.driver_id} had no shift then"
        for absence in self._plant.absences_of(trip.driver_id, truck_id):
            if absence.start <= start < absence.end:
                why = Withdrawal.NO_DRIVER if absence.driver_id is not None else Withdrawal.NO_TRUCK
                return why, absence.in_words(self._settings.timezone)
        soonest_back = start + (trip.load.trip_min + 1) // 2
        for noun, name, others in self._crew.of(trip.driver_id, truck_id):
            for other in others:
                if other.start < soonest_back and start < other.known_out_until:
                    why = Withdrawal.NO_DRIVER if noun == "driver" else Withdrawal.NO_TRUCK
                    return why, f"{noun} {name} was out with {other.load.name}"
        return None

    def _is_called_off(self, trip: Trip) -> bool:
        """Whether its order is cancelled or put off, or an outage or an absence begins during it."""
        ordered, line = self._plant.load_by_key.get(trip.load.key), self._lines.get(trip.line_id)
        away = self._plant.absences_of(trip.driver_id, self._truck_of(trip))
        return (
            ordered is None
            or earliest_start(ordered, trip.load_start) >= trip.return_time
            or (line is not None and is_closed(line, trip.load_start, trip.line_free))
            or any(each.start < trip.return_time and trip.load_start < each.end for each in away)
        )


def _is_in_doubt(sheet: SheetTrip) -> bool:
    return sheet.withdrawn_as is not None and sheet.withdrawn_as.is_in_doubt


def _was_planned_as(departure: Departure, trip: Trip) -> bool:
    planned = departure.report.planned if departure.report else None
    return planned is not None and planned.trip.load_start == trip.load_start
