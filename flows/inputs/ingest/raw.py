"""A sheet as a raw table: its header row, and the cells below it as text."""

import re
from dataclasses import dataclass, field
from hashlib import sha256

import numpy as np
import pyarrow
import pyarrow.compute

from flows.inputs.ingest.headers import Headers
from flows.inputs.ingest.names import Edition
from flows.inputs.ingest.readers import Dialect, Sheet, Unreadable
from flows.inputs.ingest.rosters import Direction, direction_of_dates


@dataclass(frozen=True)
class RawTable:
    """What is known of one file or sheet beside its cells, which are in `raw_rows`.

    `headers` are the file's own. `lengths` has the number of cells that each row had in the file.
    A roster grid has `dates_run`, and is stored whole, with its first row as `headers`.
    """

    table: str
    file: str
    digest: str
    headers: list[str]
    lengths: np.ndarray
    dialect: Dialect
    edition: Edition
    dates_run: Direction | None = None

    @property
    def distinct_headers(self) -> list[str]:
        """A name for each column, also where the header is empty or repeated."""
        labels: dict[str, None] = {}
        for number, header in enumerate(self.headers + [""] * (self.width - len(self.headers)), 1):
            label = header or f"(column {number})"
            while label in labels:
                label += f" (column {number})"
            labels[label] = None
        return list(labels)

    @property
    def row_count(self) -> int:
        return len(self.lengths)

    @property
    def width(self) -> int:
        return int(self.lengths.max(initial=len(self.headers)))


@dataclass(frozen=True)
class Files:
    """The tables, earlier files first. `unreadable` has (table, file, cause) for those that failed.

    `versions` has a hash for each file that is named for actuals. Those that are `unchanged` are not read.
    """

    tables: list[RawTable] = field(default_factory=list)
    unreadable: list[tuple[str, str, str]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    versions: dict[str, str] = field(default_factory=dict)
    unchanged: list[str] = field(default_factory=list)


def raw_table(
    sheet: Sheet, headers: Headers, *, file: str, digest: str, edition: Edition
) -> tuple[RawTable, pyarrow.Table]:
    """The part of a sheet from its header row down, with a row_number and the cells of each row."""
    if not sheet.head:
        raise Unreadable("It is empty. If it is still being written, wait; a table needs its header row.")
    top = _header_row(sheet, headers)
    if dates_run := grid_of(sheet, headers):
        top = 0
    written = [" ".join(header.split()) for header in sheet.head[top]]
    rows = sheet.rows[top + 1 :]
    lengths = pyarrow.compute.list_value_length(rows).to_numpy()
    # The settings can make other cells of the same bytes, so the digest covers what they decide.
    digest = sha256(repr((digest, top, written, sheet.dialect.delimiter)).encode()).hexdigest()
    raw = RawTable(headers.table.name, file, digest, written, lengths, sheet.dialect, edition, dates_run)
    return raw, pyarrow.table({"row_number": np.array(sheet.row_numbers[top + 1 :], np.int32), "cells": rows})


def header_of(sheet: Sheet, headers: Headers) -> list[str]:
    return sheet.head[_header_row(sheet, headers)] if sheet.head else []


def grid_of(sheet: Sheet, headers: Headers) -> Direction | None:
    """The direction in which the dates run, if the sheet is a roster grid."""
    if headers.table.name != "shifts" or not sheet.head:
        return None
    return direction_of_dates(sheet.head, _header_row(sheet, headers), headers)


def _header_row(sheet: Sheet, headers: Headers) -> int:
    """The row that names the most columns."""
    named = [len({meaning[1] for meaning in map(headers.meaning, row) if meaning}) for row in sheet.head]
    if max(named):
        return named.index(max(named))
    filled = [sum(bool(re.search(r"\w", cell)) for cell in row) for row in sheet.head[:10]]
    return filled.index(max(filled))
