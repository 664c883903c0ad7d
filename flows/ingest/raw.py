"""A sheet as a raw table: its header row, and the cells below it as text."""

import re
from dataclasses import dataclass, field
from hashlib import sha256

import numpy as np
import pandas as pd

from flows.ingest.headers import Headers
from flows.ingest.names import Edition
from flows.ingest.readers import Dialect, Sheet, Unreadable

_HEADER_WITHIN_ROWS = 100


@dataclass(frozen=True)
class RawTable:
    """What is known of one file or sheet beside its cells, which are in `raw_rows`.

    `headers` are the file's own. `lengths` has the number of cells that each row had in the file.
    """

    table: str
    file: str
    digest: str
    headers: list[str]
    lengths: np.ndarray
    dialect: Dialect
    edition: Edition

    @property
    def row_count(self) -> int:
        return len(self.lengths)

    @property
    def width(self) -> int:
        return int(self.lengths.max(initial=len(self.headers)))


@dataclass(frozen=True)
class Files:
    """The tables, earlier files first. `unreadable` has (table, file, cause) for those that failed."""

    tables: list[RawTable] = field(default_factory=list)
    unreadable: list[tuple[str, str, str]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def raw_table(
    sheet: Sheet, headers: Headers, *, file: str, digest: str, edition: Edition
) -> tuple[RawTable, pd.DataFrame]:
    """The part of a sheet from its header row down. The index of the cells is the row number."""
    if not sheet.rows:
        raise Unreadable("It is empty. If it is still being written, wait; a table needs its header row.")
    top = _header_row(sheet, headers)
    written = [" ".join(header.split()) for header in sheet.rows[top]]
    rows = sheet.rows[top + 1 :]
    lengths = np.fromiter(map(len, rows), dtype=np.int64, count=len(rows))
    # The settings can make other cells of the same bytes, so the digest covers what they decide.
    digest = sha256(repr((digest, top, written, sheet.dialect.delimiter)).encode()).hexdigest()
    raw = RawTable(headers.table.name, file, digest, written, lengths, sheet.dialect, edition)
    width = raw.width
    if (lengths < width).any():
        rows = [row + [""] * (width - len(row)) for row in rows]
    cells = pd.DataFrame(
        np.array(rows, dtype=object).reshape(len(rows), width),
        index=np.array(sheet.row_numbers[top + 1 :], dtype=np.int64),
        columns=_unique(written + [""] * (width - len(written))),
        dtype="str",
    )
    return raw, cells


def header_of(sheet: Sheet, headers: Headers) -> list[str]:
    return sheet.rows[_header_row(sheet, headers)] if sheet.rows else []


def _header_row(sheet: Sheet, headers: Headers) -> int:
    """The row that names the most columns."""
    head = sheet.rows[:_HEADER_WITHIN_ROWS]
    named = [len(headers.match([cell for cell in row if headers.knows(cell)])) for row in head]
    if max(named):
        return named.index(max(named))
    filled = [sum(bool(re.search(r"\w", cell)) for cell in row) for row in head[:10]]
    return filled.index(max(filled))


def _unique(headers: list[str]) -> list[str]:
    labels: dict[str, None] = {}
    for number, header in enumerate(headers, 1):
        label = header or f"(column {number})"
        while label in labels:
            label += f" (column {number})"
        labels[label] = None
    return list(labels)
