"""A driver's press of a button. It may come late, twice, or for a trip that a run has since moved."""

from collections.abc import Sequence

from dax_model.problem.clock import DAY_MIN, Minute
from dax_model.problem.errors import InputError
from flows.board.news import Situation
from flows.board.news.trips import EVENTS, Attempt, report
from flows.inputs.desk import Accepted
from flows.warehouse.journal import Journal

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
    """A press that the driver has made before gives its old lines."""
    event, by = EVENTS[what], f"driver {driver_id}"
    attempts = [_own_attempt(situation, driver_id, load) for load in loads]
    action = report(situation, event, attempts, driver_id, situation.now - int(age_s // 60))
    first = action.entries[0].cells
    same = [name for name in first if name != event.column]
    for line in situation.plant.journal.standing("entry", situation.now - 2 * DAY_MIN):
        if (
            line.entered_by == by
            and line.given.keys() == first.keys()
            and all(line.given[a] == first[a] for a in same)
        ):
            return Accepted([line], [])
    return situation.check(action, by)


def pressed(journal: Journal, now: Minute) -> set[tuple[str, Attempt]]:
    """The events that have been entered, also if no run has seen them yet."""
    reports = (
        line.given for line in journal.standing("entry", now - 2 * DAY_MIN) if line.table_name == "actuals"
    )
    return {
        (name, Attempt(cells["order_id"], int(cells["load_no"]), int(cells["attempt"])))
        for cells in reports
        if cells.get("load_no", "").isdecimal() and cells.get("attempt", "").isdecimal()
        for name, event in EVENTS.items()
        if event.column in cells or (event.outcome and cells.get("outcome") == event.outcome)
    }


def _own_attempt(situation: Situation, driver_id: str, load: Attempt) -> Attempt:
    """If another driver is reported on that attempt, this is a second trip, which the run will alert."""
    key = {"id": load.order_id, "number": load.load_no}
    drivers = {row["attempt"]: row["driver_id"] for row in situation.rows(_REPORTED, **key)}
    if load.attempt > max(drivers, default=0) + 1 or not situation.rows(_WAS_GIVEN, **key, driver=driver_id):
        raise NotYours(f"{load.order_id}/{load.load_no} is not on your sheet. Please phone the desk.")
    attempt = load.attempt
    while drivers.get(attempt) not in (None, driver_id):
        attempt += 1
    return load._replace(attempt=attempt)
