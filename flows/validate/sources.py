"""A raw table matched to its columns: what is there, what is missing, and which rows are out of shape."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain

import numpy as np
import pandas as pd

from dax_model.problem.settings import suggest
from flows.ingest.headers import Headers
from flows.ingest.raw import RawTable
from flows.validate.cells.words import tidy
from flows.validate.findings import Findings, listed, shown
from schemas.tables import Table

_RULE = "-=_`"
_FOOTER = re.compile(
    r"(?:grand |sub)?(?:totals?|sum|summe|gesamt|count)\b:?.*|end of (?:report|file|data).*|page \d+.*"
    r"|\(?\d+ (?:rows?|records?)\b.*|(?:printed|generated|exported)\b.*",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Source:
    """The data rows of one file or sheet. `headers` and `cells` go by the names of the table's columns.

    The index of `cells` is the row number. `garbled` has, by row number, the text of each row whose cells
    cannot be trusted to be in their columns, and why.
    """

    table: Table
    raw: RawTable
    headers: dict[str, str]
    cells: pd.DataFrame
    garbled: dict[int, tuple[str, str]]
    missing: list[str]


def match_source(raw: RawTable, grid: pd.DataFrame, headers: Headers, findings: Findings) -> Source:
    """`grid` has the raw cells, as `read_cells` gives them."""
    written = raw.headers
    found = headers.match(written)
    for column, places in found.items():
        if any((grid[place] != grid[places[0]]).any() for place in places[1:]):
            rivals = " and ".join(shown(written[place]) for place in places)
            remedy = f"Remove one, or name the right one under [columns.{raw.table}] in dax.toml."
            findings.refuse_file(
                raw.table, raw.file, f"The headers {rivals} both stand for {column}. {remedy}", column
            )
    place_of = {column: places[0] for column, places in found.items()}
    missing = [
        column.name for column in headers.table.columns if column.required and column.name not in found
    ]
    _report_headers(raw, headers, missing, findings)
    data = _data_rows(raw, grid, [place_of.get(column.name) for column in headers.table.columns], findings)
    grid = grid if data.all() else grid[data]
    if raw.dialect.guessed_encoding:
        _note_encoding(raw, grid, findings)
    return Source(
        headers.table,
        raw,
        headers={column: written[place] for column, place in place_of.items()},
        cells=grid[list(place_of.values())].set_axis(list(place_of), axis=1),
        garbled=_garbled(raw, grid, data, max(place_of.values(), default=0) + 1, findings),
        missing=missing,
    )


def _report_headers(raw: RawTable, headers: Headers, missing: list[str], findings: Findings) -> None:
    section = f"[columns.{raw.table}] in dax.toml"
    unknown = [header for header in raw.headers if header and not headers.knows(header)]
    for column in missing:
        there = listed(map(shown, filter(None, raw.headers)), 20)
        problem = f"The column {column} is missing; the headers are {there}.{suggest(column, unknown)}"
        findings.refuse_file(
            raw.table,
            raw.file,
            f'{problem} Add it, or write {column} = "its header" under {section}.',
            column,
        )
    for header, column in headers.suspects(raw.headers).items():
        if column not in missing:
            findings.warnings.append(
                f"{raw.file}: the column {shown(header)} is not read. Is it {column}? "
                f'Then write {column} = "{header}" under {section}; if not, ignore = ["{header}"].'
            )


def _data_rows(raw: RawTable, grid: pd.DataFrame, places: list[int | None], findings: Findings) -> np.ndarray:
    """Which rows are data, and not the header again, a rule of dashes, a comment, or a report's footer."""
    data = np.ones(len(grid), dtype=bool)
    used = [place for place in places if place is not None]
    if telling := used[:2]:
        data &= ~np.logical_and.reduce([grid[place] == raw.headers[place] for place in telling])
        codes, cells = pd.factorize(grid[telling[-1]])
        blank = np.array([_is_blank([cell]) for cell in cells.tolist()], dtype=bool)
        for at in np.flatnonzero(blank[codes]):
            data[at] &= not _is_blank(grid.iloc[at])
    for at in np.flatnonzero(data)[::-1]:
        filled = [cell.strip() for cell in grid.iloc[at] if cell.strip()]
        if not _FOOTER.fullmatch(filled[0]) or not _is_footer(filled, len(used)):
            break
        data[at] = False
        findings.notes.append(f"{raw.file}, row {grid.index[at]}: {shown(filled[0])} is taken as a footer.")
    return data


def _is_blank(cells: Iterable[str]) -> bool:
    filled = [text for cell in cells if (text := tidy(cell, is_text=True).strip(_RULE))]
    return not filled or (len(filled) == 1 and filled[0].startswith("# "))


def _is_footer(filled: list[str], columns: int) -> bool:
    """A customer may be called Total Feeds, so a row with more than a label must be a bare total."""
    if len(filled) == 1:
        return columns > 1
    is_total = re.fullmatch(r"(?:grand |sub)?(?:totals?|sum|summe|gesamt):?", filled[0], re.IGNORECASE)
    return bool(is_total) and all(re.fullmatch(r"[\d., ]+", cell) for cell in filled[1:])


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
