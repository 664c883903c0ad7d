"""Reading the record from which the timeline is worked out."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from duckdb import DuckDBPyConnection

from dax_model.problem.clock import DAY_MIN, FOREVER, Minute
from dax_model.problem.events import LastLoadReport
from dax_model.problem.plant import Load, LoadType
from dax_model.problem.trips import Trip
from dax_model.timeline import Record, Report, SheetTrip, StatedLastLoad, Withdrawal
from dax_model.timeline.times import Reported
from flows.inputs.current import read_problem, with_stored_loads
from flows.pipeline.timeline.corrections import corrected_type
from flows.pipeline.timeline.first_seen import ENTERED_LAST_LOADS
from flows.pipeline.timeline.reports import FACTS, SHEET_AND_STOP, SHEET_COLUMNS, SHEETS, collect_reports
from flows.warehouse.frames import read_rows
from flows.warehouse.plan import IN_DOUBT, LOAD_COLUMNS, stop_in

Row = Mapping[str, Any]


def read_record(connection: DuckDBPyConnection, run_id: int, since: Minute, *, with_legs: bool) -> Record:
    """The trips of the day before `since` come too, since they may have kept a driver or a truck away."""
    first = since - DAY_MIN
    collect_reports(connection, run_id, first)
    reports = read_rows(
        connection, "SELECT r.*, as_of AS seen_at FROM reports r LEFT JOIN runs ON run_id = first_run"
    )
    plant = read_problem(connection, _loads_with_a_trip(first), first, with_legs=with_legs)
    stated = read_rows(
        connection,
        f"FROM last_load_reports UNION ALL BY NAME FROM {ENTERED_LAST_LOADS} ORDER BY run_id, entry_id",
    )
    first_types = {(row["line_id"], row["truck_id"]): _type(row) for row in stated if not row["reported_at"]}
    [last_run] = read_rows(
        connection,
        f"SELECT max_by(as_of, run_id) AS as_of FROM runs WHERE stored_inputs AND run_id < {run_id:d}",
    )
    return Record(
        replace(
            plant,
            lines=tuple(replace(a, last_load_type=first_types.get((a.line_id, None))) for a in plant.lines),
            trucks=tuple(
                replace(a, last_load_type=first_types.get((None, a.truck_id))) for a in plant.trucks
            ),
        ),
        sheets=_read_sheets(connection, first),
        reports=tuple(_report(row) for row in reports if row["outcome"] != "not_started"),
        not_started=tuple(_key(row) for row in reports if row["outcome"] == "not_started"),
        stated=tuple(_stated(row) for row in stated if row["reported_at"] and row["reported_at"] >= since),
        since=since,
        earlier=tuple(_earlier(connection, since)),
        last_run_at=last_run["as_of"] or -FOREVER,
        former_lines=frozenset(row["line_id"] for row in stated if row["line_id"]),
        former_trucks=frozenset(row["truck_id"] for row in stated if row["truck_id"]),
        **_pins(connection),
        **_taken_off(connection, first),
    )


def with_stored_plan(connection: DuckDBPyConnection, record: Record) -> Record:
    """The record once its news is stored, with the plan as it is now."""
    first = record.since - DAY_MIN
    return replace(
        record,
        plant=with_stored_loads(connection, record.plant, _loads_with_a_trip(first)),
        sheets=_read_sheets(connection, first),
        reports=tuple(
            replace(report, is_new=False) if report.is_new else report for report in record.reports
        ),
        not_started=(),
        **_pins(connection),
        **_taken_off(connection, first),
    )


def _taken_off(connection: DuckDBPyConnection, first: Minute) -> dict[str, Any]:
    """Of the sheets that a replan has withdrawn, only those count that a reported trip may have followed."""
    shared = f"schedule_history WHERE trip_id IS NOT NULL AND return_time > to_timestamp({first * 60:d})"
    if not connection.execute(f"FROM {shared} AND superseded_by IS NOT NULL LIMIT 1").fetchall():
        return {}
    rows = read_rows(
        connection,
        f"""SELECT {", ".join((*LOAD_COLUMNS, *SHEET_AND_STOP))}, has_stayed FROM (
        SELECT t.* REPLACE ({corrected_type()} AS load_type), (order_id, load_no, load_start) IN (
            SELECT (order_id, load_no, planned_start) FROM deliveries WHERE outcome = 'not_started'
        ) AS has_stayed
        FROM (FROM {SHEETS} WHERE trip_id IS NOT NULL AND superseded_by > run_id) t
        LEFT JOIN orders o USING (order_id)
        LEFT JOIN (SELECT planned_load_start AS load_start, planned_driver_id AS driver_id,
                min(least(load_start, planned_load_start, planned_withdrawn_at)) AS left_at
            FROM reports GROUP BY ALL) r USING (load_start, driver_id)
        WHERE withdrawn_at >= left_at OR (withdrawn_as IS NOT NULL AND (load_start, driver_id) IN (
            SELECT (load_start, driver_id) FROM {shared} AND superseded_by IS NULL)))
        ORDER BY run_id, order_id, load_no""",
    )
    return {
        "taken_off": tuple(_sheet(_load(row), row) for row in rows),
        "stayed": frozenset((_key(row), row["load_start"]) for row in rows if row["has_stayed"]),
    }


def _pins(connection: DuckDBPyConnection) -> dict[str, Any]:
    rows = read_rows(
        connection,
        """SELECT *, (order_id, load_no, load_start) IN (SELECT (order_id, load_no, load_start)
            FROM schedule_history WHERE withdrawn_as <> 'replanned') AS is_missed FROM seen_pins""",
    )
    return {
        "pinned_at": {_key(row): row["pinned_at"] for row in rows},
        "missed_pins": frozenset(_key(row) for row in rows if row["is_missed"]),
    }


def _read_sheets(connection: DuckDBPyConnection, first: Minute) -> tuple[SheetTrip, ...]:
    """A withdrawn trip that may have gone takes its order's corrected type too."""
    query = f"""SELECT {", ".join((*LOAD_COLUMNS, *SHEET_AND_STOP))} FROM (
        SELECT t.* REPLACE (if(superseded_by IS NULL, t.load_type, {corrected_type()}) AS load_type)
        FROM {SHEETS} t LEFT JOIN orders o USING (order_id)
        WHERE return_time > to_timestamp({first * 60:d}) AND (superseded_by IS NULL OR {IN_DOUBT} OR (
            withdrawn_as = 'reported'
            AND (order_id, load_no) NOT IN (SELECT (order_id, load_no) FROM {FACTS}))))"""
    return tuple(_sheet(_load(row), row) for row in read_rows(connection, query))


def _loads_with_a_trip(first: Minute) -> str:
    planned = (
        f"FROM schedule_history WHERE superseded_by IS NULL AND return_time > to_timestamp({first * 60:d})"
    )
    return f"ordered_loads SEMI JOIN ({planned}) USING (order_id, load_no)"


def _earlier(connection: DuckDBPyConnection, since: Minute) -> Iterator[LastLoadReport]:
    """For each line and truck, its last certain loading before that time, and those that came after it."""
    before = f"(FROM loading_sequence WHERE load_start < to_timestamp({since * 60:d}))"
    query = f"""SELECT DISTINCT place, place_id, load_start, order_id, load_no, load_type, certain, trip_id
        FROM {before} JOIN (
            SELECT place, place_id, max(load_start) FILTER (certain) AS last_certain
            FROM {before} GROUP BY ALL
        ) USING (place, place_id) WHERE coalesce(load_start >= last_certain, true) ORDER BY ALL"""
    for row in read_rows(connection, query):
        line_id, truck_id = (row["place_id"], None) if row["place"] == "line" else (None, row["place_id"])
        load = None if row["order_id"] is None else _key(row)
        in_doubt = not row["certain"]
        yield LastLoadReport(row["load_start"], _type(row), line_id, truck_id, load, in_doubt, row["trip_id"])


def _stated(row: Row) -> StatedLastLoad:
    report = LastLoadReport(row["reported_at"], _type(row), row["line_id"], row["truck_id"])
    return StatedLastLoad(report, row["run_before_at"])


def _report(row: Row) -> Report:
    load = _load(row)
    return Report(
        load,
        Reported(*(row[name] for name in Reported._fields)),
        planned=None if row["planned_run_id"] is None else _sheet(load, row, "planned_"),
        seen_at=row["seen_at"] or FOREVER,
        tickets=tuple(row["tickets"]),
        quantity=row["reported_quantity"],
        ticket_quantities=tuple(row["ticket_quantities"]),
        order_loads=max(filter(None, (row["order_loads"], row["loads_now"])), default=None),
        **{
            name: row[name]
            for name in (
                "attempt",
                "is_last",
                "outcome",
                "driver_id",
                "line_id",
                "truck_id",
                "is_new",
                "tickets_agree",
                "tickets_mix_types",
                "last_ticket_at",
                "order_quantity",
                "order_is_divisible",
            )
        },
    )


def _sheet(load: Load, row: Row, prefix: str = "") -> SheetTrip:
    driver_id, line_id, start, truck_id, *standing, why, doubt = (row[prefix + n] for n in SHEET_COLUMNS)
    trip = Trip(load, driver_id, line_id, start, truck_id=truck_id, stop=stop_in(row, prefix))
    return replace(SheetTrip(trip, *standing), withdrawn_as=why and Withdrawal(why), doubt=doubt)


def _load(row: Row) -> Load:
    return Load(**{name: row[name] for name in LOAD_COLUMNS})


def _key(row: Row) -> tuple[str, int]:
    return row["order_id"], row["load_no"]


def _type(row: Row) -> LoadType | None:
    return row["load_type"] and LoadType(row["load_type"])
