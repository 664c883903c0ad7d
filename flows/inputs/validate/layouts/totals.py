"""The rows of a report that are no data: the header again, rules of dashes, comments, totals and footers."""

import re
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from flows.inputs.cells.words import tidy
from flows.inputs.ingest.raw import RawTable
from flows.inputs.validate.findings import Findings, listed, shown
from schemas.tables import Table

_RULE = "-=_`+"
_TOTAL = r"(?:grand |sub-? ?)?totals?|sum|summe|gesamt|gesamtsumme|zwischensumme|ergebnis"
_BARE_TOTAL = re.compile(rf"\*+|(?:\*+ ?)?(?:{_TOTAL}):?", re.IGNORECASE)
_NAMED_TOTAL = re.compile(rf"(?:\*+ ?)?(?:{_TOTAL})\b.*|.* (?:{_TOTAL}):?|\*+ .*", re.IGNORECASE)
_SUM = re.compile(r"-?[\d.,: ]+|#UNCALCULATED!")
_FOOTER = re.compile(
    rf"(?:{_TOTAL}|count)\b:?.*|end of (?:report|file|data).*|page \d+.*"
    r"|\(?\d+ (?:rows?|records?)\b.*|(?:printed|generated|exported)\b.*",
    re.IGNORECASE,
)


def data_rows(
    raw: RawTable, grid: pd.DataFrame, table: Table, place_of: Mapping[str, int], findings: Findings
) -> np.ndarray:
    """Which rows of `grid` are data. `place_of` has the position of each column that is there."""
    data = np.ones(len(grid), dtype=bool)
    used = [place_of[name] for name in table.names if name in place_of]
    if not used:
        return data
    data &= ~np.logical_and.reduce([(grid[place] == raw.headers[place]).to_numpy() for place in used[:2]])
    # Only a row whose id is empty, or is more than letters and digits, can be anything but data.
    ids = grid[used[0]]
    unusual = ~ids.str.fullmatch(r" *[A-Za-z0-9][A-Za-z0-9_/.-]* *") | ids.str.fullmatch(
        f" *(?:{_TOTAL}|null|n/a) *", case=False
    )
    doubtful = np.flatnonzero(unusual.to_numpy() & data).tolist()
    needed = [place_of[c.name] for c in table.columns[1:] if c.required and c.name in place_of]
    totals = []
    for at, row in zip(doubtful, grid.iloc[doubtful].to_numpy().tolist(), strict=True):
        if _is_blank(row):
            data[at] = False
        elif _is_total(row, used[0], needed):
            data[at] = False
            totals.append(grid.index[at])
    if totals:
        findings.notes.append(f"{raw.file}, row {listed(totals)}: taken as a total, and not read.")
    for at in np.flatnonzero(data)[::-1]:
        filled = [cell.strip() for cell in grid.iloc[at] if cell.strip()]
        if len(filled) > 1 or len(used) == 1 or not _FOOTER.fullmatch(filled[0]):
            break
        data[at] = False
        findings.notes.append(f"{raw.file}, row {grid.index[at]}: {shown(filled[0])} is taken as a footer.")
    return data


def _is_blank(cells: Iterable[str]) -> bool:
    filled = [text for cell in cells if (text := tidy(cell, is_text=True).strip(_RULE))]
    return not filled or (len(filled) == 1 and filled[0].startswith("# "))


def _is_total(row: list[str], id_at: int, needed: list[int]) -> bool:
    """A customer may be called Total Feeds, so a total must also lack what a row of data needs."""
    filled = [(at, cell.strip()) for at, cell in enumerate(row) if cell.strip()]
    if not (
        labels := [(at, cell) for at, cell in filled if _NAMED_TOTAL.fullmatch(cell) or set(cell) == {"*"}]
    ):
        return False
    at, label = labels[0]
    if at != id_at and row[id_at].strip():
        return False
    others = [cell for place, cell in filled if place != at]
    if _BARE_TOTAL.fullmatch(label) and others and all(map(_SUM.fullmatch, others)):
        return True
    empty = [not row[place].strip() or place == at for place in needed]
    is_first = at == filled[0][0]
    return bool(needed) and (all(empty) or (any(empty) and is_first and bool(_BARE_TOTAL.fullmatch(label))))
