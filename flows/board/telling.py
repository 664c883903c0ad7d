"""Whom to tell: what each driver and farm was last given is in the journal, apart from the plan."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

from dax_model.problem.clock import DAY_MIN, Minute
from dax_model.problem.errors import InputError
from dax_model.problem.plant import LoadKey, Period
from flows.board.news.kinds import Situation, load_key
from flows.board.plant import Conflict
from flows.board.snapshot import DAYS_AHEAD, Snapshot
from flows.inputs.validate.findings import listed
from flows.outputs.changes import Change
from flows.outputs.days import Day, Duty
from flows.outputs.rows import AlertRow, TripRow, UnassignedRow
from flows.pipeline.sheets import SheetRow, Sheets, changes_between
from flows.warehouse.journal import Journal, Line

LEAST_MOVE_MIN = 15
"""Nobody is phoned about a break or an arrival that has moved by less."""

ABOUT_A_SHEET = ("unsafe_sheet", "cleaning_added")


class DriverNews(NamedTuple):
    """`given` is the note of the sheet that the driver has. `alerts` are those that a new sheet ends."""

    driver_id: str
    day: date
    given: Line | None
    changes: list[Change]
    alerts: list[AlertRow]
    has_trips_to_come: bool

    @property
    def is_unsafe(self) -> bool:
        return bool(self.alerts)

    @property
    def must_be_told(self) -> bool:
        return bool(self.changes or self.alerts)


class Arrival(NamedTuple):
    """`now` is None if the load is no longer planned, and `was` if the farm was told so."""

    name: str
    was: Minute | None
    now: Minute | None


class Told:
    """The last note for each driver's day, and for each load's farm."""

    def __init__(self, snapshot: Snapshot, journal: Journal, now: Minute) -> None:
        self._snapshot, self._now = snapshot, now
        self._sheets: dict[tuple[str, str], Line] = {}
        self._arrivals: dict[LoadKey, Minute | None] = dict(snapshot.first_arrivals)
        for line in journal.standing("told", now - DAYS_AHEAD * DAY_MIN):
            if "driver_id" in (cells := line.given):
                self._sheets[cells["driver_id"], cells["day"]] = line
            else:
                self._arrivals |= {(order_id, no): at for order_id, no, at in json.loads(line.changes or "")}

    def drivers(self, day: Day) -> list[DriverNews]:
        """Those with an unsafe sheet come first, and then those whose change comes soonest."""
        news = (self.driver(day.date, duty) for duty in day.duties)
        return sorted(news, key=lambda a: (not a.is_unsafe, min((c.start for c in a.changes), default=0)))

    def drivers_to_show(self, day: Day | None) -> list[DriverNews]:
        """Those of the day, after any who were given a sheet for another day that is now unsafe."""
        others = (
            self.driver(a.date, duty)
            for a in self._snapshot.days
            if a is not day
            for duty in a.duties
            if duty.alerts
        )
        return [
            *(each for each in others if each.is_unsafe and each.given),
            *(self.drivers(day) if day else ()),
        ]

    def driver(self, day: date, duty: Duty) -> DriverNews:
        given, snapshot = self._sheets.get((duty.driver_id, day.isoformat())), self._snapshot
        changes = list(self._changes(duty, given)) if given else []
        run_id = given.given["run_id"] if given else 0
        # A sheet that is told is as good as any later one that does not differ from it.
        is_current = given and not changes
        alerts = [
            a for a in duty.alerts if a.kind in ABOUT_A_SHEET and not is_current and run_id < snapshot.run_id
        ]
        to_come = any(trip.state == "planned" for trip in duty.trips)
        return DriverNews(duty.driver_id, day, given, changes, alerts, to_come)

    def farms(self, day: Day) -> dict[str, list[Arrival]]:
        """By customer, the loads that were or are to arrive on the day, and whose arrival has moved."""
        view, farms = self._snapshot.view, dict[str, list[Arrival]]()
        loads: list[tuple[TripRow | UnassignedRow, Minute | None]] = [
            (a, a.arrival) for a in view.trips if a.in_schedule and a.is_still_to_arrive
        ]
        loads += [(a, None) for a in view.left_out if a.reason != "not_needed"]
        for load, arrival in loads:
            was = self._arrivals.get((load.order_id, load.load_no), arrival)
            times = [at for at in (was, arrival) if at is not None]
            has_moved = len(times) == 1 or (times and abs(times[0] - times[1]) >= LEAST_MOVE_MIN)
            is_over = arrival is not None and max(times) < self._now
            if has_moved and not is_over and day.date in map(view.clock.day, times):
                farms.setdefault(load.customer_id, []).append(
                    Arrival(f"{load.order_id}/{load.load_no}", was, arrival)
                )
        return dict(sorted(farms.items(), key=lambda each: min(a.was or a.now or 0 for a in each[1])))

    def _changes(self, duty: Duty, given: Line) -> Iterator[Change]:
        sheets, zone, held = (
            self._snapshot.sheets,
            self._snapshot.view.clock.timezone,
            json.loads(given.changes or ""),
        )
        rows = [SheetRow(**row) for row in held["trips"]]
        old = {(row.order_id, row.load_no): row for row in rows}
        keys = {*old, *_sheet_of(sheets, duty)}
        breaks = [Period(*each) for each in held["breaks"] if each[1] > self._now]
        before = replace(sheets, trips=old, breaks={duty.driver_id: breaks})
        after = replace(
            sheets,
            trips={key: sheets.trips[key] for key in keys if key in sheets.trips},
            breaks={duty.driver_id: [each for each in duty.breaks if each.end > self._now]},
        )
        changes = changes_between(before, after, given.given["run_id"] + 1, (), self._now, zone)
        for change in sorted(changes, key=lambda each: each.start):
            is_news = not (is_slight(change, self._now) or self._is_a_break_while_absent(change))
            if change.driver_id == duty.driver_id and is_news:
                yield change

    def _is_a_break_while_absent(self, change: Change) -> bool:
        absences = (each for each in self._snapshot.view.absences if each.driver_id == change.driver_id)
        return change.order_id is None and any(a.start <= (change.now_start or 0) < a.end for a in absences)


def is_slight(change: Change, now: Minute) -> bool:
    """Whether it is not worth a word to the driver."""
    if change.order_id is not None:
        return change.change == "added" and change.start < now
    old, new = change.was_start, change.now_start
    return abs(old - new) < LEAST_MOVE_MIN if old and new else change.start <= now


def _sheet_of(sheets: Sheets, duty: Duty) -> dict[LoadKey, SheetRow]:
    keys = ((load.order_id, load.load_no) for trip in duty.trips for load in trip.loads)
    return {key: row for key in keys if (row := sheets.trips.get(key)) and row.driver_id == duty.driver_id}


def note_drivers(
    situation: Situation, day: Day, driver_ids: Sequence[str], seen_run: int, how: str, by: str
) -> list[Line]:
    """`how` is `told`, `printed` or `confirmed`. It is refused if a sheet has changed since `seen_run`."""
    snapshot, duties = situation.snapshot, [duty for duty in day.duties if duty.driver_id in driver_ids]
    if not duties or len(duties) < len(set(driver_ids)):
        raise InputError(f"Name drivers who have a sheet on {day.date}.")
    changed = {row["driver_id"] for row in _changes_since(situation, day, seen_run)}.intersection(driver_ids)
    if changed:
        raise Conflict(f"The sheet of {listed(sorted(changed))} has just changed again. Look at the new one.")
    names, sheet = listed(duty.driver_id for duty in duties), f"the sheet for {day.date:%A}"
    summaries = {"told": f"Gave {names} {sheet}", "printed": f"Printed {sheet} of {names}"}
    summary, lines = summaries.get(how, f"{names} has confirmed {sheet}"), []
    for duty in duties:
        starts = [*duty.span, *filter(None, (alert.load_start for alert in duty.alerts))]
        cells = {
            "driver_id": duty.driver_id,
            "day": day.date.isoformat(),
            "run_id": snapshot.run_id,
            "how": how,
        }
        rows = [row._asdict() for row in _sheet_of(snapshot.sheets, duty).values()]
        given = json.dumps(cells | {"start": min(starts), "end": max(starts)})
        held = json.dumps({"trips": rows, "breaks": duty.breaks})
        lines.append(Line("told", situation.now, by, summary, cells=given, changes=held))
    return lines


def note_farm(situation: Situation, day: Day, customer_id: str, seen_run: int, by: str) -> Line:
    name = situation.customer(customer_id)
    arrivals = Told(situation.snapshot, situation.plant.journal, situation.now).farms(day).get(customer_id)
    if not arrivals:
        raise Conflict(f"{name} has been told already, or its arrival is as it was.")
    changes = _changes_since(situation, day, seen_run)
    if any(row["customer_id"] == customer_id and row["was_arrival"] != row["now_arrival"] for row in changes):
        raise Conflict(f"The arrival at {name} has just changed again. Look at the new one.")
    told = json.dumps([(*load_key(each.name), each.now) for each in arrivals])
    cells = json.dumps({"customer_id": customer_id})
    return Line("told", situation.now, by, f"Told {name} the new arrival", cells=cells, changes=told)


def _changes_since(situation: Situation, day: Day, run_id: int) -> list[dict[str, Any]]:
    query = "SELECT c.* FROM plan_changes c, incoming WHERE run_id > seen AND run_id <= shown"
    rows, (start, end) = situation.rows(query, seen=run_id, shown=situation.snapshot.run_id), day.span
    return [
        row for row in rows if any(start <= (row[name] or 0) <= end for name in ("was_start", "now_start"))
    ]
