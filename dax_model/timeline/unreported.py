"""The trips on the sheets: each is still to come, is assumed to have gone, or leaves the plan."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from dax_model.checker.violation import grouped, names
from dax_model.problem.clock import DAY_MIN, FOREVER, Minute, show
from dax_model.problem.plant import LoadKey, LoadType
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip
from dax_model.timeline.departure import Departure
from dax_model.timeline.obstacles import Obstacles
from dax_model.timeline.record import Record, SheetTrip, Withdrawal
from dax_model.timeline.reported import Reports
from dax_model.timeline.route import take_planned_times, take_real_times
from dax_model.timeline.times import NOTHING_REPORTED, Attempt

DOUBTED_FOR_MIN = 7 * DAY_MIN
"""An older trip stays as it was understood, whatever the roster or the outages now say."""


class Sheets:
    """Sorts the record's sheets into `planned`, `assumed` and `in_doubt`, and adds the assumed to the crew.

    A load with no report went with the reported loads of its trip. `withdrawn` has the sheets whose
    `withdrawn_as` is new. Something speaks against the planned trips of the loads in `cannot_go`.
    """

    def __init__(self, record: Record, reports: Reports, now: Minute, settings: Settings) -> None:
        self._record, self._plant, self._crew = record, record.plant, reports.crew
        self._now, self._settings, self._quantities = now, settings, reports.quantities
        self._obstacles = Obstacles(record, reports.crew, settings)
        self._reported = grouped(reports.departures, lambda each: each.load.key)
        self._not_started = Counter(record.not_started)
        self._taken_off = grouped(record.taken_off, lambda each: each.shared_as)
        self.planned: list[SheetTrip] = []
        self.assumed: list[Departure] = []
        self.in_doubt: list[SheetTrip] = []
        self.withdrawn: list[SheetTrip] = []
        self.cannot_go: set[LoadKey] = set()

        unreported: list[SheetTrip] = []
        for sheet in sorted(record.sheets, key=_in_turn):
            if sheet.withdrawn_as is not None:
                self._follow_withdrawn(sheet)
            elif not self._has_a_row(sheet):
                unreported.append(sheet)
        trips = grouped(unreported, lambda each: each.shared_as or each.trip.load.key)
        for place, lead in reports.as_planned.items():
            trips[place] = self._send_with(lead, trips.get(place, []))
        for own in filter(None, trips.values()):
            self._follow_current(
                sorted(own, key=lambda a: (a.trip.stop_no, a.trip.load.name != a.trip.trip_id))
            )
        self.planned.sort(key=_in_turn)
        for lead in reports.leads:
            self._weigh_and_place(lead)

    def _has_a_row(self, sheet: SheetTrip) -> bool:
        """Withdraws the sheet if `actuals` has a row in its place."""
        trip = sheet.trip
        if self._takes_not_started_row(trip.load.key):
            self._withdraw(sheet, Withdrawal.NOT_STARTED)
        elif not (report := self._report_in_place_of(trip)):
            return False
        elif (
            trip.load_start < self._now
            and sheet.issued_at > report.start
            and not _was_planned_as(report, trip)
        ):
            went = show(report.start, self._settings.timezone)
            self._withdraw(sheet, Withdrawal.NO_REPORT, f"it is reported to have gone at {went} already")
        else:
            self._withdraw(sheet, Withdrawal.REPORTED)
        return True

    def _follow_current(self, own: Sequence[SheetTrip]) -> None:
        """The loads of one trip, none of which has a row."""
        trip = own[0].trip
        if trip.load_start >= self._now:
            self.planned += own
            is_held_up = self._obstacles.at_its_start(trip)
            self.cannot_go |= {
                a.trip.load.key for a in own if is_held_up or self._obstacles.is_called_off(a.trip)
            }
            return
        if self._counts_as_not_started(trip):
            why: tuple[Withdrawal, str | None] = Withdrawal.NOT_STARTED, None
        elif trip.load_start >= self._now - DOUBTED_FOR_MIN and (
            obstacle := self._obstacles.at_its_start(trip)
        ):
            why = obstacle
        elif any(each.trip.load.key in self._record.not_started for each in own):
            why = Withdrawal.NO_REPORT, "the not_started row may mean its earlier trip"
        else:
            self._assume(own)
            return
        for sheet in own:
            self._withdraw(sheet, *why)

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
        self.withdrawn.append(withdrawn := replace(sheet, withdrawn_as=why, doubt=doubt))
        if why.is_in_doubt:
            self.in_doubt.append(withdrawn)
        if sheet.shared_as and sheet.withdrawn_at is None:
            self._taken_off.setdefault(sheet.shared_as, []).append(replace(withdrawn, withdrawn_at=self._now))

    def _send_with(self, lead: Departure, unreported: Sequence[SheetTrip]) -> list[SheetTrip]:
        """Add the loads that were on the sheet of a reported trip when it left. Gives those that were not."""
        followed = lead.planned
        assert followed
        left_at = min(max(lead.start, followed.issued_at), followed.withdrawn_at or FOREVER)
        earlier = {
            each.trip.load.key: each
            for each in self._taken_off.get(followed.shared_as, ())
            if each.issued_at <= left_at
            and (left_at < (each.withdrawn_at or FOREVER) or each.withdrawn_at == followed.withdrawn_at)
        }
        on_board = [a for a in unreported if a.stood_at(left_at) or a.trip.load.key in earlier]
        if lead.report and all(each.report and each.report.is_new for each in lead.trip):
            current = {each.trip.load.key for each in on_board}
            self._doubt_replanned(lead, [sheet for key, sheet in earlier.items() if key not in current])

        others = [self._departure(sheet) for sheet in on_board]
        self._quantities.of_trip([*lead.trip, *others])
        if others and self._quantities.has_no_room([*lead.trip, *others]):
            for sheet in on_board:
                self._withdraw(sheet, Withdrawal.NO_REPORT, f"the truck had no room beside {lead.load.name}")
        elif others:
            for each in others:
                each.driver_id, each.line_id, each.truck_id = lead.driver_id, lead.line_id, lead.truck_id
                each.ordered = lead.ordered
                lead.take_along(each)
            take_real_times(lead.trip, lead.start, self._plant, self._settings)
            self.assumed += others
        return [sheet for sheet in unreported if sheet not in on_board]

    def _doubt_replanned(self, lead: Departure, sheets: Sequence[SheetTrip]) -> None:
        """These loads left the trip after it had gone, since DAX did not know that it had."""
        open_doubts = {each.trip.load.key for each in self.in_doubt}
        for sheet in sheets:
            key = sheet.trip.load.key
            is_told = key in self._record.not_started or (key, sheet.trip.load_start) in self._record.stayed
            is_reported = any(
                a.is_final or _was_planned_as(a, sheet.trip) for a in self._reported.get(key, ())
            )
            if not (is_told or is_reported or key in open_doubts):
                went = show(lead.start, self._settings.timezone)
                self._withdraw(sheet, Withdrawal.NO_REPORT, f"{lead.load.name} of that trip went at {went}")

    def _weigh_and_place(self, lead: Departure) -> None:
        """A load that is only inferred to have shared this trip may have gone as it was planned instead."""
        self._quantities.of_trip(lead.trip)
        self._quantities.doubt_the_weight(lead.trip)
        assert lead.report
        for each in lead.trip[1:]:
            is_confirmed = each.report and each.planned_on and each.planned_on == lead.planned_on
            if each.planned is None or is_confirmed:
                continue
            planned, is_medical = each.planned.trip, each.load.load_type == LoadType.MEDICAL
            with_its_driver = replace(planned, load_start=lead.start)
            if is_medical and not self._obstacles.at_its_start(with_its_driver):
                each.may_have_been.append(with_its_driver)
            was_due = planned.load_start < min(lead.report.seen_at, self._now)
            if was_due and not self._obstacles.at_its_start(planned):
                each.may_have_been += [planned] * is_medical
                if each.report is None and each.load.load_type != LoadType.REGULAR:
                    when = show(planned.load_start, self._settings.timezone)
                    each.doubts.append(
                        f"has no report. It counts as gone with {lead.load.name}, but may have gone as "
                        f"planned, with {planned.driver_id} at {when}. Report it in actuals."
                    )

    def _assume(self, own: Sequence[SheetTrip]) -> None:
        """If the trip has lost a load, the stops of the others follow from those that are left."""
        lead, *others = map(self._departure, own)
        for each in others:
            lead.take_along(each)
        trip, keys = own[0].trip, {each.trip.load.key for each in own}
        taken_off = self._taken_off.get(own[0].shared_as, ())
        lost = [each for each in taken_off if each.withdrawn_as and each.trip.load.key not in keys]
        if lost and others:
            take_real_times(lead.trip, trip.load_start, self._plant, self._settings)
        elif not lost:
            for each, sheet in zip(lead.trip, own, strict=True):
                if sheet.trip.stop:
                    take_planned_times(each, sheet.trip)
                each.back = sheet.trip.return_time
        if stayed := [
            each.trip
            for each in lost
            if each.withdrawn_as == Withdrawal.NOT_STARTED and (each.withdrawn_at or 0) > trip.load_start
        ]:
            lead.cannot_be_true(
                f"counts as gone, but {names(stayed)} of its trip did not start. Report "
                f"{names(each.trip for each in own)} in actuals, as not_started if the whole trip did not go."
            )
        if trip.truck_id is not None and trip.truck_id != lead.truck_id:
            lead.other_trucks.add(trip.truck_id)  # The roster may have changed only for later trips.
        self.assumed += lead.trip
        self._crew.add(lead)

    def _departure(self, sheet: SheetTrip) -> Departure:
        trip = sheet.trip
        customer = self._plant.customer_of(trip.load)
        attempt = Attempt(trip.load, customer, NOTHING_REPORTED, trip.load_start, self._now, self._settings)
        departure = Departure(attempt, trip.driver_id, trip.line_id, self._obstacles.truck_of(trip), sheet)
        departure.cleans = not self._obstacles.is_called_off(trip)
        return departure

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


def _is_in_doubt(sheet: SheetTrip) -> bool:
    return sheet.withdrawn_as is not None and sheet.withdrawn_as.is_in_doubt


def _was_planned_as(departure: Departure, trip: Trip) -> bool:
    planned = departure.report.planned if departure.report else None
    return planned is not None and planned.trip.load_start == trip.load_start


def _in_turn(sheet: SheetTrip) -> tuple[Minute, LoadKey]:
    return sheet.trip.load_start, sheet.trip.load.key
