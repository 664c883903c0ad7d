"""The one CSV writer. A spreadsheet that opens its files never takes a user's text for a formula."""

import csv
import io
from collections.abc import Iterable
from datetime import date, time
from pathlib import Path
from typing import TextIO

_FORMULA_SIGNS = ("=", "+", "-", "@")


def write_csv(stream: TextIO, headers: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    """Numbers stay numbers, times are ISO 8601, and None is an empty cell. Open files with `newline=""`."""
    plain = csv.writer(stream, lineterminator="\n")
    quoted = csv.writer(stream, lineterminator="\n", quoting=csv.QUOTE_ALL)
    plain.writerow([_cell(header) for header in headers])
    for row in rows:
        cells = [_cell(value) for value in row]
        # Before Python 3.13 a lone carriage return goes unquoted, and would start a new row.
        (quoted if any(isinstance(cell, str) and "\r" in cell for cell in cells) else plain).writerow(cells)


def write_csv_file(path: Path, headers: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    """Excel reads UTF-8 only after a byte-order mark. ASCII needs none, and a script may trip over one."""
    write_csv(stream := io.StringIO(newline=""), headers, rows)
    text = stream.getvalue()
    path.write_bytes(text.encode("ascii" if text.isascii() else "utf-8-sig"))


def _cell(value: object) -> object:
    if isinstance(value, str):
        # Text that already looks guarded is guarded again, so that reading it back removes only ours.
        return f"'{value}" if value.lstrip("' \t\r\n").startswith(_FORMULA_SIGNS) else value
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, date | time):
        return value.isoformat()
    return value
