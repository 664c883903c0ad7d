"""An entry's cells as a row of a file: checked by the same rules, and turned into changes to stored rows."""

import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from dax_model.problem.clock import DAY_MIN, Minute, to_datetime, to_minute
from dax_model.problem.errors import InputError
from dax_model.problem.settings import suggest
from flows.inputs.cells import BadCell
from flows.inputs.cells.dates import read_stamp
from flows.inputs.ingest import Files
from flows.inputs.ingest.config import PlantConfig
from flows.inputs.ingest.names import Edition
from flows.inputs.ingest.raw import RawTable
from flows.inputs.ingest.readers import Dialect
from flows.inputs.validate import times
from flows.inputs.validate.columns import read_column
from flows.inputs.validate.conventions import Style, styles_of
from flows.inputs.validate.entry_orders import problem_with_standing_order, with_status
from flows.inputs.validate.findings import Findings, shown
from flows.inputs.validate.rows import Rows
from flows.inputs.validate.sources import KEPT, Source
from flows.inputs.validate.stage import as_plain_rows, check_table
from flows.inputs.validate.valid import Valid, ValidRows
from flows.warehouse.entries import Change, Key, Row, current_rows, file_rows, key_columns, key_of
from flows.warehouse.raw import accepted_actual_files
from schemas.tables import TABLES, Table

MAX_CELL_CHARACTERS = 1000
MAX_DAYS_UNTIL_BACK = 7

_PLACE = "The entry"
_IDS = {
    "driver_id": "SELECT DISTINCT driver_id FROM shift_rows",
    "truck_id": "SELECT truck_id FROM trucks UNION SELECT truck_id FROM shift_rows WHERE truck_id NOT NULL",
    "line_id": "SELECT line_id FROM lines",
    "customer_id": "SELECT customer_id FROM customers",
}


class BadEntry(InputError):
    """The entry is refused, and nothing is stored."""


class Checked(NamedTuple):
    changes: list[Change]
    warnings: list[str]


def check_entry(
    connection: DuckDBPyConnection, name: str, cells: Mapping[str, str], config: PlantConfig, now: Minute
) -> Checked:
    """The inputs in `connection` must have all earlier entries. Raises `BadEntry`."""
    table, given = _table(name), _as_columns(name, cells, config)
    config = replace(config, keep={})
    known = _known_row(connection, table, given, config)
    valid = _nothing_read(connection, name, config, now)
    if name == "orders" and (problem := problem_with_standing_order(connection, given, bool(known), valid)):
        raise BadEntry(problem)
    zone = config.settings.timezone
    row = _as_text(table, known, given, zone) | given | _dated_gate_open(known, given, zone)
    rows = check_table(connection, table, [_source(table, row, config, valid.findings)], valid)
    assert rows
    _refuse_problems(valid.findings)
    changed = dict(_changed_rows(connection, table, rows, valid))
    _refuse_problems(valid.findings)
    if not changed:
        raise BadEntry(_NOTHING.get(name, "It says nothing that is not known already."))
    if "expected_back" in given:
        _refuse_a_far_return(changed, given["expected_back"], now)
    before, in_files = current_rows(connection, changed), file_rows(connection, changed)
    named = {"details" if column.startswith(KEPT) else column for column in given}
    changes = [_change(key, new, before[key], in_files[key], named) for key, new in changed.items()]
    warnings = [text.replace(", row 1", "") for text in valid.findings.warnings]
    return Checked(changes, [*warnings, *_unknown_ids(connection, table, named, changed)])


_NOTHING = {
    "shifts": "It gives no shift. For a day off, enter an absence.",
    "legs": "A leg leads from one customer to another.",
}


def _table(name: str) -> Table:
    if name not in TABLES:
        raise BadEntry(f"There is no input table {shown(name)}. Give one of {', '.join(TABLES)}.")
    return TABLES[name]


def _as_columns(name: str, cells: Mapping[str, str], config: PlantConfig) -> dict[str, str]:
    columns = {column.name: column.name for column in TABLES[name].in_files}
    columns = {kept: KEPT + kept for kept in config.keep.get(name, ())} | columns
    for column, cell in cells.items():
        if column not in columns:
            hint = suggest(column, columns) or f" Its columns are {', '.join(columns)}."
            raise BadEntry(f"The table {name} has no column {shown(column)}.{hint}")
        if len(cell) > MAX_CELL_CHARACTERS or cell.encode(errors="replace").decode() != cell:
            raise BadEntry(f"{column} must be text of at most {MAX_CELL_CHARACTERS:,} characters.")
    if not any(cell.strip() for cell in cells.values()):
        raise BadEntry(f"Give some cells of {name}, such as its {TABLES[name].names[0]}.")
    return {columns[column]: cell for column, cell in cells.items()}


def _source(
    table: Table, row: Mapping[str, str], config: PlantConfig, findings: Findings
) -> tuple[Source, Style]:
    row = {column.name: "" for column in table.columns if column.required} | dict(row)
    raw = RawTable(
        table.name, _PLACE, "", list(row), np.array([len(row)]), Dialect(typed=True), Edition("", ())
    )
    headers = {name: name for name in row if not name.startswith(KEPT)}
    source = Source(table, raw, headers, pd.DataFrame([row], index=[1], dtype="str"), {}, [])
    [style] = styles_of([source], config, findings)
    return as_plain_rows(source, style, config, findings), style


def _known_row(
    connection: DuckDBPyConnection, table: Table, given: Mapping[str, str], config: PlantConfig
) -> Row | None:
    """The stored row that the entry changes, in the tables whose rows need more than their key."""
    if table.merging not in ("by_key", "by_date"):
        return None
    naming = {name: given[name] for name in (*key_columns(table.name), "date", "item") if name in given}
    if not naming.keys() >= set(key_columns(table.name)):
        return None
    ignored = Findings()
    rows = Rows(table, [_source(table, naming, config, ignored)], config, ignored)
    columns = {
        name: times.read_moments(rows, name) if table[name].kind == "time" else read_column(rows, name)
        for name in naming.keys() - {"date"}
    }
    if len(rows) != 1 or rows.bad.any():
        return None
    [cells] = _records(pd.DataFrame(columns))
    keys = [key_of(table.name, cells)]
    if item := cells.get("item"):
        keys.insert(0, (table.name, f"{cells['order_id']}/{item.lstrip('0')}"))
    found = (own[-1] for own in current_rows(connection, keys).values() if own)
    return next((row for row in found if not item or item.lstrip("0") in str(row["item"]).split(", ")), None)


def _as_text(table: Table, row: Row | None, given: Mapping[str, str], timezone: str) -> dict[str, str]:
    """A stored row as a file would give it. Beside a new date, its times are times of day."""
    if row is None:
        return {}
    derived = {*(row.get("estimated") or "").split(", "), *["loads"] * (row.get("divisible") == "yes")}
    derived |= {"shift_start", "shift_end"} if "shift" in given else set()
    cells = {KEPT + name: text for name, text in json.loads(row.get("details") or "{}").items()}
    for column in table.in_files:
        if (value := row.get(column.name)) is None or column.name in derived:
            continue
        if column.kind == "time":
            moment = to_datetime(value, timezone)
            value = f"{moment:%H:%M}" if column.date_from in given else moment.isoformat("T", "minutes")
        elif column.kind == "number":
            value = np.format_float_positional(value, trim="-")
        cells[column.name] = str(value)
    return cells


def _dated_gate_open(order: Row | None, given: Mapping[str, str], timezone: str) -> dict[str, str]:
    """A bare time of day is on the date of the stored window."""
    stored = order and (order.get("gate_open") or order.get("gate_close"))
    if stored and "delivery_date" not in given and (cell := given.get("gate_open", "").strip()):
        with suppress(BadCell):
            if read_stamp(cell, "ymd", timezone).day is None:
                return {"gate_open": f"{to_datetime(stored, timezone):%Y-%m-%d} {cell}"}
    return {}


def _nothing_read(connection: DuckDBPyConnection, name: str, config: PlantConfig, now: Minute) -> Valid:
    """As if no file had changed, so that the entry refers to what is stored."""
    files = Files(unchanged=list(accepted_actual_files(connection)) if name == "actuals" else [])
    valid = Valid(files, config, now, False, config.settings.timezone, Findings(), uses_sizes=True)
    if name == "line_capacity":
        valid.tables["lines"] = ValidRows(connection.execute("FROM lines").df(), pd.DataFrame(), {})
    return valid


def _refuse_problems(findings: Findings) -> None:
    problems = [
        f"{column}{f' {shown(value)}' * bool(value)}: {problem}" if column else problem
        for _, _, column, value, problem in dict.fromkeys(findings.rejections)
        for value in [value or ""]
    ]
    if problems or findings.stops:
        raise BadEntry(" ".join(problems or findings.stops))


def _refuse_a_far_return(changed: Mapping[Key, Row | None], text: str, now: Minute) -> None:
    """A slip in the month or the year would keep the driver out, and stretch the day's chart, until then."""
    latest = now + MAX_DAYS_UNTIL_BACK * DAY_MIN
    if any(row and (row["expected_back"] or now) > latest for row in changed.values()):
        raise BadEntry(
            f"expected_back {shown(text)}: That is more than {MAX_DAYS_UNTIL_BACK} days ahead. "
            "Correct the date, or enter an absence."
        )


def _changed_rows(
    connection: DuckDBPyConnection, table: Table, rows: ValidRows, valid: Valid
) -> Iterator[tuple[Key, Row | None]]:
    for row in _records(rows.good):
        if table.name != "shifts" or row["shift_start"] is not None:
            yield key_of(table.name, row), {name: row[name] for name in table.stored_names}
    for row in _records(rows.more.get("removed", pd.DataFrame())):
        yield key_of(table.name, row), None
    for row in _records(rows.more.get("cancelled", pd.DataFrame())):
        yield from with_status(connection, row["order_id"], row["status"], valid)


def _change(key: Key, new: Row | None, before: list[Row], in_files: list[Row], named: set[str]) -> Change:
    """It has the cells that the entry names, and those that it changes through them."""
    table, was = TABLES[key[0]], in_files[-1] if in_files else None
    if new is None:
        return Change(key, None, was and {}, adds=False)
    # Only these tables were checked with the stored row filled in. The row of actuals has the files' cells.
    is_whole = table.merging in ("by_key", "by_date")
    old = (before[-1] if before else None) if is_whole else was if table.name == "actuals" else None
    old = old or {column.name: column.default for column in table.stored}
    cells = {
        name: value
        for name, value in new.items()
        if name not in key_columns(table.name) and (name in named or value != old[name])
    }
    if before and new.get("divisible") == "yes" == old["divisible"]:
        cells.pop("loads", None)
    return Change(
        key, cells, was and {name: was[name] for name in cells}, not before or table.name == "actuals"
    )


def _unknown_ids(
    connection: DuckDBPyConnection, table: Table, named: set[str], changed: Mapping[Key, Row | None]
) -> Iterator[str]:
    """A file's row with such an id gets a warning. Here only a fact does, since the person can correct it."""
    if table.name not in ("absences", "pins", "actuals"):
        return
    for column in named.intersection(_IDS):
        known = [each for (each,) in connection.execute(_IDS[column]).fetchall()]
        for unknown in {row[column] for row in changed.values() if row}.difference(known, [None]):
            problem = f"{unknown} matches no {column.removesuffix('_id')}.{suggest(unknown, known)}"
            if table.name != "actuals":
                raise BadEntry(f"{column} {shown(unknown)}: {problem}")
            yield problem


def _records(frame: pd.DataFrame) -> list[Row]:
    def plain(cell: Any) -> Any:
        return None if pd.isna(cell) else to_minute(cell) if isinstance(cell, pd.Timestamp) else cell

    return [{str(name): plain(cell) for name, cell in row.items()} for row in frame.to_dict("records")]
