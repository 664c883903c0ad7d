"""Which attempt at which load a row of `actuals` reports, and what is known of that attempt with it."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from dax_model.problem.clock import Minute, show
from flows.inputs.validate.rows import Rows
from flows.inputs.validate.times import to_timestamps
from flows.warehouse.frames import as_incoming, minute_of
from schemas.tables.models import column_types
from schemas.tables.trips import ACTUALS, REAL_TIMES

Report: TypeAlias = dict[str, Any]
"""The filled cells of a row, with times as minutes."""

_TIMES = (*REAL_TIMES, "expected_back")
_CORRECTION_MIN = 30
"""A row that takes the place of another corrects it if their starts are this close."""


class Key(NamedTuple):
    load_no: int
    attempt: int
    is_not_started: bool


@dataclass
class _Order:
    """`planned` has the start and driver by load. `listed_in` has the files that now report each attempt."""

    loads: int
    reports: dict[Key, Report] = field(default_factory=dict)
    planned: dict[int, tuple[Minute, str]] = field(default_factory=dict)
    listed_in: dict[Key, set[str]] = field(default_factory=lambda: defaultdict(set))

    def key_of(self, row: Report, file: str) -> Key:
        is_not_started = row.get("outcome") == "not_started"
        fitting = [
            key
            for key, report in self.reports.items()
            if not key.is_not_started
            and (row.get("load_no", key.load_no), row.get("attempt", key.attempt)) == key[:2]
            and self._is_same_trip(row, file, key, report)
        ]
        if fitting:
            same_start = [
                key for key in fitting if self.reports[key].get("load_start") == row.get("load_start")
            ]
            key = min(same_start or fitting, key=lambda key: _first_time(self.reports[key]) or 0)
            return key._replace(is_not_started=is_not_started)
        load_no = row.get("load_no") or (1 if self.loads == 1 else self._next_load(row, is_not_started))
        return Key(load_no, row.get("attempt") or self._next_attempt(load_no, row), is_not_started)

    def _is_same_trip(self, row: Report, file: str, key: Key, report: Report) -> bool:
        equal = {name: row[name] == report[name] for name in row.keys() & report.keys()}
        is_rival = file in self.listed_in[key]  # Two rows of one file that disagree are two trips.
        if is_rival and not all(equal.get(name, True) for name in ("driver_id", "truck_id", "line_id")):
            return False
        times = [equal[name] for name in REAL_TIMES if name in equal]
        same_truck = equal.get("driver_id", equal.get("truck_id"))
        if row.get("outcome") == "not_started":
            return equal.get("load_start", False)
        if same_truck is False:
            return any(times) and not self.listed_in[key]
        if any(times):
            return all(times) or not is_rival or bool(same_truck)
        if times:
            return not self.listed_in[key] and abs(_first_time(row) - _first_time(report)) <= _CORRECTION_MIN
        # One has the early times and the other the later ones, or just an outcome.
        return (
            equal.get("outcome", True)
            and _out_of_order(report | row) is None
            and not (report.get("outcome") == "refused" and "load_start" in row and not _first_time(report))
        )

    def _next_load(self, row: Report, is_not_started: bool) -> int:
        """The load that has not gone and is planned first, for the row's driver if there is one."""
        waiting = []
        for load_no in range(1, self.loads + 1):
            attempt = row.get("attempt") or self._next_attempt(load_no, row)
            if Key(load_no, attempt, False) not in self.reports:
                start, driver = self.planned.get(load_no, (np.inf, None))
                is_taken = is_not_started and Key(load_no, attempt, True) in self.reports
                is_first = attempt > 1 and Key(load_no, attempt - 1, False) not in self.reports
                waiting.append(
                    (is_taken, is_first, driver != row.get("driver_id", driver), start, attempt, load_no)
                )
        return min(waiting)[-1] if waiting else max(self.loads, *(key.load_no for key in self.reports)) + 1

    def _next_attempt(self, load_no: int, row: Report) -> int:
        """The first attempt that was not refused before the row begins."""
        attempt = 1
        while (report := self.reports.get(Key(load_no, attempt, False), {})).get("outcome") == "refused":
            is_later = _first_time(row) >= max(report.get(name, 0) for name in REAL_TIMES)
            is_new_trip = "load_start" in row and is_later and row["load_start"] != report.get("load_start")
            if not is_new_trip and row.get("outcome") != "not_started":
                break
            attempt += 1
        return attempt


def assign_to_attempts(
    connection: DuckDBPyConnection, rows: Rows, listing: pd.DataFrame, loads: Mapping[Any, int], now: Minute
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The attempts that the good rows report on, with all that is known of them, and the key of each row.

    An attempt `is_repeated` if a file adds a further not_started row for it, once its new start has passed.
    """
    new = listing[~listing["is_seen"]].reset_index(drop=True)
    files, fingerprints = new["file"].tolist(), new["fingerprint"].tolist()
    reports = dict(zip(np.flatnonzero(~rows.bad).tolist(), _reports(rows.values[~rows.bad]), strict=True))
    orders = {row["order_id"]: _Order(loads.get(row["order_id"], 1)) for row in reports.values()}
    remembered = _recall(connection, orders, listing)
    stored = {
        (order_id, key): report for order_id, order in orders.items() for key, report in order.reports.items()
    }
    seen_in = {(order_id, key): set(orders[order_id].listed_in[key]) for order_id, key in stored}
    keys: dict[int, Key] = {}
    for at in sorted(reports, key=lambda at: _turn(reports[at], fingerprints[at] in remembered)):
        row, order = reports[at], orders[reports[at]["order_id"]]
        key = keys[at] = remembered.get(fingerprints[at]) or order.key_of(row, files[at])
        remembered[fingerprints[at]] = key
        order.reports[key] = order.reports.get(key, {}) | row
        order.listed_in[key].add(files[at])

    attempts: dict[tuple[str, Key], Report] = {}
    for at, row in reports.items():  # In the order of the files, so that a later row corrects an earlier one.
        order_id, key = name = row["order_id"], keys[at]
        before = attempts.get(name) or stored.get(name, {})
        if clash := _out_of_order(before | row):
            _reject_clash(rows, at, row, before, clash)
            continue
        start = orders[order_id].planned.get(key.load_no, (np.inf,))[0]
        is_repeated = key.is_not_started and files[at] in seen_in.get(name, ()) and start <= now
        attempts[name] = before | row | key._asdict() | {"is_repeated": is_repeated}
        if key.load_no > orders[order_id].loads and not before:
            rows.findings.warnings.append(
                f"{rows.place(at)} reports load {key.load_no} of order {order_id}, which asks for fewer "
                "loads. It counts as it is. If it is another trip, correct its order_id or load_no."
            )
    accepted = [at for at in keys if not rows.bad[at]]
    assigned = pd.DataFrame([keys[at] for at in accepted], accepted, list(Key._fields))
    assigned = assigned.join(new[["fingerprint", "read_with"]]).join(rows.values["order_id"])
    return _frame(list(attempts.values())), assigned.drop_duplicates("fingerprint")


def _recall(
    connection: DuckDBPyConnection, orders: Mapping[str, _Order], listing: pd.DataFrame
) -> dict[int, Key]:
    """Fill in what is stored of the orders. Gives the key that each of their earlier rows was assigned."""
    columns = ", ".join(
        f"{minute_of(name)} AS {name}" if name in _TIMES else name for name in ACTUALS.stored_names
    )
    with as_incoming(connection, pd.DataFrame({"order_id": pd.array(list(orders), dtype="str")})):
        stored, trips, earlier_rows = (
            connection.execute(f"SELECT {what} SEMI JOIN incoming USING (order_id)").fetchall()
            for what in (
                f"{columns} FROM actuals",
                f"""order_id, load_no, {minute_of("load_start")}, driver_id
                FROM (FROM schedule_history WHERE superseded_by IS NULL)""",
                f"fingerprint, order_id, {', '.join(Key._fields)} FROM actual_rows",
            )
        )
    for cells in stored:
        report = _filled(cells)
        key = Key(report["load_no"], report["attempt"], report.get("outcome") == "not_started")
        orders[report["order_id"]].reports[key] = report
    for order_id, load_no, start, driver_id in trips:
        orders[order_id].planned[load_no] = start, driver_id
    keys = {fingerprint: (order_id, Key(*key)) for fingerprint, order_id, *key in earlier_rows}
    still_listed = listing[listing["is_seen"] & listing["fingerprint"].isin(np.array(list(keys), np.uint64))]
    for fingerprint, file in zip(still_listed["fingerprint"].tolist(), still_listed["file"], strict=True):
        order_id, key = keys[fingerprint]
        orders[order_id].listed_in[key].add(file)
    return {fingerprint: key for fingerprint, (_, key) in keys.items()}


def _turn(row: Report, is_remembered: bool) -> tuple[bool, bool, float]:
    """Rows that leave no choice take their attempts first, and the others follow in the order of time."""
    return not is_remembered, "load_no" not in row, _first_time(row) or np.inf


def _first_time(report: Report) -> Minute:
    return next((report[name] for name in REAL_TIMES if name in report), 0)


def _out_of_order(report: Report) -> tuple[str, str] | None:
    names = [name for name in REAL_TIMES if name in report]
    return next(((a, b) for a, b in combinations(names, 2) if report[b] < report[a]), None)


def _reject_clash(rows: Rows, at: int, row: Report, before: Report, clash: tuple[str, str]) -> None:
    own, other = clash if clash[0] in row else reversed(clash)
    rows.reject(
        np.array([at]),
        own,
        f"This is {'after' if own == clash[0] else 'before'} the {other} that is reported for the same trip, "
        f"{show(before[other], rows.config.settings.timezone)}. Give both in one row. "
        "For another trip, give its load_no or attempt.",
    )


def _reports(values: pd.DataFrame) -> list[Report]:
    columns = []
    for name, column in values.items():
        cells = column.to_numpy("datetime64[m]").view(int) if name in _TIMES else column
        columns.append(
            [None if gap else cell for cell, gap in zip(cells.tolist(), column.isna(), strict=True)]
        )
    return list(map(_filled, zip(*columns, strict=True)))


def _filled(cells: tuple[Any, ...], names: tuple[str, ...] = tuple(ACTUALS.stored_names)) -> Report:
    return {name: cell for name, cell in zip(names, cells, strict=True) if cell is not None}


def _frame(attempts: list[Report]) -> pd.DataFrame:
    types = column_types(ACTUALS) | {"is_not_started": bool, "is_repeated": bool}
    frame = pd.DataFrame(attempts, columns=list(types))
    return frame.assign(**{name: to_timestamps(frame[name].to_numpy(float)) for name in _TIMES}).astype(types)
