"""A plant's tables as they came, as text."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from flows.ingest.readers import Dialect, Sheet, Unreadable
from flows.intake.headers import Headers
from flows.intake.names import Edition

_HEADER_WITHIN_ROWS = 100


@dataclass(frozen=True)
class RawTable:
    """One file or sheet. The index of `cells` is the row number that a spreadsheet shows.

    The columns of `cells` are the `headers`: the file's own (`written_headers`), made unique and never
    empty. `lengths` is the number of cells that each row had in the file.
    """

    table: str
    file: str
    digest: str
    written_headers: list[str]
    cells: pd.DataFrame
    lengths: np.ndarray
    dialect: Dialect
    edition: Edition

    @property
    def headers(self) -> list[str]:
        return list(self.cells.columns)


@dataclass(frozen=True)
class RawPlant:
    """The tables, earlier files first. `unreadable` has (table, file, cause) for those that failed."""

    tables: list[RawTable] = field(default_factory=list)
    unreadable: list[tuple[str, str, str]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def raw_table(sheet: Sheet, headers: Headers, *, file: str, digest: str, edition: Edition) -> RawTable:
    """The part of a sheet from its header row down. That row is the one that names the most columns."""
    if not sheet.rows:
        raise Unreadable("It is empty. If it is still being written, wait; a table needs its header row.")
    top = _header_row(sheet, headers)
    written = [" ".join(header.split()) for header in sheet.rows[top]]
    rows = sheet.rows[top + 1 :]
    lengths = np.fromiter(map(len, rows), dtype=np.int64, count=len(rows))
    width = max(len(written), lengths.max(initial=0))
    if (lengths < width).any():
        rows = [row + [""] * (width - len(row)) for row in rows]
    cells = pd.DataFrame(
        np.array(rows, dtype=object).reshape(len(rows), width),
        index=pd.Index(np.array(sheet.row_numbers[top + 1 :], dtype=np.int64), name="row_number"),
        columns=_unique(written + [""] * (width - len(written))),
        dtype=object,
    )
    return RawTable(headers.table.name, file, digest, written, cells, lengths, sheet.dialect, edition)


def header_of(sheet: Sheet, headers: Headers) -> list[str]:
    return sheet.rows[_header_row(sheet, headers)] if sheet.rows else []


def _header_row(sheet: Sheet, headers: Headers) -> int:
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
