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
    Its `bare_fingerprint` leaves out the ticket, the item and the quantity.
    """
    settings = (valid.config.settings.timezone, valid.config.date_order, valid.config.words)
    read_with = sha256(repr(settings).encode()).hexdigest()[:8]
    with as_incoming(connection, _unchanged(valid.files)):
        query = f"SELECT unnest(fingerprints) AS fingerprint, true AS is_seen, file FROM {_UNCHANGED}"
        query = f"SELECT *, fingerprint AS bare_fingerprint FROM ({query})"
        listings = [connection.sql(query).to_arrow_table().to_pandas()]
    for source, _ in sources:
        listing = _fingerprints(connection, source, read_with)
        listing["is_seen"] &= ~source.cells.index.isin(list(source.garbled))
        listings.append(listing.assign(file=source.raw.file))
    listing = pd.concat(listings, ignore_index=True).assign(read_with=read_with)
    starts = np.cumsum(list(map(len, listings)))
    if any("ticket_id" in source.headers for source, _ in sources):
        listing.loc[_corrected_back(connection, listing, starts[0]), "is_seen"] = False
    unseen = [
        (replace(source, cells=source.cells[~is_seen]), style)
        for (source, style), is_seen in zip(
            sources, np.split(listing["is_seen"].to_numpy(), starts)[1:-1], strict=True
        )
        if not is_seen.all()
    ]
    return unseen, listing


def _corrected_back(connection: DuckDBPyConnection, listing: pd.DataFrame, first_read: int) -> list[int]:
    """The positions of the known rows that one more file lists, if their ticket has had other rows.

    The ticket's later rows in that file count again too. Unchanged files lie before `first_read`.
    """
    with as_incoming(connection, listing[["fingerprint", "file"]].assign(position=listing.index)):
        found = connection.execute(
            """WITH listed AS (
                FROM incoming JOIN actual_rows USING (fingerprint)
                WHERE ticket_id IN (SELECT ticket_id FROM actual_rows GROUP BY ALL HAVING count(*) > 1)
            ), again AS (
                FROM listed QUALIFY row_number() OVER (PARTITION BY fingerprint ORDER BY position) > copies)
            SELECT DISTINCT l.position FROM listed l JOIN again a USING (ticket_id, file)
            WHERE l.position >= a.position AND l.position >= ?""",
            [int(first_read)],
        ).fetchall()
    return [position for (position,) in found]


def clean_files(sources: Sequence[Styled], valid: Valid) -> pd.DataFrame:
    """The files of which nothing is to be said. The others are read in every run, to say it again."""
    rejected_in = {rejection.file for rejection in valid.findings.rejections}
    warnings = "\n".join(valid.findings.strict_warnings)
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
    bare = [name for name in names if name not in ("ticket_id", "item", "quantity")]
    rows = {name: source.cells[name].str.strip() for name in names}
    with as_incoming(connection, pd.DataFrame(rows | {"position": np.arange(len(source.cells))})):
        return connection.execute(
            f"""SELECT fingerprint, bare_fingerprint, coalesce(read_with = ?, false) AS is_seen FROM (
                SELECT position, {_numbered("text")} AS fingerprint,
                    {"fingerprint" if bare == names else _numbered("bare_text")} AS bare_fingerprint
                FROM (SELECT position, {_hash(names)} AS text, {_hash(bare)} AS bare_text FROM incoming))
            LEFT JOIN actual_rows USING (fingerprint) ORDER BY position""",
            [read_with],
        ).df()


def _hash(names: Sequence[str]) -> str:
    cells = "".join(f", '{name}=' || nullif({name}, '')" for name in names)
    return f"md5_number_lower(concat_ws(chr(31), ''{cells}))"


def _numbered(text: str) -> str:
    """Equal rows of one file get different fingerprints."""
    return f"xor({text}, CAST(row_number() OVER (PARTITION BY {text} ORDER BY position) AS UBIGINT))"
