"""Reading the stored attempts and tickets of some orders, and the frames that say how they change."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from dax_model.problem.clock import Minute
from flows.inputs.validate.attempts.attempt import Attempt, Key, Ticket
from flows.inputs.validate.attempts.order import Order
from flows.inputs.validate.attempts.report import TIMES, Report, Row, first_time, is_not_started, without
from flows.inputs.validate.attempts.tickets import TIMELESS_TICKET_MIN, plain_number
from flows.inputs.validate.times import to_timestamps
from flows.inputs.validate.valid import Valid, load_numbers, rows_after_merge
from flows.warehouse.entries import key_of, rows_under_entries
from flows.warehouse.frames import as_incoming, minute_of, read_columns
from schemas.tables import DURATIONS
from schemas.tables.models import column_types
from schemas.tables.trips import ACTUALS, REAL_TIMES

_CELLS = column_types(ACTUALS)
_KEY = {"order_id": "str", "load_no": "Int64", "attempt": "Int64", "is_not_started": bool}
_STATED = {"load_no": "stated_load_no", "attempt": "stated_attempt"}
_TICKET = _CELLS | dict.fromkeys(_STATED.values(), "Int64") | {"read_at": _CELLS["load_start"]}
_ROW = {"fingerprint": "uint64", "read_with": "str", **_KEY, "ticket_id": "str"}

Place = tuple[str, Key]


class Stored:
    """`orders` are to be changed in place. `changes` then compares them with what was read.

    `gone` has the place of each accepted row with no ticket that the files have just lost.
    """

    def __init__(
        self, connection: DuckDBPyConnection, valid: Valid, order_ids: Iterable[str], listing: pd.DataFrame
    ) -> None:
        ids = pd.Series(sorted(order_ids), dtype="str")
        self.orders = _orders(connection, valid, ids)
        self.gone: dict[int, Place] = {}
        with as_incoming(connection, ids.to_frame("order_id")):
            tables = ("actuals", "tickets", "unticketed_cells", "actual_rows")
            actuals, tickets, unticketed, rows = (_read(connection, table) for table in tables)
            under = rows_under_entries(connection, "table_name = 'actuals' AND first_id IN (FROM incoming)")
            for order_id, load_no, start, driver_id in connection.execute(
                f"""SELECT order_id, load_no, {minute_of("load_start")}, driver_id
                FROM schedule_history SEMI JOIN incoming USING (order_id) WHERE superseded_by IS NULL"""
            ).fetchall():
                self.orders[order_id].planned[load_no] = start, driver_id
        for order in self.orders.values():
            if order.divisible_quantity:  # A load may have gone before its order was changed.
                order.load_numbers = sorted({*order.load_numbers, *order.planned})
        entered = [row for row in actuals if key_of("actuals", row) in under]
        actuals = [row for row in actuals if key_of("actuals", row) not in under]
        actuals += [filled(row, row.values()) for own in under.values() for row in own]
        self._recall_attempts(actuals, tickets, unticketed)
        for row in entered:  # Entries help a new row to find its trip, but are no part of the files' report.
            self.orders[row["order_id"]].attempt_at(_key(row)).draft = without(row, "run_id")
        self._recall_rows(rows, listing)
        self._reports = {place: _as_row(place, attempt.report) for place, attempt in self._attempts()}
        self._tickets = {order_id: _ticket_rows(order_id, order) for order_id, order in self.orders.items()}
        self._row_keys = {order_id: dict(order.row_keys) for order_id, order in self.orders.items()}

    def is_new(self, place: Place) -> bool:
        return place not in self._reports

    def changes(self) -> tuple[pd.DataFrame, dict[str, pd.DataFrame]]:
        """The rows of `actuals` that are new or differ, and the other frames that `merge_actuals` applies."""
        attempts = dict(self._attempts())
        good = [
            row | {"is_renewed": attempt.is_renewed}
            for place, attempt in attempts.items()
            if (row := _as_row(place, attempt.report)) != self._reports.get(place) or attempt.is_renewed
        ]
        tickets = {
            order_id: rows
            for order_id, order in self.orders.items()
            if (rows := _ticket_rows(order_id, order)) != self._tickets[order_id]
        }
        renumbered = [
            {"fingerprint": fingerprint, "attempt": now.attempt}
            for order_id, keys in self._row_keys.items()
            for fingerprint, key in keys.items()
            if (now := self.orders[order_id].row_keys[fingerprint]) != key
        ]
        return _frame(good, _CELLS | _KEY | {"is_renewed": bool}), {
            "removed": _frame([_as_row(place, {}) for place in self._reports if place not in attempts], _KEY),
            "renumbered": _frame(renumbered, {"fingerprint": "uint64", "attempt": "Int64"}),
            "ticket_orders": pd.DataFrame({"order_id": list(tickets)}, dtype="str"),
            "new_tickets": _frame([row for own, _ in tickets.values() for row in own], _TICKET),
            "new_unticketed_cells": _frame(
                [row for _, own in tickets.values() for row in own], without(_CELLS, "ticket_id")
            ),
        }

    def _attempts(self) -> Iterable[tuple[Place, Attempt]]:
        for order_id, order in self.orders.items():
            yield from (((order_id, key), each) for key, each in order.attempts.items() if each.report)

    def _recall_attempts(
        self, actuals: list[Report], tickets: list[Report], unticketed: list[Report]
    ) -> None:
        for row in actuals:
            attempt = self.orders[row["order_id"]].attempt_at(_key(row))
            attempt.report = attempt.draft = attempt.unticketed = without(row, "run_id")
        for row in tickets:
            order = self.orders[row["order_id"]]
            cells = without(row, *_STATED, *_STATED.values(), "read_at")
            cells |= {name: row[column] for name, column in _STATED.items() if column in row}
            order.tickets.append(ticket := Ticket(cells, row.get("read_at", 0), _key(row)))
            if own := order.attempts.get(_key(row)):
                own.tickets.append(ticket)
                own.unticketed = {}
        for row in unticketed:
            self.orders[row["order_id"]].attempt_at(_key(row)).unticketed = row

    def _recall_rows(self, rows: list[Report], listing: pd.DataFrame) -> None:
        own = listing[listing["fingerprint"].isin(np.array([row["fingerprint"] for row in rows], np.uint64))]
        listed = set(own["fingerprint"].tolist())
        seen: dict[int, list[tuple[str, int]]] = {}
        own = own[own["is_seen"]]
        for fingerprint, file, at in zip(own["fingerprint"].tolist(), own["file"], own.index, strict=True):
            seen.setdefault(fingerprint, []).append((file, at))
        for row in rows:
            order, fingerprint = self.orders[row["order_id"]], row["fingerprint"]
            places = seen.get(fingerprint, ())
            is_gone = "read_with" in row and fingerprint not in listed
            key: Key | None = None
            if "ticket_id" not in row:
                key = order.row_keys[fingerprint] = Key(*(row[name] for name in Key._fields))
                self.gone |= {fingerprint: (row["order_id"], key)} if is_gone else {}
            elif ticket := _only_ticket(order, row["ticket_id"]):
                key, order.row_tickets[fingerprint] = ticket.key, ticket
                for file, position in places:
                    ticket.last_row[file] = max(position, ticket.last_row.get(file, -1))
            if key and (attempt := order.attempts.get(key)):
                attempt.listed_in.update(file for file, _ in places)
                attempt.rows_gone += is_gone


def _only_ticket(order: Order, ticket_id: str) -> Ticket | None:
    found = [one for one in order.tickets if plain_number(one.cells["ticket_id"]) == plain_number(ticket_id)]
    return found[0] if len(found) == 1 else None


def orders_concerned(connection: DuckDBPyConnection, rows: Sequence[Row], now: Minute) -> set[str]:
    """The orders that the rows name, and those that they may be taken away from."""
    order_ids = {row.cells["order_id"] for row in rows}
    numbered = [row for row in rows if row.bare_fingerprint != row.fingerprint]
    if not numbered:
        return order_ids
    since = min(first_time(row.cells) or now for row in numbered) - TIMELESS_TICKET_MIN
    incoming = {
        "number": pd.array([plain_number(row.cells.get("ticket_id", "")) for row in numbered], dtype="str"),
        "fingerprint": np.array([row.bare_fingerprint for row in numbered], np.uint64),
    }
    with as_incoming(connection, pd.DataFrame(incoming)):
        found = connection.execute(
            f"""SELECT order_id FROM tickets WHERE
                ltrim(lower(ticket_id), '0') IN (SELECT number FROM incoming)
                AND {minute_of(f"coalesce({', '.join(reversed(REAL_TIMES))}, read_at)")} >= {since:d}
            UNION SELECT order_id FROM actual_rows SEMI JOIN incoming USING (fingerprint)"""
        ).fetchall()
    return order_ids | {order_id for (order_id,) in found}


def assigned_rows(places: Iterable[tuple[Row, Place]], read_with: str) -> pd.DataFrame:
    """The new rows of `actual_rows`."""
    rows = {
        row.fingerprint: _as_row(place, {"fingerprint": row.fingerprint, "read_with": read_with})
        | {"ticket_id": row.cells.get("ticket_id")}
        for row, place in places
    }
    return _frame(list(rows.values()), _ROW)


def _orders(connection: DuckDBPyConnection, valid: Valid, ids: pd.Series) -> dict[str, Order]:
    orders = rows_after_merge(connection, valid, "orders", ids).reindex(ids)
    customers = rows_after_merge(connection, valid, "customers", orders["customer_id"].astype("str"))
    usual = customers[DURATIONS].astype(float).reindex(orders["customer_id"]).set_axis(orders.index)
    minutes = orders[DURATIONS].astype(float).fillna(usual)
    trip_min = minutes.sum(axis=1) + minutes["drive_min"]
    divisible = orders["quantity"].astype(float).where(orders["divisible"] == "yes").fillna(0)
    columns = (load_numbers(connection, orders).values(), trip_min, orders["load_type"], divisible)
    return {
        order_id: Order(*cells) for order_id, *cells in zip(ids.tolist(), *map(list, columns), strict=True)
    }


def _read(connection: DuckDBPyConnection, table: str) -> list[Report]:
    columns = read_columns(connection, f"FROM {table} SEMI JOIN incoming USING (order_id) ORDER BY ALL")
    return [filled(columns, cells) for cells in zip(*columns.values(), strict=True)]


def filled(names: Iterable[str], cells: Iterable[Any]) -> Report:
    return {name: cell for name, cell in zip(names, cells, strict=True) if cell is not None}


def _key(row: Report) -> Key:
    return Key(row["load_no"], row["attempt"], is_not_started(row))


def _as_row(place: Place, cells: Report) -> Report:
    order_id, (load_no, attempt, is_void) = place
    return cells | {"order_id": order_id, "load_no": load_no, "attempt": attempt, "is_not_started": is_void}


def _ticket_rows(order_id: str, order: Order) -> tuple[list[Report], list[Report]]:
    """The order's rows of `tickets` and of `unticketed_cells`."""
    tickets = [
        _as_row((order_id, ticket.key), ticket.cells)
        | {column: ticket.cells.get(name) for name, column in _STATED.items()}
        | {"read_at": ticket.read_at}
        for ticket in order.tickets
        if ticket.key
    ]
    return tickets, [
        _as_row((order_id, key), each.unticketed | ({"outcome": "not_started"} if key.is_not_started else {}))
        for key, each in order.attempts.items()
        if each.tickets and without(each.unticketed, *_KEY, "item")
    ]


def _frame(rows: list[Report], types: Mapping[str, Any]) -> pd.DataFrame:
    def column(name: str) -> pd.Series:
        cells = [row.get(name) for row in rows]
        if name in (*TIMES, "read_at"):
            return to_timestamps(np.array(cells, dtype=float))
        return pd.Series(cells, dtype=types[name])

    return pd.DataFrame({name: column(name) for name in types})
