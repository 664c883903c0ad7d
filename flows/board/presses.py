"""A driver's press of a button. It may come late, twice, or for a trip that a run has since moved."""

from collections.abc import Iterator, Sequence
from datetime import date

from dax_model.problem.clock import DAY_MIN, Minute
from dax_model.problem.errors import InputError
from flows.board.news import Situation
from flows.board.news.trips import EVENTS, Attempt, report
from flows.board.telling import Told, note_drivers
from flows.inputs.desk import Accepted, Entry
from flows.warehouse.entries import Row, changes_of
from flows.warehouse.journal import Journal, Line

_WAS_GIVEN = """SELECT 1 FROM (
        SELECT order_id, load_no, driver_id, load_start FROM schedule_history
        UNION ALL SELECT order_id, load_no, driver_id, load_start FROM deliveries), incoming
    WHERE order_id = id AND load_no = number AND driver_id = driver
        AND load_start BETWEEN $now - INTERVAL 48 HOURS AND $now + INTERVAL 12 HOURS LIMIT 1"""
_REPORTED = """SELECT attempt, driver_id FROM deliveries, incoming
    WHERE order_id = id AND load_no = number AND outcome <> 'not_started'"""


class NotYours(InputError):
    """The load has been on no recent sheet of this driver."""


def accept_press(
    situation: Situation, driver_id: str, what: str, loads: Sequence[Attempt], age_s: float
) -> Accepted:
    """A load for which the driver has pressed this before is not entered again."""
    if not loads:
        raise InputError("The press names no load.")
    event, by = EVENTS[what], f"driver {driver_id}"
    reports, at = _reports(situation.plant.journal, situation.now), situation.now - int(age_s // 60)
    attempts = list(dict.fromkeys(_own_attempt(situation, driver_id, load, reports) for load in loads))

    def earlier(entry: Entry) -> Line | None:
        any_time = {event.column: ""} if event.column else {}
        own = (line for line in reports if line.entered_by == by and line.given.keys() == entry.cells.keys())
        return next((line for line in own if line.given | any_time == {**entry.cells, **any_time}), None)

    old = [earlier(entry) for entry in report(situation, event, attempts, driver_id, at).entries]
    if new := [attempt for attempt, line in zip(attempts, old, strict=True) if not line]:
        return situation.check(report(situation, event, new, driver_id, at), by)
    return Accepted(list(filter(None, old)), [])


def accept_confirmation(situation: Situation, driver_id: str, day: date | None, seen_run: int) -> Accepted:
    """A sheet that the driver has confirmed before gives its old line."""
    if not (shown := next((each for each in situation.snapshot.days if each.date == day), None)):
        raise InputError("The press names no day of the plan.")
    by, told = f"driver {driver_id}", Told(situation.snapshot, situation.plant.journal, situation.now)
    for news in (told.driver(shown.date, duty) for duty in shown.duties if duty.driver_id == driver_id):
        if news.given and news.given.entered_by == by and not news.must_be_told:
            return Accepted([news.given], [])
    return Accepted(note_drivers(situation, shown, [driver_id], seen_run, "confirmed", by), [])


def pressed(journal: Journal, now: Minute) -> set[tuple[str, Attempt]]:
    """The events that have been entered, also if no run has seen them yet."""
    return {
        (name, attempt)
        for line in _reports(journal, now)
        for attempt, cells in _reported_attempts(line)
        for name, event in EVENTS.items()
        if cells.get(event.column or "") or (event.outcome and cells.get("outcome") == event.outcome)
    }


def _reports(journal: Journal, now: Minute) -> list[Line]:
    return [line for line in journal.standing("entry", now - 2 * DAY_MIN) if line.table_name == "actuals"]


def _reported_attempts(line: Line) -> Iterator[tuple[Attempt, Row]]:
    """What a report says, as it was understood. A script may have left out the load's number."""
    for change in changes_of(line.changes):
        _, order_id, load_no, attempt, is_not_started = change.key
        if attempt is not None and not is_not_started:
            yield Attempt(order_id, load_no, attempt), change.cells or {}


def _own_attempt(situation: Situation, driver_id: str, load: Attempt, reports: Sequence[Line]) -> Attempt:
    """If another driver is reported on that attempt, this is a second trip, which the run will alert."""
    key = {"id": load.order_id, "number": load.load_no}
    drivers = {row["attempt"]: row["driver_id"] for row in situation.rows(_REPORTED, **key)}
    for line in reports:
        if line.entry_id > situation.snapshot.last_entry_id:  # No run has seen it yet.
            own = ((a, cells) for a, cells in _reported_attempts(line) if a[:2] == load[:2])
            drivers |= {a.attempt: cells["driver_id"] for a, cells in own if cells.get("driver_id")}
    if load.attempt > max(drivers, default=0) + 1 or not situation.rows(_WAS_GIVEN, **key, driver=driver_id):
        raise NotYours(f"{load.order_id}/{load.load_no} is not on your sheet. Please phone the desk.")
    attempt = load.attempt
    while drivers.get(attempt) not in (None, driver_id):
        attempt += 1
    return load._replace(attempt=attempt)
