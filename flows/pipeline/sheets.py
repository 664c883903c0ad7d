"""The drivers' sheets, and what a run has changed: the difference between those before and after it."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from itertools import zip_longest
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from dax_model.problem.clock import FOREVER, Minute, show
from dax_model.problem.plant import LoadKey, Period
from dax_model.problem.wording import amount, counted, moment
from flows.outputs.changes import Change
from flows.outputs.details import details_of
from flows.warehouse.frames import arrow_table, as_incoming, minute_of, read_columns
from flows.warehouse.plan import read_extent


class SheetRow(NamedTuple):
    """A load of `schedule`, with all that its driver's sheet says of it. `companions` share its trip."""

    order_id: str
    load_no: int
    driver_id: str
    line_id: str
    load_start: Minute
    customer_id: str
    load_type: str
    truck_id: str | None
    arrival: Minute
    return_time: Minute
    gate_open: Minute | None
    gate_close: Minute | None
    days_late: int
    follows: str | None
    truck_follows: str | None
    flush_before_min: int | None
    cleanout_before_min: int | None
    details: str | None
    cleaning_added: bool
    shift_end: Minute | None
    planned_late_min: int
    planned_overtime_min: int
    quantity: float | None
    stop_no: int
    companions: str | None
    trip_is_reported: bool

    @property
    def place(self) -> tuple[str, str, Minute]:
        return self.driver_id, self.line_id, self.load_start

    def place_in_words(self, timezone: str) -> str:
        late = f" ({counted(self.days_late, 'day')} late)" if self.days_late else ""
        return f"{self.driver_id} on {self.line_id} at {show(self.load_start, timezone)}{late}"

    def extras(self) -> dict[str, str]:
        """By their subjects, the words for the overtime and the lateness that it has."""
        over, late = self.planned_overtime_min, self.planned_late_min
        return {
            **({"overtime": f"{counted(over, 'minute')} of overtime"} if over else {}),
            **({"lateness": f"{counted(late, 'minute')} late"} if late else {}),
        }

    def instructions(self, timezone: str) -> dict[str, str]:
        """By their subjects, the words for all that does not follow from the trip's place."""
        flush, cleanout, is_natural = (
            self.flush_before_min,
            self.cleanout_before_min,
            self.load_type == "natural",
        )
        opens, closes = (
            "any time" if end is None else moment(end, timezone, near=self.load_start)
            for end in (self.gate_open, self.gate_close)
        )
        there, back = self.arrival - self.load_start, self.return_time - self.load_start
        words = {
            "load": f"{self.load_type} for {self.customer_id}",
            "quantity": "no quantity" if self.quantity is None else f"quantity {amount(self.quantity)}",
            "stop": f"stop {self.stop_no}",
            "companions": f"with {self.companions}" if self.companions else "alone",
            "truck": f"truck {self.truck_id}" if self.truck_id else "no truck",
            "window": f"due {opens} to {closes}",
            "flush": "no flush" if flush is None else f"flush of {counted(flush, 'minute')}",
            "cleanout": "no cleanout" if cleanout is None else f"cleanout of {counted(cleanout, 'minute')}",
            "line before": f"after {self.follows or 'no named load'} on the line" * is_natural,
            "truck before": f"after {self.truck_follows or 'no named load'} in the truck" * is_natural,
            "times": f"at the gate after {there} minutes, back after {back}",
            "overtime": "no overtime",
            "lateness": "on time",
            **self.extras(),
        }
        return words | {f"{name}:": f"{name} {cell}" for name, cell in details_of(self.details).items()}


class ReportedRow(NamedTuple):
    """An attempt of `deliveries`, and the run that first saw it. A load that went along has no run."""

    driver_id: str | None
    run_id: int | None
    outcome: str
    in_schedule: bool
    expected_arrival: Minute


@dataclass(frozen=True)
class Sheets:
    """The trips from `since` on that no report has replaced, and the breaks that are not over.

    `reported` has each load's attempts. The plan reaches `planned_until`.
    """

    since: Minute
    planned_until: Minute
    trips: Mapping[LoadKey, SheetRow]
    breaks: Mapping[str, list[Period]]
    reported: Mapping[LoadKey, list[ReportedRow]]


def read_sheets(connection: DuckDBPyConnection, since: Minute, now: Minute) -> Sheets:
    first = f"to_timestamp({since * 60:d})"
    columns = read_columns(
        connection,
        f"""SELECT {", ".join(SheetRow._fields)}
        FROM (FROM schedule WHERE load_start >= {first} AND state IN ('planned', 'assumed')) t
        JOIN (SELECT order_id, load_no, cleaning_added FROM schedule_history
            WHERE superseded_by IS NULL) USING (order_id, load_no)
        JOIN (SELECT order_id, load_no, trip_is_reported, string_agg(order_id || '/' || load_no, ', ') OVER (
                PARTITION BY trip_id ORDER BY stop_no, order_id, load_no
                ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING EXCLUDE CURRENT ROW) AS companions
            FROM loadings WHERE load_start >= {first} AND outcome IS NULL) USING (order_id, load_no)
        LEFT JOIN (SELECT driver_id AS on_duty, shift_start, shift_end FROM shifts WHERE shift_end > {first})
            ON on_duty = driver_id AND shift_start <= load_start AND load_start < shift_end""",
    )
    rows = [SheetRow(*row) for row in zip(*columns.values(), strict=True)]
    trips = {(row.order_id, row.load_no): row for row in rows if not row.trip_is_reported}
    breaks: dict[str, list[Period]] = {}
    for driver_id, *period in connection.execute(
        f"""SELECT driver_id, {minute_of("break_start")}, {minute_of("break_end")} FROM breaks
        WHERE {minute_of("break_end")} > {now:d} ORDER BY ALL"""
    ).fetchall():
        breaks.setdefault(driver_id, []).append(Period(*period))
    reported: dict[LoadKey, list[ReportedRow]] = {}
    attempts = f"SELECT order_id, load_no, {', '.join(ReportedRow._fields)} FROM deliveries"
    for order_id, load_no, *cells in zip(
        *read_columns(connection, f"{attempts} WHERE load_start >= {first}").values(), strict=True
    ):
        reported.setdefault((order_id, load_no), []).append(ReportedRow(*cells))
    for row in (row for row in rows if row.trip_is_reported):
        along = ReportedRow(row.driver_id, None, "assumed", True, row.arrival)
        reported.setdefault((row.order_id, row.load_no), []).append(along)
    extent = read_extent(connection)
    return Sheets(since, extent.end if extent else -FOREVER, trips, breaks, reported)


def record_changes(
    connection: DuckDBPyConnection,
    run_id: int,
    before: Sheets,
    unsafe: Collection[LoadKey],
    now: Minute,
    timezone: str,
) -> list[Change]:
    """Store what the run has changed so far. The old sheets would contaminate the loads in `unsafe`."""
    after = read_sheets(connection, before.since, now)
    changes = changes_between(before, after, run_id, unsafe, now, timezone)
    times = ("was_start", "now_start", "was_arrival", "now_arrival", "unsafe_until")
    with as_incoming(connection, arrow_table(Change._fields, changes, times=times)):
        connection.execute(
            f"""DELETE FROM plan_changes WHERE run_id = {run_id:d};
            INSERT INTO plan_changes BY NAME SELECT *, {run_id:d} AS run_id FROM incoming"""
        )
    if added := [key for key, new in after.trips.items() if _gains_a_cleaning(before.trips.get(key), new)]:
        with as_incoming(connection, arrow_table(("id", "number"), added)):
            connection.execute(
                """UPDATE schedule_history SET cleaning_added = true FROM incoming
                WHERE superseded_by IS NULL AND order_id = id AND load_no = number"""
            )
    return changes


def changes_between(
    before: Sheets, after: Sheets, run_id: int, unsafe: Collection[LoadKey], now: Minute, timezone: str
) -> list[Change]:
    """`run_id` is the first run that the sheets `before` know nothing of."""
    return [
        *_changed_trips(run_id, before, after, unsafe, now, timezone),
        *_changed_breaks(before, after, timezone),
    ]


def _changed_trips(
    run_id: int, before: Sheets, after: Sheets, unsafe: Collection[LoadKey], now: Minute, timezone: str
) -> Iterator[Change]:
    """A trip that has gone is no change to its own driver, and a delivered load is none to its farm."""
    for key in sorted({*before.trips, *after.trips}):
        old, new = before.trips.get(key), after.trips.get(key)
        reported = after.reported.get(key, ())
        if old and any(
            each.driver_id == old.driver_id and (each.run_id or run_id) >= run_id for each in reported
        ):
            old = None
        if old and new and old.place == new.place and (old == new or new.load_start < now):
            continue
        was, becomes = _in_words(old, new, timezone)
        arrival = new.arrival if new else None
        late_min = new.planned_late_min if new else 0
        if old and (taken := next((each for each in reported if each.in_schedule), None)):
            becomes = f"gone with {taken.driver_id or 'another driver'}"
            late_min = old.planned_late_min
            arrival = old.arrival if taken.outcome == "delivered" else taken.expected_arrival
        if old and new and old.driver_id == new.driver_id:
            kinds = {"instructions" if old.place == new.place else "moved": old} if was != becomes else {}
        else:
            kinds = {kind: row for kind, row in (("dropped", old), ("added", new)) if row}
        for kind, row in kinds.items():
            has_other_loads = old and new and kind == "instructions" and old.companions != new.companions
            is_unsafe = key in unsafe and (kind in ("moved", "dropped") or has_other_loads)
            yield Change(
                *(row.driver_id, *key, (new or row).customer_id, kind, was, becomes),
                *(old and old.load_start, new and new.load_start, old and old.arrival, arrival),
                in_planned_time=row.load_start < before.planned_until,
                unsafe_until=(row.shift_end or row.return_time) if is_unsafe else None,
                was_late_min=old.planned_late_min if old else 0,
                now_late_min=late_min,
            )


def _in_words(old: SheetRow | None, new: SheetRow | None, timezone: str) -> tuple[str | None, str | None]:
    """The two places if they differ, and on one driver's sheet the instructions that do."""
    if not (old and new and old.driver_id == new.driver_id):
        place = new and "; ".join([new.place_in_words(timezone), *new.extras().values()])
        return old and old.place_in_words(timezone), place
    was, becomes = old.instructions(timezone), new.instructions(timezone)
    subjects = [subject for subject in was | becomes if was.get(subject) != becomes.get(subject)]
    if (old.gate_open, old.gate_close) == (new.gate_open, new.gate_close) and "window" in subjects:
        subjects.remove("window")  # On another day, the same window is written with its date.

    def words(row: SheetRow, instructions: dict[str, str]) -> str:
        place = [row.place_in_words(timezone)] * (old.place != new.place)
        return "; ".join(filter(None, [*place, *map(instructions.get, subjects)]))

    return words(old, was), words(new, becomes)


def _changed_breaks(before: Sheets, after: Sheets, timezone: str) -> Iterator[Change]:
    def in_words(period: Period | None) -> str:
        if period is None:
            return "no break to come"
        return f"break from {show(period.start, timezone)} to {moment(period.end, timezone, period.start)}"

    for driver_id in sorted({*before.breaks, *after.breaks}):
        was, becomes = (set(sheets.breaks.get(driver_id, ())) for sheets in (before, after))
        for old, new in zip_longest(sorted(was - becomes), sorted(becomes - was)):
            yield Change(
                *(driver_id, None, None, None, "instructions", in_words(old), in_words(new)),
                *(old and old.start, new and new.start, None, None),
                in_planned_time=(old or new).start < before.planned_until,
                unsafe_until=None,
            )


def _gains_a_cleaning(old: SheetRow | None, new: SheetRow) -> bool:
    """Whether it has one that an earlier sheet lacks. It keeps that mark when a later run plans it again."""
    if old is None or new.cleaning_added:
        return False
    pairs = (old.flush_before_min, new.flush_before_min), (old.cleanout_before_min, new.cleanout_before_min)
    return any(
        minutes is not None and (old.cleaning_added or had is None or had < minutes) for had, minutes in pairs
    )
