"""`build_timeline`: from the record to what has happened."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from dax_model.checker.violation import grouped, names
from dax_model.problem.clock import FOREVER, Minute, show
from dax_model.problem.settings import Settings
from dax_model.timeline.departure import Crew, Departure
from dax_model.timeline.places import PossibleLoadings, between_tickets, stated_that_count
from dax_model.timeline.record import Record
from dax_model.timeline.reported import Reports
from dax_model.timeline.state import Doubt, Timeline
from dax_model.timeline.unreported import DOUBTED_FOR_MIN, Sheets


def build_timeline(record: Record, now: Minute, settings: Settings) -> Timeline:
    """The record may begin with trips from before its `since`, which count only for the returns after it."""
    reports = Reports(record, now, settings)
    sheets = Sheets(record, reports, now, settings)
    leads = [*reports.leads, *(each for each in sheets.assumed if each is each.trip[0])]
    _settle_returns(leads, reports.crew, now, settings)
    for lead in leads:
        lead.share_with_its_trip()
    gone = [each for each in (*reports.departures, *sheets.assumed) if each.start >= record.since]
    in_doubt = [each for each in sheets.in_doubt if each.trip.load_start >= record.since]

    places = PossibleLoadings(record.plant, reports.crew)
    possible = [loading for each in gone for loading in places.of_departure(each, now)]
    for sheet in in_doubt:
        possible += places.of_withdrawn(sheet, sheet.shared_as and reports.as_planned.get(sheet.shared_as))
    possible += between_tickets(gone)
    past = {each.as_trip(): each for each in gone}
    stated = stated_that_count(record.stated, [*past, *(each.trip for each in sheets.planned)], possible)
    return Timeline(
        now,
        settings,
        replace(record.plant, fixed=tuple(past), last_loads=(*record.earlier, *possible, *stated)),
        departures=past,
        planned=tuple(sheets.planned),
        cannot_go=frozenset(sheets.cannot_go),
        withdrawn=tuple(sheets.withdrawn),
        doubts=tuple(_doubts(gone, sheets, now, settings.timezone)),
        record=record,
    )


def _settle_returns(leads: list[Departure], crew: Crew, now: Minute, settings: Settings) -> None:
    """A trip with no reported return ends no later than the next one of its driver or truck.

    With no such trip, a truck on the road is not back before now, unless returns are never reported.
    """
    next_start: dict[Departure, Minute] = {}
    is_seen_again: set[Departure] = set()
    for own in crew.in_order():
        for departure, later in pairwise(own):
            next_start[departure] = min(later.start, next_start.get(departure, FOREVER))
        last_reported = max((each.start for each in own if each.report), default=-FOREVER)
        is_seen_again.update(each for each in own if each.start < last_reported)
    for departure in (each for each in leads if each.attempt.reported.return_time is None):
        estimate = departure.back
        if departure in next_start:
            departure.back = max(
                min(estimate, next_start[departure]), departure.last_seen, departure.start + 1
            )
        on_the_road = [each for each in departure.trip if each.outcome == "on_the_road"]
        if settings.reports == "departures":
            for each in on_the_road:
                each.outcome = "delivered" if departure.back <= now else "on_the_road"
        elif on_the_road and departure not in is_seen_again:
            for each in on_the_road:
                each.due_back = estimate
            if departure not in next_start and now - estimate < DOUBTED_FOR_MIN:
                departure.back = max(estimate, now)


def _doubts(gone: list[Departure], sheets: Sheets, now: Minute, timezone: str) -> Iterator[Doubt]:
    """The question whether a trip went is moot once the load's next trip counts as gone."""
    for each in gone:
        planned = each.report and each.report.planned
        if each.doubts and max(each.start, planned.trip.load_start if planned else 0) > now - DOUBTED_FOR_MIN:
            sentences = f"Load {each.load.name} {' It '.join(each.doubts)}"
            yield Doubt(each.load, each.driver_id, each.start, sentences)
    gone_at = {each.load.key: each.start for each in sheets.assumed}
    asked = (a for a in sheets.in_doubt if gone_at.get(a.trip.load.key, -FOREVER) < a.trip.load_start)
    for own in grouped(asked, lambda each: (each.shared_as or id(each), each.doubt)).values():
        trip, loads = own[0].trip, names(each.trip for each in own)
        what, subject, again = (
            (f"load {loads}", "that trip", "the load does not go")
            if len(own) == 1
            else (f"loads {loads}", "each", "none goes")
        )
        question = (
            f"Did {what} go with {trip.driver_id} at {show(trip.load_start, timezone)}? "
            f"No report says so, and {own[0].doubt}. Report {subject} in actuals, as not_started if it "
            f"did not go, so that {again} twice."
        )
        yield Doubt(trip.load, trip.driver_id, trip.load_start, question)
