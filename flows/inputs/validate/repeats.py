"""Rows that share a key, within a file or across the files of a table."""

from collections.abc import Iterator, Sequence
from pathlib import PurePath
from typing import NamedTuple

import numpy as np
import pandas as pd

from dax_model.problem.wording import counted
from flows.inputs.ingest.names import edition_of, table_of
from flows.inputs.validate.findings import listed
from flows.inputs.validate.rows import Rows


class Versions(NamedTuple):
    """`current` has one good row a key. `earlier` has the good rows that a later file takes the place of.

    `rejected` has what can be read of the rejected rows that would have been current.
    """

    current: pd.DataFrame
    earlier: pd.DataFrame
    rejected: pd.DataFrame

    def good(self, key: Sequence[str]) -> pd.DataFrame:
        """One row a key. An earlier file's row `is_fallback`: it counts only if nothing is stored."""
        current = self.current.assign(is_fallback=False)
        if self.earlier.empty:
            return current
        return pd.concat([self.earlier.assign(is_fallback=True), current]).drop_duplicates(key, keep="last")


def sort_out(rows: Rows, unstored: pd.Series | None = None) -> Versions:
    """Identical rows count once and a later file wins. Other rows that share a key are all rejected.

    `unstored` is what else must be the same in identical rows.
    """
    key = list(rows.table.key)
    outdated = np.zeros(len(rows), dtype=bool)
    editions = [source.raw.edition for source in rows.sources]
    for version_of in _disputes(rows, key, unstored):
        by_source: dict[int, list[int]] = {}
        for at in version_of:
            by_source.setdefault(rows.source_of[at], []).append(at)
        latest = []
        for source, members in by_source.items():
            if any(editions[source].is_before(editions[other]) for other in by_source):
                outdated[members] = True
                _reject_conflict(rows, key, members, version_of)
            else:
                latest += members
        _reject_conflict(rows, key, latest, version_of)
    if outdated.any():
        files = listed(rows.sources[source].raw.file for source in rows.source_of[outdated])
        rows.findings.notes.append(
            f"A later file takes the place of {counted(outdated.sum(), 'row')} of {files}."
        )
    return Versions(
        rows.values[~rows.bad & ~outdated].drop_duplicates(key),
        rows.values[~rows.bad & outdated],
        rows.readable(rows.bad & ~outdated),
    )


def _disputes(rows: Rows, key: list[str], unstored: pd.Series | None) -> Iterator[dict[int, int]]:
    """For each key whose rows differ: their positions, each with a number that equal rows share."""
    shared = rows.values[rows.values.duplicated(key, keep=False) & rows.values[key].notna().all(axis=1)]
    if shared.empty:
        return
    shared = shared if unstored is None else shared.assign(unstored=unstored)
    versions = shared.groupby(list(shared.columns), dropna=False, sort=False).ngroup()
    versions = versions.mask(rows.bad[shared.index], -1)
    groups = shared.groupby(key, sort=False).ngroup()
    differ = versions.groupby(groups).transform("nunique") > 1
    disputes: dict[int, dict[int, int]] = {}
    for at, group, version in zip(shared.index[differ], groups[differ], versions[differ], strict=True):
        disputes.setdefault(group, {})[at] = version
    yield from disputes.values()


def _reject_conflict(rows: Rows, key: list[str], members: list[int], version_of: dict[int, int]) -> None:
    examples = {version_of[at]: at for at in reversed(members)}
    if len(examples) < 2:
        return
    for at in (at for at in members if version_of[at] >= 0):
        other = next(example for version, example in examples.items() if version != version_of[at])
        remedy = "Keep the right one"
        if rows.table.name == "orders" and rows.source_of[at] == rows.source_of[other]:
            remedy += ", or number the order's lines in a column item"
        if rows.source_of[at] != rows.source_of[other]:
            remedy += _how_to_win(rows, at, other)
        rows.reject_conflict(
            at, f"It conflicts with {rows.place(other)}, which has the same {listed(key)}. {remedy}."
        )


def _how_to_win(rows: Rows, at: int, other: int) -> str:
    """A name under which this row's file would be read, and be later than that of the other row."""
    table, rival = rows.table.name, rows.sources[rows.source_of[other]].raw
    name = PurePath(
        f"{PurePath(rival.file).stem}_2{PurePath(rows.sources[rows.source_of[at]].raw.file).suffix}"
    )
    is_read = table_of(name.name, None, rows.config.files) == table and "[" not in name.name
    if is_read and rival.edition.is_before(edition_of(name.stem, table)):
        return f", or let this file win by naming it {name}"
    return f", or number the files so that the later one wins: {table}_1 comes before {table}_2"
