"""Rows that share a key, and how a table's files are laid over what was stored."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from flows.intake.findings import counted, listed
from flows.intake.rows import Rows
from schemas.inputs import key_of


class Versions(NamedTuple):
    """`current` has one good row a key. `earlier` has the good rows that a later file takes the place of.

    `rejected` has what can be read of the rejected rows that would have been current.
    """

    current: pd.DataFrame
    earlier: pd.DataFrame
    rejected: pd.DataFrame


def sort_out(rows: Rows) -> Versions:
    """Identical rows count once and a later file wins. Other rows that share a key are all rejected."""
    key = key_of(rows.table.model)
    outdated = np.zeros(len(rows), dtype=bool)
    editions = [source.raw.edition for source in rows.sources]
    for version_of in _disputes(rows, key):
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


def laid_over(stored: pd.DataFrame, versions: Versions, key: list[str]) -> pd.DataFrame:
    """For each key its current row, failing that its stored row, and failing that an earlier file's."""
    layers = [layer for layer in (versions.earlier, stored) if len(layer)]
    rows = (
        pd.concat([*layers, versions.current]).drop_duplicates(key, keep="last")
        if layers
        else versions.current
    )
    return rows.sort_values(key, ignore_index=True)


def in_doubt(stored: pd.DataFrame, rejected: pd.DataFrame, key: list[str]) -> pd.DataFrame:
    """The stored rows that a rejected row may stand for. A part of its key that is unreadable fits all."""
    fits = np.zeros(len(stored), dtype=bool)
    for row in rejected[key].drop_duplicates().itertuples(index=False) if len(stored) else ():
        known = [
            (stored[name] == value).to_numpy(bool)
            for name, value in zip(key, row, strict=True)
            if pd.notna(value)
        ]
        fits |= np.logical_and.reduce(known, initial=True)
    return stored[fits]


def _disputes(rows: Rows, key: list[str]) -> Iterator[dict[int, int]]:
    """For each key whose rows differ: their positions, each with a number that equal rows share."""
    shared = rows.values[rows.values.duplicated(key, keep=False) & rows.values[key].notna().all(axis=1)]
    if shared.empty:
        return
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
        if rows.source_of[at] != rows.source_of[other]:
            remedy += f", or number the files so that the later one wins, as in {rows.table.name}_2.csv"
        rows.reject_conflict(
            at, f"It conflicts with {rows.place(other)}, which has the same {listed(key)}. {remedy}."
        )
