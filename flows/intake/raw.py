"""Find a plant's tables in its folder, and read them as they came, as text."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from hashlib import sha256
from pathlib import Path

import numpy as np
import pandas as pd

from flows.intake.columns import TABLES
from flows.intake.config import PlantConfig, require_folder
from flows.intake.headers import Headers
from flows.intake.names import Edition, edition_of, is_spare_copy, table_named, table_nearly_named
from flows.readers import SUFFIXES, WORKBOOK_SUFFIXES, Dialect, Sheet, Unreadable, read_content, read_sheets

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


def read_raw(folder: Path, config: PlantConfig) -> RawPlant:
    """Read every table of the folder. A file that cannot be read is noted, for `validate` to report."""
    plant = RawPlant()
    for path in _candidates(folder):
        table = table_named(path.stem)
        if is_spare_copy(path.stem):
            plant.notes.append(f"{path.name} is not read, because its name marks it as a spare copy.")
        elif table or _is_workbook(path):
            try:
                plant.tables.extend(list(_tables_in(path, table, config, plant)))
            except Unreadable as error:
                if table:
                    plant.unreadable.append((table, path.name, str(error)))
                else:
                    plant.warnings.append(f"{path.name} may hold tables, but cannot be read. {error}")
        else:
            plant.warnings.extend(_near_miss(path.stem, path.name))
    plant.tables.sort(key=lambda raw: (list(TABLES).index(raw.table), raw.edition, raw.file))
    return plant


def input_files(folder: Path) -> list[Path]:
    """The files that hold tables, or that may but cannot be opened yet."""
    return [
        path
        for path in _candidates(folder)
        if not is_spare_copy(path.stem) and (table_named(path.stem) or _has_table_sheets(path))
    ]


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


def _candidates(folder: Path) -> list[Path]:
    return [
        path
        for path in sorted(require_folder(folder).iterdir())
        if path.suffix.lower() in SUFFIXES
        and not path.name.startswith(("~", "."))
        and (path.is_file() or not path.exists())  # A broken link is a table that cannot be opened.
    ]


def _is_workbook(path: Path) -> bool:
    return path.suffix.lower() in WORKBOOK_SUFFIXES


def _has_table_sheets(path: Path) -> bool:
    names: list[str] = []

    def choose_none(sheet_names: list[str]) -> list[str]:
        names.extend(sheet_names)
        return []

    try:
        if _is_workbook(path):
            read_sheets(read_content(path), choose=choose_none, is_header=bool)
    except Unreadable:
        return True
    return any(map(table_named, names))


def _tables_in(path: Path, table: str | None, config: PlantConfig, plant: RawPlant) -> Iterator[RawTable]:
    """The sheets that are named for a table, and in a file that is named for one, the sheets that fit it."""

    def choose(names: list[str]) -> list[str]:
        for name in names:
            if not table and not table_named(name):
                plant.warnings.extend(_near_miss(name, f"{path.name}[{name}]"))
        return [name for name in names if (table or table_named(name)) and not is_spare_copy(name)]

    content = read_content(path)
    headers = {name: Headers(spec, config.columns) for name, spec in TABLES.items()}
    sheets = read_sheets(
        content, choose=choose, is_header=headers[table].knows if table else bool, code_page=config.encoding
    )
    chosen = [(sheet, name) for sheet in sheets if (name := table_named(sheet.name))]
    if table and all(name != table for _, name in chosen):
        others = [sheet for sheet in sheets if not table_named(sheet.name)]
        fitting = [sheet for sheet in others if _fits(sheet, headers[table])]
        chosen += [(sheet, table) for sheet in fitting or others[:1]]
    for sheet, name in chosen:
        if not sheet.rows and not TABLES[name].required:
            continue
        label = f"{path.stem} {sheet.name}" if len(chosen) > 1 or not table else path.stem
        yield raw_table(
            sheet,
            headers[name],
            file=path.name if table and len(sheets) == 1 else f"{path.name}[{sheet.name}]",
            digest=sha256(content + sheet.name.encode()).hexdigest(),
            edition=edition_of(label, name),
        )
    for sheet in sheets:
        if table and sheet.rows and all(sheet is not other for other, _ in chosen):
            plant.notes.append(f"{path.name}[{sheet.name}] is not read as a table of {table}.")


def _near_miss(name: str, place: str) -> list[str]:
    if table := table_nearly_named(name):
        return [f"{place} is not read. If it holds the table {table}, let its name begin with {table}."]
    return []


def _header_row(sheet: Sheet, headers: Headers) -> int:
    head = sheet.rows[:_HEADER_WITHIN_ROWS]
    named = [len(headers.match([cell for cell in row if headers.knows(cell)])) for row in head]
    if max(named):
        return named.index(max(named))
    filled = [sum(bool(re.search(r"\w", cell)) for cell in row) for row in head[:10]]
    return filled.index(max(filled))


def _fits(sheet: Sheet, headers: Headers) -> bool:
    return bool(sheet.rows) and headers.is_complete(sheet.rows[_header_row(sheet, headers)])


def _unique(headers: list[str]) -> list[str]:
    labels: dict[str, None] = {}
    for number, header in enumerate(headers, 1):
        label = header or f"(column {number})"
        while label in labels:
            label += f" (column {number})"
        labels[label] = None
    return list(labels)
