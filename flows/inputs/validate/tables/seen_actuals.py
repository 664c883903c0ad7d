"""Actuals grow for years, so only the rows that no earlier run has accepted are read."""

from collections.abc import Sequence
from dataclasses import replace
from hashlib import sha256

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from flows.inputs.ingest import Files
from flows.inputs.validate.conventions import Style
from flows.inputs.validate.sources import Source
from flows.inputs.validate.valid import Valid
from flows.warehouse.frames import as_incoming

Styled = tuple[Source, Style]

_UNCHANGED = "actual_files SEMI JOIN incoming USING (file)"


def date_orders_proven(connection: DuckDBPyConnection, files: Files) -> dict[str, str]:
    """For each order of day and month, an unchanged file whose dates prove it."""
    if not files.unchanged:
        return {}
    with as_incoming(connection, _unchanged(files)):
        query = f"SELECT date_order, max(file) FROM {_UNCHANGED} WHERE date_order NOT NULL GROUP BY ALL"
        return dict(sorted(connection.execute(query).fetchall()))


def unseen_rows(
    connection: DuckDBPyConnection, sources: Sequence[Styled], valid: Valid
) -> tuple[list[Styled], pd.DataFrame]:
    """The sources with only the rows that are not in `actual_rows`, and a fingerprint of every listed row.

    A row's fingerprint is that of its filled cells, so it is the same wherever the row moves.
    """
    settings = (valid.config.settings.timezone, valid.config.date_order, valid.config.words)
    read_with = sha256(repr(settings).encode()).hexdigest()[:8]
    with as_incoming(connection, _unchanged(valid.files)):
        query = f"SELECT unnest(fingerprints) AS fingerprint, true AS is_seen, file FROM {_UNCHANGED}"
        listings = [connection.sql(query).to_arrow_table().to_pandas()]
    unseen = []
    for source, style in sources:
        listing = _fingerprints(connection, source, read_with)
        listing["is_seen"] &= ~source.cells.index.isin(list(source.garbled))
        if not listing["is_seen"].all():
            unseen.append((replace(source, cells=source.cells[~listing["is_seen"].to_numpy()]), style))
        listings.append(listing.assign(file=source.raw.file))
    return unseen, pd.concat(listings, ignore_index=True).assign(read_with=read_with)


def clean_files(sources: Sequence[Styled], valid: Valid) -> pd.DataFrame:
    """The files of which nothing is to be said. The others are read in every run, to say it again."""
    rejected_in = {rejection.file for rejection in valid.findings.rejections}
    warnings = "\n".join(valid.findings.warnings)
    clean = [
        (file, valid.files.versions[file], style.proven_order)
        for source, style in sources
        if (file := source.raw.file) in valid.files.versions
        and file not in rejected_in
        and file not in warnings
    ]
    return pd.DataFrame(clean, columns=["file", "version", "date_order"], dtype="str")


def _unchanged(files: Files) -> pd.DataFrame:
    return pd.DataFrame({"file": files.unchanged}, dtype="str")


def _fingerprints(connection: DuckDBPyConnection, source: Source, read_with: str) -> pd.DataFrame:
    names = sorted(source.headers)
    cells = ", ".join(f"'{name}=' || nullif({name}, '')" for name in names)
    rows = {name: source.cells[name].str.strip() for name in names}
    with as_incoming(connection, pd.DataFrame(rows | {"position": np.arange(len(source.cells))})):
        return connection.execute(
            f"""SELECT fingerprint, coalesce(read_with = ?, false) AS is_seen FROM (
                SELECT position, xor(text, CAST(row_number() OVER (PARTITION BY text ORDER BY position)
                    AS UBIGINT)) AS fingerprint
                FROM (SELECT position, md5_number_lower(concat_ws(chr(31), '', {cells})) AS text
                      FROM incoming))
            LEFT JOIN actual_rows USING (fingerprint) ORDER BY position""",
            [read_with],
        ).df()
