"""Reported trips: what each report leaves empty, and what cannot be true of it."""

from dataclasses import replace

from dax_model.checker.violation import names
from dax_model.problem.clock import FOREVER, Minute, show
from dax_model.problem.plant import LoadType, Shift
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.problem.wording import counted
from dax_model.timeline.departure import Crew, Departure, is_closed
from dax_model.timeline.quantities import Quantities
from dax_model.timeline.record import Record, Report
from dax_model.timeline.route import take_real_times
from dax_model.timeline.times import Attempt
from dax_model.timeline.together import as_trips

_HOURS_OFF = (0, -1, 1, -2, 2, -4)
"""A trip that starts a little outside a shift is still in that shift's truck."""

_ANOTHER_TRIP_MIN = 12 * 60
"""A load that goes further than this from the start of its shared trip has left that trip."""


class Reports:
    """`departures` has one for each report, in the order of their starts.

    `leads` and `crew` have the leading load of each trip. `as_planned` has, for each shared trip of the
    sheets, the reported trip that took its place.
    """

    def __init__(self, record: Record, now: Minute, settings: Settings) -> None:
        self._record, self._plant, self._now, self._settings = record, record.plant, now, settings
        self._lines = {line.line_id: line for line in record.plant.lines}
        of_shifts = {shift.truck_id for shift in record.plant.shifts if shift.truck_id is not None}
        self._trucks = {*record.plant.truck_by_id, *of_shifts}
        self._roster_start = min((shift.start for shift in record.plant.shifts), default=now)
        self.quantities = Quantities(record.plant, record.reports, settings)
        self.departures = sorted(map(self._departure, record.reports), key=lambda each: each.start)
        for departure in self.departures:
            self.quantities.of_load(departure, now)
        self.leads = sorted(
            map(_lead_of, as_trips(self.departures, self.quantities, settings)), key=_start_of
        )
        self.as_planned = _in_place_of_shared_trips(self.leads)
        self.crew = Crew()
        for lead in self.leads:
            self._find_times(lead)
            self._find_lines(lead)
            self._find_truck(lead)
            self._doubt_the_driver(lead)
            for departure in lead.trip:
                departure.truck_id = lead.truck_id
                self._doubt_the_load(departure)
            _doubt_mixed_types(lead)
            self._doubt_overlaps(lead)
            self.crew.add(lead)

    def _departure(self, report: Report) -> Departure:
        """What a report leaves empty is as on the sheet that stood when it started."""
        load, planned = report.load, report.planned
        customer, planned_start = self._plant.customer_of(load), planned.trip.load_start if planned else None
        seen_at = min(report.seen_at, self._now)
        attempt = Attempt(load, customer, report.times, planned_start, seen_at, self._settings)
        if planned and planned.trip.stop:
            attempt = replace(attempt, planned_arrival=planned.trip.arrival)
        has_stood = planned and planned.stood_at(attempt.load_start)
        return Departure(
            attempt,
            report.driver_id or (planned.trip.driver_id if planned else None),
            report.line_id,
            report.truck_id,
            planned if has_stood else None,
            report,
            _outcome(report, report.times.return_time),
        )

    def _find_times(self, lead: Departure) -> None:
        """The return of any load is that of all."""
        if all(each.told.load_start is None for each in lead.trip):
            for each in lead.trip:
                self._wait_for_the_driver(each)
        if len(lead.trip) > 1:
            take_real_times(lead.trip, _start_of(lead), self._plant, self._settings)
            for each in lead.trip:
                assert each.report
                each.outcome = _outcome(each.report, each.attempt.reported.return_time)

    def _find_lines(self, lead: Departure) -> None:
        self._find_line(lead)
        for each in lead.trip[1:]:
            if each.line_id in (None, lead.line_id):
                each.line_id = lead.line_id
            else:
                self._find_line(each)

    def _wait_for_the_driver(self, departure: Departure) -> None:
        """A start that is not reported is not before the driver was back, if the later times allow that."""
        times = departure.attempt.reported
        if times.load_start is not None:
            return
        first_seen = min(filter(None, times[:5]), default=departure.attempt.seen_at)
        for _, _, earlier in self.crew.of(departure.driver_id, None):
            if earlier and departure.start < earlier[-1].soonest_back < first_seen:
                departure.take_times(replace(departure.attempt, not_before=earlier[-1].soonest_back))

    def _find_line(self, departure: Departure) -> None:
        if departure.line_id is None and departure.sheet:
            departure.line_id = departure.sheet.trip.line_id
        if departure.line_id is None and len(self._lines) == 1:
            [departure.line_id] = self._lines
        line_id = departure.line_id
        if line_id is None:
            fault = "was on no sheet, and its report names no line. Give its line_id in actuals."
        elif line_id not in self._lines and line_id not in self._record.former_lines:
            fault = f"is reported on line {line_id}, which is not in lines. Correct its line_id."
        elif line_id in self._lines and is_closed(self._lines[line_id], departure.start, departure.start + 1):
            fault = f"is reported to have loaded while line {line_id} was down. Correct one or the other."
        else:
            return
        departure.doubts.append(fault)
        departure.any_line = True

    def _find_truck(self, departure: Departure) -> None:
        """With no truck reported, it is that of the driver's shift, or else the planned one.

        A haulier with no named truck brings one of its own, which the plant need not know.
        """
        shift, sheet, fault = self._shift_near(departure), departure.sheet, None
        brings_a_truck = shift is not None and shift.hired and shift.truck_id is None
        if (truck_id := departure.truck_id) is None:
            planned = sheet.trip.truck_id if sheet else None
            truck_id = departure.truck_id = (
                None if brings_a_truck else (shift.truck_id if shift else None) or planned
            )
            if sheet and planned not in (None, truck_id) and sheet.trip.driver_id == departure.driver_id:
                departure.other_trucks.add(str(planned))  # The roster may have changed only for later trips.
            # The rule on a haulier's natural loads sees only trips that start in the shift.
            is_unseen = brings_a_truck and shift != self._plant.shift_at(
                departure.driver_id or "", departure.start
            )
            if self._trucks and (not shift or (is_unseen and departure.load.load_type == LoadType.NATURAL)):
                fault = "went in a truck that neither its report nor a shift names. Give its truck_id."
        elif (
            self._trucks
            and not brings_a_truck
            and truck_id not in {*self._trucks, *self._record.former_trucks}
        ):
            fault = (
                f"is reported in truck {truck_id}, which no shift has and trucks does not list. Correct it."
            )
        for absence in self._plant.absences_of(truck_id=truck_id):
            if absence.start <= departure.start < absence.end:
                fault = f"went out, but {absence.in_words(self._settings.timezone)}. Correct its truck_id."
        if fault:
            departure.doubts.append(fault)
            departure.any_truck = True

    def _shift_near(self, departure: Departure) -> Shift | None:
        if departure.driver_id is None:
            return None
        near = (self._plant.shift_at(departure.driver_id, departure.start + 60 * h) for h in _HOURS_OFF)
        return next(filter(None, near), None)

    def _doubt_the_driver(self, departure: Departure) -> None:
        """A trip from before the roster that was never planned is history, which no shift can speak of."""
        driver_id, start, zone = departure.driver_id, departure.start, self._settings.timezone
        assert departure.report
        if driver_id is None:
            departure.doubts.append("was never planned, and its report names no driver. Give its driver_id.")
            return
        absent = [each for each in self._plant.absences_of(driver_id) if each.start <= start < each.end]
        if absent:
            departure.cannot_be_true(f"went out, but {absent[0].in_words(zone)}. Correct one or the other.")
        elif not _on_shift(self._plant, departure, self._settings) and (
            departure.report.planned or start >= self._roster_start
        ):
            departure.cannot_be_true(
                f"is reported at {show(start, zone)}, outside every shift of {driver_id}. "
                "Correct its time or its driver_id, or the roster."
            )
        else:
            return
        departure.any_truck |= departure.report.truck_id is None and bool(absent)

    def _doubt_the_load(self, departure: Departure) -> None:
        report = departure.report
        assert report
        is_in_parts = departure.has_a_ticket_for_each_part and not report.tickets_mix_types
        if len(report.tickets) > 1 and not (is_in_parts and report.tickets_agree):
            departure.any_line |= not report.tickets_agree
            departure.doubts.append(
                f"has the tickets {' and '.join(report.tickets)}, too close together for two trips, so they "
                "count as one loading. If they are two, correct their times or their trucks."
            )
        if not report.is_last and report.outcome != "refused":
            departure.cannot_be_true("went out again after this trip. If it was refused, say so in actuals.")
        if report.order_loads is not None and report.load.load_no > report.order_loads:
            asks = counted(report.order_loads, "load")
            departure.cannot_be_true(f"is reported, but its order asks for {asks}. Correct its order_id.")

    def _doubt_overlaps(self, departure: Departure) -> None:
        """One of the two reports has a wrong time, driver or truck, or never happened."""
        clashes: dict[Departure, str] = {}
        for noun, name, earlier in self.crew.of(departure.driver_id, departure.truck_id):
            for other in earlier[-3:]:
                if departure.start < other.soonest_back:
                    clashes.setdefault(other, f"{noun} {name}")
        for other, who in clashes.items():
            for one, another in ((departure, other), (other, departure)):
                one.cannot_be_true(f"has {who} at the same time as {another.load.name}. Correct one of them.")
                one.any_truck |= 2 * departure.start < other.start + other.soonest_back


def _outcome(report: Report, back: Minute | None) -> str:
    if not (report.outcome or report.is_last or report.tickets):
        return "refused"
    return report.outcome or ("on_the_road" if back is None else "delivered")


def _lead_of(loads: list[Departure]) -> Departure:
    """The load whose sheet the trip followed most nearly. What one row names holds for the others too."""
    if len(loads) == 1:
        return loads[0]
    reports = [each.report for each in loads if each.report]
    driver_id = next((each.driver_id for each in reports if each.driver_id), None)
    start = loads[0].start
    lead, *others = sorted(loads, key=lambda each: (*_off_its_sheet(each, driver_id, start), each.load.key))
    lead.line_id = lead.line_id or next((each.line_id for each in reports if each.line_id), None)
    lead.truck_id = next((each.truck_id for each in reports if each.truck_id), None)
    lead.driver_id = driver_id or lead.driver_id
    for each in others:
        each.driver_id, each.ordered = lead.driver_id, lead.ordered
        lead.take_along(each)
    return lead


def _off_its_sheet(departure: Departure, driver_id: str | None, start: Minute) -> tuple[bool, int]:
    if departure.planned is None:
        return True, FOREVER
    planned = departure.planned.trip
    return driver_id not in (None, planned.driver_id), abs(planned.load_start - start)


def _start_of(lead: Departure) -> Minute:
    """The first start that is reported, or else the last of the loads' own that suits every time."""
    if len(lead.trip) == 1:
        return lead.start
    if starts := [each.told.load_start for each in lead.trip if each.told.load_start is not None]:
        return min(starts)
    first_seen = min((time for each in lead.trip for time in each.told[:5] if time), default=FOREVER)
    starts = [each.start for each in lead.trip]
    return max((start for start in starts if start < first_seen), default=min(starts))


def _in_place_of_shared_trips(leads: list[Departure]) -> dict[tuple[Minute, str], Departure]:
    """If the loads of a trip went apart, its flush and its cleanout were made only once."""
    nearest: dict[tuple[Minute, str], Departure] = {}
    shared = [lead for lead in leads if lead.planned_on]
    for lead in sorted(shared, key=lambda each: _off_its_sheet(each, each.driver_id, _start_of(each))):
        assert lead.planned_on
        is_far = abs(_start_of(lead) - lead.planned_on[0]) > _ANOTHER_TRIP_MIN
        if is_far or nearest.setdefault(lead.planned_on, lead) is not lead:
            for each in lead.trip:
                each.ordered = None
    return nearest


def _doubt_mixed_types(lead: Departure) -> None:
    """Medicated feed that was not planned to share a trip with other feed may have a wrong report."""
    medical = [each for each in lead.trip if each.load.load_type == LoadType.MEDICAL]
    others = [each for each in lead.trip if each not in medical]
    if medical and others and any(not a.planned_on or a.planned_on != lead.planned_on for a in lead.trip):
        lead.any_truck = True
        medical[0].cannot_be_true(
            f"is medical, but is reported on one trip with {names(each.as_trip() for each in others)}. "
            "If they went apart, correct the time or the driver_id of one."
        )


def _on_shift(plant: Problem, departure: Departure, settings: Settings) -> bool:
    """A trip that leaves late may start in the overtime."""
    shifts = plant.shifts_by_driver.get(departure.driver_id or "", ())
    return any(
        shift.start < departure.back and departure.start < shift.latest_return(settings) for shift in shifts
    )
