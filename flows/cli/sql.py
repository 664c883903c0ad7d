"""`dax sql`: a read-only query, as a table, CSV or JSON."""

import argparse
import json
import math
import sys
from collections.abc import Iterable, Sequence
from datetime import date, time, timedelta
from decimal import Decimal
from pathlib import Path
from typing import Any

Rows = Iterable[Sequence[Any]]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "query", metavar="QUERY", help="SQL, such as 'SELECT * FROM schedule' or 'SHOW TABLES'"
    )
    parser.add_argument("--db", metavar="FILE", type=Path, required=True, help="the database")
    parser.add_argument("--format", choices=list(_WRITERS), default="table", help="(default: table)")


def run(args: argparse.Namespace) -> int:
    from flows.warehouse.query import run_query

    with run_query(args.db, args.query) as (headers, rows):
        _WRITERS[args.format](headers, ([_plain(value) for value in row] for row in rows))
    return 0


def _write_table(headers: list[str], rows: Rows) -> None:
    """Nothing is cut off or wrapped, so that the output can be searched."""
    values = list(rows)
    cells = [[_shown(value) for value in row] for row in (headers, *values)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    is_number = [any(type(row[k]) in (int, float) for row in values) for k in range(len(headers))]
    cells.insert(1, ["-" * width for width in widths])
    for row in cells:
        aligned = zip(row, widths, is_number, strict=True)
        print(
            "  ".join(
                cell.rjust(width) if right else cell.ljust(width) for cell, width, right in aligned
            ).rstrip()
        )


def _write_csv(headers: list[str], rows: Rows) -> None:
    from flows.outputs.export import write_csv

    write_csv(sys.stdout, headers, ([_flat(value) for value in row] for row in rows))


def _write_json(headers: list[str], rows: Rows) -> None:
    keys = [f"{name}_{seen}" if (seen := headers[:k].count(name)) else name for k, name in enumerate(headers)]
    lines = (json.dumps(dict(zip(keys, row, strict=True)), ensure_ascii=False) for row in rows)
    print("[" + ",\n ".join(lines) + "]")


def _plain(value: Any) -> Any:
    """A value as JSON can hold it."""
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):  # In a tuple or a union, where the query could not make it text.
        hours, rest = divmod(abs(value), timedelta(hours=1))
        return f"{'-' * (value < timedelta())}{hours:02}{str(rest).removeprefix('0')}"
    if isinstance(value, Decimal):
        return int(value) if value == value.to_integral_value() else float(value)
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    if isinstance(value, dict):
        return {str(_plain(key)): _plain(each) for key, each in value.items()}
    return value if value is None or isinstance(value, int | str) else str(value)


def _flat(value: Any) -> Any:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else value


def _shown(value: Any) -> str:
    """Control characters are spelled out, so that stored text cannot steer the terminal."""
    text = "" if value is None else str(value).lower() if isinstance(value, bool) else str(_flat(value))
    return text if text.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


_WRITERS = {"table": _write_table, "csv": _write_csv, "json": _write_json}
