"""Lifting the entries off some rows, and applying those that still stand."""

import json
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from dax_model.problem.clock import Minute
from flows.inputs.merge.entries.overtaking import overtaking
from flows.inputs.merge.entries.undoing import keep_what_is_used, take_back_reports
from flows.inputs.validate.times import to_timestamps
from flows.warehouse.entries import (
    NOT_STARTED,
    Change,
    Key,
    Row,
    changes_of,
    current_rows,
    key_columns,
    key_text,
    replace_rows,
    rows_under_entries,
    time_columns,
)
from flows.warehouse.frames import arrow_table, as_incoming
from schemas.tables import TABLES
from schemas.tables.models import column_types, row_faults

Rows = dict[Key, list[Row]]

_CHOSEN = "(SELECT row_key FROM overlaid)"
_ENTRIES = f"""FROM entry_log WHERE entry_id IN (SELECT entry_id
    FROM (SELECT entry_id, unnest(row_keys) AS row_key FROM entry_log) WHERE row_key IN {_CHOSEN})"""


class Overlay:
    """Making one lifts the entries off the rows whose keys a query gives, and off others of those entries."""

    def __init__(self, connection: DuckDBPyConnection, keys: str, values: Sequence[object]) -> None:
        self.connection = connection
        self._entries: dict[int, list[Change]] = {}
        self._new: set[Key] = set()
        self._before: Rows = {}
        if not connection.execute("FROM entry_log LIMIT 1").fetchall():
            return
        query = f"CREATE OR REPLACE TEMP TABLE overlaid AS SELECT DISTINCT * FROM ({keys}) AS keys(row_key)"
        if connection.execute(query, values).fetchall() == [(0,)]:
            return
        further = f"SELECT unnest(row_keys) {_ENTRIES} AND len(row_keys) > 1 EXCEPT FROM overlaid"
        while connection.execute(f"INSERT INTO overlaid {further}").fetchall() != [(0,)]:
            pass
        for entry_id, changes, is_new in connection.execute(
            f"""SELECT entry_id, changes, applied_in IS NULL {_ENTRIES}
                AND entry_id IN (SELECT entry_id FROM entries WHERE status = 'standing') ORDER BY entry_id"""
        ).fetchall():
            self._entries[entry_id] = changes_of(changes)
            self._new.update(change.key for change in self._entries[entry_id] if is_new)
        chosen = [tuple(json.loads(key)) for (key,) in connection.execute("FROM overlaid").fetchall()]
        self._before = current_rows(connection, chosen)
        replace_rows(connection, rows_under_entries(connection, f"row_key IN {_CHOSEN}"))

    def apply(self, run_id: int, timezone: str, now: Minute) -> dict[int, str | None]:
        """Gives the entries that no longer stand, each with what speaks against it, if anything does."""
        connection = self.connection
        if not self._before:
            return {}
        in_files = current_rows(connection, self._before)
        ended = dict(overtaking(self._entries, in_files, timezone))
        while True:
            standing = {number: own for number, own in self._entries.items() if number not in ended}
            rows, last_entry, lapsed = _with_entries(in_files, standing)
            if not (faults := lapsed or dict(self._faults(rows, last_entry))):
                break
            ended |= faults
        gone = {key: own[-1] for key, own in self._before.items() if own and not rows[key]}
        rows |= keep_what_is_used(connection, gone, rows, now)
        rows = {key: [self._continued(key, row, run_id) for row in own] for key, own in rows.items()}
        replace_rows(connection, {key: own for key, own in rows.items() if own != in_files[key]})
        self._store_file_rows({key: in_files[key] for key in last_entry})
        take_back_reports(connection, [key for key in gone if key not in last_entry], run_id, now)
        if orders := [key[1] for key, own in rows.items() if key[0] == "orders" and own != self._before[key]]:
            connection.execute("DELETE FROM explanations WHERE list_contains(?, order_id)", [orders])
        return ended

    def _faults(self, rows: Rows, last_entry: Mapping[Key, int]) -> Iterator[tuple[int, str | None]]:
        """A file may have changed another cell of the row, so that the entry's no longer fits."""
        for name, table in TABLES.items():
            keys = [
                key
                for key in last_entry
                if key[0] == name and rows[key] and not _is_same(rows[key], self._before[key])
            ]
            if keys:
                for fault in row_faults(table, _frame(name, [rows[key][-1] for key in keys]), {}):
                    problem = f"With what the files say now, its {fault.column} fails. {fault.problem}"
                    yield from ((last_entry[keys[at]], problem) for at in fault.rows)

    def _continued(self, key: Key, row: Row, run_id: int) -> Row:
        """The row with the cells that runs have given it: the cut of an order, and when a report came."""
        before = self._before[key][-1] if self._before[key] else {}
        if key[0] == "orders" and row["divisible"] == "yes" == before.get("divisible"):
            return row | {"loads": before["loads"]}
        if key[0] == "actuals":
            is_old = key not in self._new and row.get("run_id") != run_id and _is_same([row], [before])
            return row | {"run_id": before["run_id"] if is_old else run_id}
        return row

    def _store_file_rows(self, rows: Rows) -> None:
        self.connection.execute(f"DELETE FROM rows_under_entries WHERE row_key IN {_CHOSEN}")
        cells = [(key_text(key), *key[:2], json.dumps(own)) for key, own in rows.items()]
        with as_incoming(self.connection, arrow_table(["key", "name", "id", "rows"], cells)):
            self.connection.execute("INSERT INTO rows_under_entries FROM incoming")


def _with_entries(
    in_files: Rows, entries: Mapping[int, Sequence[Change]]
) -> tuple[Rows, dict[Key, int], dict[int, str | None]]:
    """The rows, the last entry of each, and the entries that change a row which nothing adds any more."""
    rows, last_entry = dict(in_files), {}
    lapsed: dict[int, str | None] = {}
    for number, changes in entries.items():
        for key, cells, _, adds in changes:
            last_entry[key] = number
            if cells is None:
                rows[key] = []
            elif rows[key] or adds:
                rows[key] = [(rows[key][-1] if rows[key] else _empty_row(key)) | cells]
            else:
                lapsed[number] = None
    return rows, last_entry, lapsed


def _empty_row(key: Key) -> Row:
    row = {column.name: column.default for column in TABLES[key[0]].stored}
    row |= zip(key_columns(key[0]), key[1:], strict=True)
    return row | {"outcome": "not_started"} if row.pop(NOT_STARTED, False) else row


def _is_same(rows: Sequence[Row], others: Sequence[Row]) -> bool:
    return [row | {"run_id": None} for row in rows] == [row | {"run_id": None} for row in others]


def _frame(table: str, rows: Sequence[Row]) -> pd.DataFrame:
    def column(name: str, kind: str) -> pd.Series:
        cells = [row.get(name) for row in rows]
        is_time = name in time_columns(table)
        return to_timestamps(np.array(cells, dtype=float)) if is_time else pd.Series(cells, dtype=kind)

    return pd.DataFrame({name: column(name, kind) for name, kind in column_types(TABLES[table]).items()})
