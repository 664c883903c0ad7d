"""A raw table matched to its columns: what is there, what is missing, and which rows are out of shape."""

from dataclasses import dataclass
from itertools import chain

import numpy as np
import pandas as pd

from dax_model.problem.settings import suggest
from flows.inputs.ingest.headers import Headers
from flows.inputs.ingest.raw import RawTable
from flows.inputs.validate.findings import FileColumns, Findings, as_toml, listed, shown, warnings_of
from flows.inputs.validate.layouts.totals import data_rows
from flows.inputs.validate.unread import doubts_about
from schemas.tables import Table, squeeze

KEPT = "(kept) "
"""What the name of a column that `keep` carries along begins with."""

_INSTEAD = {
    "customers.loading_min": " If all customers have the same, set loading_min in dax.toml.",
    "customers.drive_min": " A column distance_km, or latitude and longitude, would give an estimate.",
    "customers.unloading_min": " If all customers have the same, set unloading_min in dax.toml.",
    "orders.load_type": " If all orders have one type, set default_load_type.",
    "shifts.shift_start": ' For a whole shift in one cell, write shift = "its header".',
}


@dataclass(frozen=True)
class Source:
    """The data rows of one file or sheet. `headers` and `cells` go by the names of the table's columns.

    The index of `cells` is the row number. `garbled` has, by row number, the text of each row whose cells
    cannot be trusted to be in their columns, and why. `refused` marks the rows that a layout has rejected.
    """

    table: Table
    raw: RawTable
    headers: dict[str, str]
    cells: pd.DataFrame
    garbled: dict[int, tuple[str, str]]
    missing: list[str]
    refused: np.ndarray | bool = False


def match_source(raw: RawTable, grid: pd.DataFrame, headers: Headers, findings: Findings) -> Source:
    """`grid` has the raw cells, as `read_cells` gives them."""
    written = raw.headers
    found = headers.match([name if headers.fits(name, grid[at]) else "" for at, name in enumerate(written)])
    for column, places in found.items():
        differ = any((grid[place] != grid[places[0]]).any() for place in places[1:])
        if differ and (column == "quantity" or headers.is_of_use(column, found)):
            rivals = " and ".join(shown(written[place]) for place in places)
            remedy = f"Remove one, or name the right one under [columns.{raw.table}] in dax.toml."
            findings.refuse_file(
                raw.table, raw.file, f"The headers {rivals} both stand for {column}. {remedy}", column
            )
    place_of = {column: places[0] for column, places in found.items()}
    missing = headers.missing(found)
    _report_missing(raw, headers, missing, findings)
    data = data_rows(raw, grid, headers.table, place_of, findings)
    grid = grid if data.all() else grid[data]
    if raw.dialect.guessed_encoding:
        _note_encoding(raw, grid, findings)
    names = {squeeze(name): name for name in headers.kept(written)}
    kept = {KEPT + names[word]: at for at, header in enumerate(written) if (word := squeeze(header)) in names}
    source = Source(
        headers.table,
        raw,
        headers={column: written[place] for column, place in place_of.items()},
        cells=pd.DataFrame({name: grid[place] for name, place in (place_of | kept).items()}, grid.index),
        garbled=_garbled(raw, grid, data, max(place_of.values(), default=0) + 1, findings),
        missing=missing,
    )
    _report_unread(source, grid, set(chain(*found.values())), set(kept.values()), headers, findings)
    return source


def _report_missing(raw: RawTable, headers: Headers, missing: list[str], findings: Findings) -> None:
    unknown = [header for header in raw.headers if header and not headers.knows(header)]
    likely = headers.likely(raw.headers) if missing else {}
    for column in missing:
        there = listed(map(shown, filter(None, raw.headers)), 20)
        header = as_toml(likely.get(column, "its header"))
        findings.refuse_file(
            raw.table,
            raw.file,
            f"The column {column} is missing; the headers are {there}.{suggest(column, unknown)} "
            f"Add it, or write {column} = {header} under [columns.{raw.table}] in dax.toml."
            + _INSTEAD.get(f"{raw.table}.{column}", ""),
            column,
        )


def _report_unread(
    source: Source, grid: pd.DataFrame, read: set[int], kept: set[int], headers: Headers, findings: Findings
) -> None:
    """A kept column may still be alarming, since no plan depends on it."""
    raw, names = source.raw, source.raw.distinct_headers
    unread = [
        at for at in range(len(raw.headers)) if at not in read and (raw.headers[at] or (grid[at] != "").any())
    ]
    whole = grid.drop(list(source.garbled)) if source.garbled else grid
    open_columns = {names[at]: whole[at] for at in unread if not headers.is_settled(names[at])}
    doubts = doubts_about(
        open_columns, source.cells.loc[whole.index] if source.garbled else source.cells, headers, raw.headers
    )
    doubted = [doubt for doubt in doubts if doubt.column not in source.missing]
    findings.warnings += warnings_of(doubted, raw.file, raw.table)
    others = [names[at] for at in unread if at not in kept]
    findings.files.append(
        FileColumns(
            raw.file,
            raw.table,
            len(grid),
            source.headers,
            [names[at] for at in sorted(kept)],
            others,
            doubted,
        )
    )


def _garbled(
    raw: RawTable, grid: pd.DataFrame, data: np.ndarray, needed: int, findings: Findings
) -> dict[int, tuple[str, str]]:
    if raw.dialect.delimiter is None or not len(grid):
        return {}
    width, lengths = len(raw.headers), raw.lengths[data]
    garbled = {
        int(at): f"The row has more cells than the header's {width}, so they may have slipped. "
        f"Put quotation marks around a value that holds {raw.dialect.delimiter!r}."
        for at in np.flatnonzero(lengths > width)
        if "".join(grid.iloc[at].tolist()[width:]).strip()
    }
    short = lengths < needed
    if raw.dialect.ends_mid_line and data[-1] and short[-1] and short.sum() == 1:
        garbled[len(grid) - 1] = (
            "The file ends in the middle of this row. Complete it, or export the file again."
        )
    uneven = short | ((lengths > width) & (lengths != np.bincount(lengths).argmax()))
    uneven[list(garbled)] = False
    if uneven.any():
        findings.warnings.append(
            f"{raw.file}, row {listed(grid.index[uneven])}: the number of cells is not the "
            f"header's {width}. They are read from the left; see that none has slipped."
        )
    delimiter = raw.dialect.delimiter
    return {
        int(grid.index[at]): (delimiter.join(grid.iloc[at]).rstrip(delimiter), problem)
        for at, problem in garbled.items()
    }


def _note_encoding(raw: RawTable, grid: pd.DataFrame, findings: Findings) -> None:
    foreign = (cells[~cells.str.isascii()].iloc[:1] for _, cells in grid.items())
    example = next((cell for cell in chain(raw.headers, *foreign) if not cell.isascii()), None)
    if example:
        findings.notes.append(
            f"{raw.file} is not UTF-8, and is read as {raw.dialect.guessed_encoding}. "
            f"If {shown(example)} looks wrong, set `encoding` in dax.toml."
        )
