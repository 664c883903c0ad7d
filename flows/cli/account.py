"""What `dax validate` prints: the inputs as they were understood, for people and for programs."""

import json
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from functools import lru_cache
from itertools import chain
from typing import Any
from zoneinfo import ZoneInfo

from duckdb import DuckDBPyConnection

from dax_model.problem.wording import amount, counted
from flows.inputs.validate.findings import (
    FileColumns,
    Findings,
    count_rows,
    describe,
    listed,
    once_each,
    shown,
)
from flows.inputs.validate.valid import Valid
from schemas.tables import TABLES, Table


def as_text(connection: DuckDBPyConnection, valid: Valid) -> str:
    findings, timezone = valid.findings, valid.config.settings.timezone
    lines = ["Read", *(line for file in findings.files for line in describe_file(file))]
    lines += [f"  {note}" for note in findings.notes]
    lines += ["", f"Understood, with times in {timezone}"]
    lines += [f"  {line}" for line in _totals(connection, timezone)]
    if problems := problems_as_text(findings):
        lines += ["", "Problems", *problems]
    if rejected := count_rows(findings.rejected):
        verdict = f"{counted(rejected, 'row')} REJECTED. The rest can be planned."
    elif findings.warnings:
        verdict = f"{counted(len(findings.warnings), 'warning')}. The plant can be planned."
    else:
        verdict = "No problems found."
    return "\n".join([*lines, "", verdict])


def problems_as_text(findings: Findings) -> list[str]:
    return [f"  {line}" for line in (*describe(findings.rejected), *once_each(findings.warnings))]


def json_lines(findings: Findings, tables: Mapping[str, Iterable[object]] | None = None) -> Iterator[str]:
    """One object, with a line for each row, so that a large table is never held whole."""
    rejected = findings.rejected.astype(object)
    lists: dict[str, Iterable[object]] = {
        "errors": findings.stops,
        "rejected": rejected.where(rejected.notna(), None).to_dict("records"),
        "warnings": findings.warnings,
        "notes": findings.notes,
        "files": [
            {name: value for name, value in file._asdict().items() if name != "doubts"}
            for file in findings.files
        ],
    }
    if tables is None:
        yield '{\n  "tables": null,\n'
    else:
        yield from chain(['{\n  "tables": {\n'], _json_lists(tables, "    "), ["  },\n"])
    yield from chain(_json_lists(lists, "  "), ["}\n"])


def _json_lists(lists: Mapping[str, Iterable[object]], indent: str) -> Iterator[str]:
    for number, (name, items) in enumerate(lists.items(), 1):
        yield f'{indent}"{name}": ['
        comma = ""
        for item in items:
            yield f"{comma}\n{indent}  {json.dumps(item)}"
            comma = ","
        yield f"\n{indent}" * bool(comma) + "]" + "," * (number < len(lists)) + "\n"


def current_tables(connection: DuckDBPyConnection, timezone: str) -> dict[str, Iterator[dict[str, Any]]]:
    """The rows of each table, with times in ISO 8601 on the plant's clock. Read one table after another."""
    zone = ZoneInfo(timezone)

    @lru_cache(maxsize=1 << 17)
    def iso(seconds: float | None) -> str | None:
        return None if seconds is None else datetime.fromtimestamp(seconds, zone).isoformat()

    def rows_of(table: Table) -> Iterator[dict[str, Any]]:
        names, times = table.stored_names, [column.name for column in table.stored if column.kind == "time"]
        columns = (f'epoch("{name}")' if name in times else f'"{name}"' for name in names)
        connection.execute(f"SELECT {', '.join(columns)} FROM {table.name} ORDER BY ALL")
        while batch := connection.fetchmany(10_000):
            for row in (dict(zip(names, cells, strict=True)) for cells in batch):
                yield row | {name: iso(row[name]) for name in times}

    return {name: rows_of(table) for name, table in TABLES.items()}


def describe_file(file: FileColumns) -> list[str]:
    read = [name if header == name else f"{shown(header)} as {name}" for name, header in file.read.items()]
    columns = {"columns": read, "kept": list(map(shown, file.kept)), "ignored": list(map(shown, file.unread))}
    return [
        f"  {file.file}: {counted(file.rows, 'row')} of {file.table}",
        *(f"    {label}: {listed(names, 60)}" for label, names in columns.items() if names),
    ]


def _totals(connection: DuckDBPyConnection, timezone: str) -> list[str]:
    def one(query: str) -> Any:
        return connection.execute(f"SELECT {query}").fetchall()[0][0]

    def count(rows: str, noun: str) -> str:
        return counted(one(f"count(*) FROM {rows}"), noun)

    def span(table: str, start: str, end: str) -> str:
        ends = one(f"[min(least({start}, {end})), max(greatest({start}, {end}))] FROM {table}")
        shown_ends = [f"{end.astimezone(ZoneInfo(timezone)):%a %d %b %Y %H:%M}" for end in ends if end]
        return " from {} to {}".format(*shown_ends) if shown_ends else ""

    stopped = connection.execute(
        "SELECT count(*), status FROM orders WHERE status <> 'open' GROUP BY 2 ORDER BY 2"
    ).fetchall()
    by_type = connection.execute(
        "SELECT count(*), load_type FROM ordered_loads GROUP BY 2 ORDER BY 1 DESC, 2"
    )
    types = ", ".join(f"{number:,} {name}" for number, name in by_type.fetchall())
    gates, roster = (
        span("ordered_loads", "gate_open", "gate_close"),
        span("shifts", "shift_start", "shift_end"),
    )
    own = "shifts WHERE hired = 'no'"
    paid_hours = one("coalesce(sum(epoch(shift_end) - epoch(shift_start)), 0) / 3600 FROM " + own)
    hired = one("count(*) FROM shifts WHERE hired = 'yes'")
    others = {
        "lines": "line",
        "line_capacity": "capacity period",
        "pins": "pin",
        "trucks": "truck",
        "absences": "absence",
        "actuals": "actual",
    } | ({"legs": "leg"} if one("count(*) FROM legs") else {})
    quantity = one("sum(quantity) FROM orders WHERE status = 'open'")
    return [
        count("customers", "customer"),
        count("orders WHERE status = 'open'", "order")
        + "".join(f" and {number:,} {status}" for number, status in stopped)
        + (f", for a quantity of {amount(quantity)}" if quantity else "")
        + (gates and f", with gates{gates}"),
        count("ordered_loads", "load")
        + (types and f" ({types}), {one('sum(trip_min) / 60 FROM ordered_loads'):,.1f} hours of trips"),
        f"{count(own, 'shift')} of {count(f'(SELECT DISTINCT driver_id FROM {own})', 'driver')}, "
        f"{paid_hours:,.1f} hours"
        + f", and {counted(hired, 'hired shift')}" * bool(hired)
        + (roster and f",{roster}"),
        ", ".join(count(table, noun) for table, noun in others.items()),
    ]
