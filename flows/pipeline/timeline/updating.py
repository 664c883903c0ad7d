"""Bringing the stored timeline up to date: after a merge, and again after planning."""

import logging
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from dax_model.problem.clock import Minute, to_datetime
from dax_model.problem.settings import Settings
from dax_model.problem.wording import counted
from dax_model.replanning.review import LOOK_BACK_MIN
from dax_model.timeline import Timeline, Withdrawal, build_timeline
from flows.inputs.merge import derive_loads, has_quantities, small_rests
from flows.pipeline.timeline import storing
from flows.pipeline.timeline.corrections import correct_load_types
from flows.pipeline.timeline.first_seen import note_last_loads, note_pins
from flows.pipeline.timeline.record import read_record, with_stored_plan
from flows.pipeline.timeline.reports import first_start_with_news
from flows.warehouse.frames import minute_of

log = logging.getLogger("dax.run")


class Happened(NamedTuple):
    """The timeline, and the start of the first trip that it has changed in the database."""

    timeline: Timeline
    changed_from: Minute | None


def update_timeline(
    connection: DuckDBPyConnection,
    run_id: int,
    now: Minute,
    settings: Settings,
    *,
    present: Minute,
    needed_from: Minute,
    inputs_changed: bool = True,
) -> Happened:
    """Work out what has happened, and withdraw the trips that are reported, not started or in doubt.

    It covers the week before now and before `needed_from`, and reaches back to any older trip with news.
    `present` is now, or in a replay the start of the run.
    """
    corrected = correct_load_types(connection, run_id, now) if inputs_changed else None
    note_last_loads(connection, run_id, present)
    note_pins(connection, now)
    with_news = filter(None, (corrected, first_start_with_news(connection, run_id)))
    since = min([_look_back_from(connection, min(now, needed_from)), *with_news])
    record = read_record(
        connection, run_id, since, with_legs=settings.combine_loads and settings.max_stops > 1
    )
    timeline = build_timeline(record, now, settings)

    starts = [corrected, storing.store_withdrawals(connection, run_id, timeline)]
    starts.append(reported_from := storing.store_deliveries(connection, timeline))
    starts.append(storing.store_assumed(connection, timeline))
    if record.not_started:
        starts.append(storing.store_not_started(connection, now))
    others_have_gone = any(starts) or needed_from < now
    if (settings.learn_durations and reported_from) or (others_have_gone and has_quantities(connection)):
        derive_loads(connection, settings, min(now, needed_from))
        for warning in small_rests(connection, settings, now) if has_quantities(connection) else ():
            log.warning(warning)
    _say_what_did_not_start(timeline)
    _say_which_quantities_do_not_count(timeline)
    return Happened(timeline, min(filter(None, starts), default=None))


def restate_timeline(connection: DuckDBPyConnection, before: Timeline) -> Timeline:
    """The timeline with the trips that this run has planned, and its trace.

    What has gone changes only if the run has planned past time. All that did not start is already withdrawn.
    """
    as_planned = before.settings.replace(unreported="as_planned")
    timeline = build_timeline(with_stored_plan(connection, before.record), before.now, as_planned)
    if timeline.plant.fixed != before.plant.fixed:
        storing.store_deliveries(connection, timeline)
        storing.store_assumed(connection, timeline)
    storing.store_trace(connection, timeline)
    return timeline


def _look_back_from(connection: DuckDBPyConnection, at: Minute) -> Minute:
    """A week earlier, or the start of the first trip that still has an alert."""
    query = f"SELECT {minute_of('least(min(load_start), ?)')} FROM alerts"
    return connection.execute(query, [to_datetime(at - LOOK_BACK_MIN)]).fetchall()[0][0]


def _say_which_quantities_do_not_count(timeline: Timeline) -> None:
    ignored = [
        f"{each.load.name} ({each.ignored_quantity})"
        for each in timeline.departures.values()
        if each.ignored_quantity and each.report and each.report.is_new
    ]
    if ignored:
        listed = ", ".join(ignored[:5]) + ", ..." * (len(ignored) > 5)
        log.warning(
            f"The quantity in actuals does not count for {listed}. "
            "Give that of each load, in the unit of the orders, or ignore the column in dax.toml."
        )


def _say_what_did_not_start(timeline: Timeline) -> None:
    names = sorted(
        each.trip.load.name
        for each in timeline.withdrawn
        if each.withdrawn_as == Withdrawal.NOT_STARTED and each.withdrawn_at is None
    )
    if names:
        listed = ", ".join(names[:10]) + (", ..." if len(names) > 10 else "")
        log.info(f"Taken as not started: {counted(len(names), 'trip')} ({listed}).")
