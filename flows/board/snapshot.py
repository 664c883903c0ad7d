"""One published plan, read once for all screens."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from functools import cached_property
from typing import Any, NamedTuple

from duckdb import DuckDBPyConnection

from dax_model.problem.clock import DAY_MIN, FOREVER, Minute, midnight_before, to_datetime
from dax_model.problem.plant import LoadKey
from flows.outputs.days import Day, Duty, working_days
from flows.outputs.rows import TripRow
from flows.outputs.view import PlanView, load_view
from flows.pipeline.alerts.alert import STANDS_DAYS
from flows.pipeline.alerts.entries import OVERTAKEN
from flows.pipeline.sheets import Sheets, read_sheets
from flows.warehouse import stored_settings
from flows.warehouse.entries import last_planned_entry
from flows.warehouse.frames import minute_of

DAYS_AHEAD = 14


class Overtaken(NamedTuple):
    """An entry that a file has overtaken, and that nobody has answered."""

    entry_id: int
    summary: str
    conflict: str


@dataclass(frozen=True, eq=False)
class Snapshot:
    """`run_id` is the last run that has ended, and `last_entry_id` the last line that a whole plan has seen.

    `attempts` has the number of each reported attempt by its load and start, and `refusals` counts them.
    `first_arrivals` has the arrival that a load had before any run changed it.
    """

    run_id: int
    last_entry_id: int
    view: PlanView
    sheets: Sheets
    attempts: Mapping[tuple[str, int, Minute], int]
    refusals: Mapping[LoadKey, int]
    first_arrivals: Mapping[LoadKey, Minute]
    overtaken: list[Overtaken]
    ended_entries: set[int]
    kept: dict[Any, Any] = field(default_factory=dict)
    """What has been worked out from it, by any name."""

    @cached_property
    def days(self) -> list[Day]:
        return working_days(self.view)

    def at(self, now: Minute) -> "Snapshot":
        """A trip whose start has passed since the run counts as assumed, as the next run will take it."""
        if now <= self._next_start:
            return self
        trips = (
            a._replace(state="assumed") if a.state == "planned" and a.load_start < now else a
            for a in self.view.trips
        )
        return replace(self, view=replace(self.view, trips=tuple(trips)), kept={})

    @cached_property
    def _next_start(self) -> Minute:
        return min((load.load_start for load in self.view.trips if load.state == "planned"), default=FOREVER)

    def day(self, wanted: date | None, now: Minute) -> Day | None:
        """The day that is asked for. By default today, or else the next that is planned."""
        wanted = wanted or self.view.clock.day(now)
        return next((day for day in self.days if day.date >= wanted), self.days[-1] if self.days else None)

    def duty(self, driver_id: str, now: Minute) -> tuple[Day, Duty] | None:
        """The driver's duty that is under way or next, or else the last one."""
        own = [(day, duty) for day in self.days for duty in day.duties if duty.driver_id == driver_id]

        def is_to_come(duty: Duty) -> bool:
            is_out = any(trip.state == "on_the_road" for trip in duty.trips)
            return is_out or duty.span.end + 120 > now  # The last return may be told late.

        return next((each for each in own if is_to_come(each[1])), own[-1] if own else None)

    def attempt_of(self, load: TripRow) -> int:
        key = load.order_id, load.load_no
        return self.attempts.get((*key, load.load_start)) or self.refusals.get(key, 0) + 1


def last_ended_run(connection: DuckDBPyConnection) -> int:
    query = "SELECT coalesce(max(run_id), 0) FROM runs WHERE status <> 'running'"
    return int(connection.execute(query).fetchall()[0][0])


def read_snapshot(connection: DuckDBPyConnection, now: Minute) -> Snapshot:
    """It covers yesterday, today and the days ahead. A plan that is all in the past shows its last days."""
    zone = stored_settings(connection).timezone
    [(plan_end,)] = connection.execute(f"SELECT {minute_of('max(horizon_end)')} FROM horizons").fetchall()
    start = midnight_before(min(now, plan_end or now) - DAY_MIN, zone)
    first = f"to_timestamp({(start - DAY_MIN) * 60:d})"
    end = max(now, start + DAY_MIN) + DAYS_AHEAD * DAY_MIN
    attempts = connection.execute(
        f"""SELECT order_id, load_no, {minute_of("load_start")}, attempt, outcome FROM deliveries
        WHERE outcome = 'refused' OR (outcome <> 'not_started' AND load_start >= {first}) ORDER BY attempt"""
    ).fetchall()
    arrivals = connection.execute(
        f"""SELECT order_id, load_no, {minute_of("arg_min(was_arrival, run_id)")} FROM plan_changes
        WHERE in_planned_time AND was_arrival >= {first} GROUP BY ALL"""
    ).fetchall()
    overtaken = connection.execute(
        f"SELECT entry_id, summary, conflict {OVERTAKEN} ORDER BY 1",
        [to_datetime(now - STANDS_DAYS * DAY_MIN)],
    ).fetchall()
    ended = connection.execute(
        f"SELECT entry_id FROM entry_log WHERE overtaken_in NOT NULL AND entered_at >= {first}"
    ).fetchall()
    return Snapshot(
        last_ended_run(connection),
        last_planned_entry(connection),
        load_view(connection, start=to_datetime(start), end=to_datetime(end)),
        read_sheets(connection, start, now),
        attempts={(order_id, number, at): attempt for order_id, number, at, attempt, _ in attempts},
        refusals={row[:2]: row[3] for row in attempts if row[4] == "refused"},
        first_arrivals={(order_id, number): at for order_id, number, at in arrivals},
        overtaken=[Overtaken(*row) for row in overtaken],
        ended_entries={number for (number,) in ended},
    )


def plan_as_json(connection: DuckDBPyConnection) -> str:
    [(run_id,)] = connection.execute("SELECT max(run_id) FROM runs WHERE stored_inputs").fetchall()
    queries = {
        "schedule": "FROM schedule ORDER BY load_start, driver_id, stop_no, order_id, load_no",
        "unassigned": "FROM unassigned ORDER BY order_id, load_no",
        "alerts": "FROM alerts",
    }
    tables = {name: json_rows(connection, query) for name, query in queries.items()}
    return json.dumps({"run_id": run_id, "last_entry_id": last_planned_entry(connection), **tables})


def json_rows(connection: DuckDBPyConnection, query: str) -> list[dict[str, Any]]:
    """Times are ISO 8601 on the plant's clock, with their offset."""
    zone = to_datetime(0, stored_settings(connection).timezone).tzinfo
    rows = connection.execute(query).fetchall()
    names = [name for name, *_ in connection.description]

    def plain(name: str, cell: Any) -> Any:
        if isinstance(cell, datetime):
            return cell.astimezone(zone).isoformat()
        return json.loads(cell) if cell and name == "details" else cell

    return [{name: plain(name, cell) for name, cell in zip(names, row, strict=True)} for row in rows]
