"""`build_timeline`: from the record to what has happened."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from dax_model.problem.clock import FOREVER, Minute, show
from dax_model.problem.settings import Settings
from dax_model.timeline.departure import Crew, Departure
from dax_model.timeline.places import PossibleLoadings, stated_that_count
from dax_model.timeline.record import Record
from dax_model.timeline.reported import Reports
from dax_model.timeline.state import Doubt, Timeline
from dax_model.timeline.unreported import DOUBTED_FOR_MIN, Sheets


def build_timeline(record: Record, now: Minute, settings: Settings) -> Timeline:
    """The record may begin with trips from before its `since`, which count only for the returns after it."""
    reports = Reports(record, now, settings)
    sheets = Sheets(record, reports.departures, reports.crew, now, settings)
    _settle_returns([*reports.departures, *sheets.assumed], reports.crew, now, settings)
    gone = [each for each in (*reports.departures, *sheets.assumed) if each.start >= record.since]
    in_doubt = [each for each in sheets.in_doubt if each.trip.load_start >= record.since]

    places = PossibleLoadings(record.plant, reports.crew)
    possible = [loading for each in gone for loading in places.of_departure(each, now)]
    possible += [loading for each in in_doubt for loading in places.of_withdrawn(each)]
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


def _settle_returns(gone: list[Departure], crew: Crew, now: Minute, settings: Settings) -> None:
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
    for departure in (each for each in gone if each.attempt.reported.return_time is None):
        estimate = departure.back
        if departure in next_start:
            departure.back = max(
                min(estimate, next_start[departure]), departure.last_seen, departure.start + 1
            )
        if departure.outcome != "on_the_road":
            continue
        if settings.reports == "departures":
            departure.outcome = "delivered" if departure.back <= now else "on_the_road"
        elif departure not in is_seen_again:
            departure.due_back = estimate
            if departure not in next_start and now - estimate < DOUBTED_FOR_MIN:
                departure.back = max(estimate, now)


def _doubts(gone: list[Departure], sheets: Sheets, now: Minute, timezone: str) -> Iterator[Doubt]:
    """The question whether a trip went is moot once the load's next trip counts as gone."""
    for each in gone:
        planned = each.report and each.report.planned
        if each.doubts and max(each.start, planned.trip.load_start if planned else 0) > now - DOUBTED_FOR_MIN:
            sentences = f"Load {each.load.name} {' It '.join(each.doubts)}"
            yield Doubt(each.load, each.driver_id, each.start, sentences)
    gone_again = {each.load.key for each in sheets.assumed}
    for sheet in sheets.in_doubt:
        if (trip := sheet.trip).load.key not in gone_again:
            question = (
                f"Did load {trip.load.name} go with {trip.driver_id} at {show(trip.load_start, timezone)}? "
                f"No report says so, and {sheet.doubt}. Report that trip in actuals, as not_started if it "
                "did not go, so that the load does not go twice."
            )
            yield Doubt(trip.load, trip.driver_id, trip.load_start, question)
