"""Entries in the database: the copy of the journal, and the input rows that entries change, by their keys."""

import json
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import astuple
from typing import Any, NamedTuple, TypeAlias

from duckdb import DuckDBPyConnection

from flows.warehouse.frames import arrow_table, as_incoming, read_rows
from flows.warehouse.journal import COLUMNS, Journal, Line
from schemas.tables import TABLES

Row: TypeAlias = dict[str, Any]
"""Cells by column, with times as `Minute`s."""

Key: TypeAlias = tuple[Any, ...]
"""The name of a table, and then the cells of its `key_columns`."""

NOT_STARTED = "is_not_started"


class Change(NamedTuple):
    """What an entry does to one row. With no `cells` it removes the row, and with `adds` it may make it.

    `was` has what the files said of those cells when the entry was made, if they had the row.
    """

    key: Key
    cells: Row | None
    was: Row | None
    adds: bool


_WHOLE_PLANS = "FROM runs WHERE status = 'completed' OR error LIKE 'Contamination: %'"


def changes_of(text: str | None) -> list[Change]:
    return [Change(tuple(key), *rest) for key, *rest in json.loads(text or "[]")]


def key_columns(table: str) -> tuple[str, ...]:
    """A shift is found by its start. A load's attempt may be both a trip and one that did not start."""
    key = TABLES[table].key
    return {"shifts": key[:2], "actuals": (*key, NOT_STARTED)}.get(table, key)


def key_of(table: str, row: Mapping[str, Any]) -> Key:
    cells = {NOT_STARTED: row.get("outcome") == "not_started", **row}
    return (table, *(cells[name] for name in key_columns(table)))


def key_text(key: Key) -> str:
    return json.dumps(key)


def stored_table(table: str) -> str:
    return "shift_rows" if table == "shifts" else table


def take_in(connection: DuckDBPyConnection, lines: Sequence[Line]) -> None:
    """Add lines of the journal to `entry_log`."""
    rows = [
        (*astuple(line), [key_text(each.key) for each in changes_of(line.changes)] if line.table_name else [])
        for line in lines
    ]
    if rows:
        with as_incoming(connection, arrow_table([*COLUMNS, "row_keys"], rows, times=["entered_at"])):
            connection.execute("INSERT INTO entry_log BY NAME FROM incoming")


def new_lines(connection: DuckDBPyConnection, journal: Journal) -> list[Line]:
    """The lines that the database has not taken in."""
    return journal.after(_last_taken_in(connection))


def restore_journal(connection: DuckDBPyConnection, journal: Journal) -> None:
    """Complete a journal that is missing, or older than the database."""
    if (last := journal.last_id()) < _last_taken_in(connection):
        rows = read_rows(connection, f"SELECT {', '.join(COLUMNS)} FROM entry_log WHERE entry_id > {last:d}")
        journal.restore([Line(**row) for row in rows])


def last_planned_entry(connection: DuckDBPyConnection) -> int:
    """The latest line of the journal that a whole plan has seen."""
    return int(connection.execute(f"SELECT coalesce(max(last_entry_id), 0) {_WHOLE_PLANS}").fetchall()[0][0])


def last_whole_plan(connection: DuckDBPyConnection) -> int:
    return int(connection.execute(f"SELECT coalesce(max(run_id), 0) {_WHOLE_PLANS}").fetchall()[0][0])


def _last_taken_in(connection: DuckDBPyConnection) -> int:
    return int(connection.execute("SELECT coalesce(max(entry_id), 0) FROM entry_log").fetchall()[0][0])


def current_rows(connection: DuckDBPyConnection, keys: Collection[Key]) -> dict[Key, list[Row]]:
    """The rows with these keys. Only shifts may have several, of which the longest comes last."""
    found: dict[Key, list[Row]] = {key: [] for key in keys}
    for table, own in _by_table(keys).items():
        with as_incoming(connection, _arrow_keys(table, own)):
            query = f"FROM {stored_table(table)} t WHERE {_is_incoming(table)} ORDER BY ALL"
            for row in read_rows(connection, query):
                found[key_of(table, row)].append(row)
    return found


def replace_rows(connection: DuckDBPyConnection, rows: Mapping[Key, Sequence[Row]]) -> None:
    for table, own in _by_table(rows).items():
        with as_incoming(connection, _arrow_keys(table, own)):
            connection.execute(f"DELETE FROM {stored_table(table)} t WHERE {_is_incoming(table)}")
        if new := [row for key in own for row in rows[key]]:
            names = list(dict.fromkeys(name for row in new for name in row))
            cells = ([row.get(name) for name in names] for row in new)
            with as_incoming(connection, arrow_table(names, cells, times=time_columns(table))):
                connection.execute(f"INSERT INTO {stored_table(table)} BY NAME FROM incoming")


def rows_under_entries(connection: DuckDBPyConnection, where: str) -> dict[Key, list[Row]]:
    rows = connection.execute(f"SELECT row_key, file_rows FROM rows_under_entries WHERE {where}").fetchall()
    return {tuple(json.loads(key)): json.loads(file_rows) for key, file_rows in rows}


def file_rows(connection: DuckDBPyConnection, keys: Collection[Key]) -> dict[Key, list[Row]]:
    """The rows with these keys as they would be with no entries."""
    with as_incoming(connection, arrow_table(["row_key"], zip(map(key_text, keys)))):
        under = rows_under_entries(connection, "row_key IN (FROM incoming)") if keys else {}
    return under | current_rows(connection, set(keys) - under.keys())


def time_columns(table: str) -> list[str]:
    return [column.name for column in TABLES[table].stored if column.kind == "time"]


def _by_table(keys: Iterable[Key]) -> dict[str, list[Key]]:
    tables: dict[str, list[Key]] = {}
    for key in keys:
        tables.setdefault(key[0], []).append(key)
    return tables


def _arrow_keys(table: str, keys: Sequence[Key]) -> Any:
    return arrow_table(key_columns(table), (key[1:] for key in keys), times=time_columns(table))


def _is_incoming(table: str) -> str:
    own = {NOT_STARTED: "(t.outcome IS NOT DISTINCT FROM 'not_started')"}
    same = (f'i."{name}" IS NOT DISTINCT FROM ' + own.get(name, f't."{name}"') for name in key_columns(table))
    return f"EXISTS (FROM incoming i WHERE {' AND '.join(same)})"
